"""Readings and series between services, as columns."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from quarterhour.contracts.contract import MeterId
from quarterhour.events.base import Event, Revision, SeriesName, as_invalid
from quarterhour.measures.readings import MOST_KWH, NO_REACTIVE, PER_KWH, READING, Readings, joined
from quarterhour.measures.series import Point, series_value
from quarterhour.timeline.interval import ALL_TIME, LONGEST, Interval
from quarterhour.units import parse_unit

_MOST = MOST_KWH * PER_KWH
_Start = Annotated[int, Field(ge=ALL_TIME.start, lt=ALL_TIME.end)]
_Quarters = Annotated[int, Field(ge=1, le=LONGEST)]
_Received = Annotated[int, Field(ge=0, lt=2**62)]


class ReadingsAccepted(Event):
    """The first `counts[0]` entries of each column are of `meters[0]`, and so on."""

    meters: list[MeterId]
    counts: list[Annotated[int, Field(ge=1)]]
    start: list[_Start]
    quarters: list[_Quarters]
    energy: list[Annotated[int, Field(ge=0, le=_MOST)]]
    reactive: list[Annotated[int, Field(ge=-_MOST, le=_MOST)] | None]
    measured: list[bool]
    revision: list[Revision]
    received: list[_Received]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        lengths = {sum(self.counts), *(len(getattr(self, name)) for name in READING.names or ())}
        if len(lengths) > 1 or len(self.meters) != len(self.counts):
            raise ValueError("the columns differ in length")
        return self

    @classmethod
    def of(cls, meters: Sequence[tuple[str, Readings]]) -> Self:
        rows = joined(readings for _, readings in meters)
        columns = {name: rows[name].tolist() for name in READING.names or ()}
        columns["reactive"] = [
            None if each == NO_REACTIVE else each for each in columns["reactive"]
        ]
        return cls(
            meters=[meter for meter, _ in meters],
            counts=[len(each) for _, each in meters],
            **columns,
        )

    def by_meter(self) -> Iterator[tuple[str, Readings]]:
        rows = np.empty(len(self.start), dtype=READING)
        for name in READING.names or ():
            values = getattr(self, name)
            rows[name] = (
                [NO_REACTIVE if each is None else each for each in values]
                if name == "reactive"
                else values
            )
        return zip(self.meters, np.split(rows, np.cumsum(self.counts)[:-1]), strict=False)


class SeriesDayPublished(Event):
    """All the values of a series that count in one UTC day."""

    series: SeriesName
    day: Annotated[int, Field(ge=0, lt=50_000)]
    start: list[_Start]
    quarters: list[_Quarters]
    value: list[Decimal]
    unit: list[str]
    revision: list[Revision]
    received: list[_Received]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        with as_invalid():
            if not self.points:
                raise ValueError("it has no values")
        return self

    @classmethod
    def of(cls, series: str, day: int, points: Sequence[Point]) -> Self:
        return cls(
            series=series,
            day=day,
            start=[each.interval.start for each in points],
            quarters=[len(each.interval) for each in points],
            value=[each.value for each in points],
            unit=[each.unit.text for each in points],
            revision=[each.revision for each in points],
            received=[each.received for each in points],
        )

    @cached_property
    def points(self) -> list[Point]:
        rows = zip(
            self.start,
            self.quarters,
            self.value,
            self.unit,
            self.revision,
            self.received,
            strict=True,
        )
        return [
            Point(
                Interval(start, start + quarters),
                series_value(value),
                parse_unit(unit),
                revision,
                received,
            )
            for start, quarters, value, unit, revision, received in rows
        ]


class SeriesAccepted(SeriesDayPublished):
    """Values from a file, which have yet to compete with those that the day has."""


class FileReceived(Event):
    """Kafka's time of the first of these for a digest is when that content was received."""

    digest: str
    name: str


class CostsUpdated(Event):
    """Running costs as they now stand. `priced` and `waiting` count quarter hours."""

    contract: list[str]
    meter: list[str]
    period: list[str]
    kwh: list[Decimal]
    net: list[Decimal]
    total: list[Decimal]
    priced: list[int]
    waiting: list[int]
