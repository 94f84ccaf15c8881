"""The one shape of every list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Query
from pydantic import BaseModel

T = TypeVar("T")


class Page(BaseModel, Generic[T]):
    items: list[T]
    total: int
    offset: int
    limit: int


@dataclass
class Slice:
    limit: Annotated[int, Query(ge=1, le=500)] = 100
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0

    def holding(self, items: Sequence[T], total: int) -> Page[T]:
        return Page(items=list(items), total=total, offset=self.offset, limit=self.limit)

    def of(self, everything: Sequence[T]) -> Page[T]:
        return self.holding(everything[self.offset : self.offset + self.limit], len(everything))

    def fetched(
        self, connection: sa.Connection, query: sa.Select[Any], item: Callable[[Any], T]
    ) -> Page[T]:
        counting = sa.select(sa.func.count()).select_from(query.order_by(None).subquery())
        rows = connection.execute(query.limit(self.limit).offset(self.offset)).all()
        return self.holding([item(row) for row in rows], connection.scalar(counting) or 0)


Paging = Annotated[Slice, Depends()]
