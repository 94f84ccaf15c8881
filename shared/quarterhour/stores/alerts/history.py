"""Alerts as they are shown and sent."""

from collections.abc import Iterable
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Connection

from quarterhour.stores.alerts import tables
from quarterhour.stores.alerts.counters import last_number, next_number
from quarterhour.stores.alerts.rules import Kind

MOST_SITES = 20
_LARGEST_ID = 2**63 - 1


class Status(StrEnum):
    ACTIVE = "active"
    ENDED = "ended"
    WITHDRAWN = "withdrawn"


class Event(StrEnum):
    RAISED = "raised"
    UPDATED = "updated"
    WITHDRAWN = "withdrawn"
    ENDED = "ended"


class DeliveryStatus(StrEnum):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True)


class Window(_Part):
    start: datetime
    end: datetime
    price: float = Field(description="The mean, in EUR/MWh.")


class Notice(_Part):
    """What an alert says to all whom it concerns."""

    title: str
    text: str = ""
    series: str | None = None
    windows: tuple[Window, ...] = Field(default=(), description="When the price passes the rule.")
    cheapest: Window | None = Field(default=None, description="The cheapest window nearby.")


class AffectedSite(_Part):
    contract: str
    meter: str
    customer: str | None
    customer_name: str | None
    text: str
    extra_cost: float | None = Field(description="Likely, in EUR, before taxes.")


class Delivery(_Part):
    target: int
    target_name: str
    event: Event
    status: DeliveryStatus
    attempts: int
    reason: str | None = Field(description="Why the last attempt failed.")
    changed_at: datetime


class Alert(Notice):
    id: int
    kind: Kind
    rule: int
    rule_name: str
    status: Status
    raised_at: datetime
    changed_at: datetime
    site_count: int
    extra_cost: float | None = Field(description="The sum for all its sites.")
    sites: tuple[AffectedSite, ...] = Field(description=f"At most {MOST_SITES}, dearest first.")
    deliveries: tuple[Delivery, ...]


def list_alerts(
    connection: Connection,
    *,
    customer: str | None = None,
    contract: str | None = None,
    status: Status | None = None,
    before: int | None = None,
    most: int = 50,
) -> list[Alert]:
    """Newest first; for the next page, give the last one's id as `before`.

    With `customer`, nothing of any other is in them: not in sites, sums or deliveries.
    """
    table = tables.alerts.c
    query = _concerning(customer, contract).order_by(table.id.desc()).limit(most)
    if status:
        query = query.where(table.status == status)
    if before is not None:
        query = query.where(table.id < max(0, min(before, _LARGEST_ID)))
    return [_alert(connection, row, customer, contract) for row in connection.execute(query).all()]


def find_alert(
    connection: Connection, alert_id: int, *, customer: str | None = None
) -> Alert | None:
    query = _concerning(customer, None).where(tables.alerts.c.id == alert_id)
    row = connection.execute(query).first() if 0 < alert_id <= _LARGEST_ID else None
    return _alert(connection, row, customer, None) if row else None


def latest_mark(connection: Connection) -> int:
    """Follow from here to get only what is yet to happen."""
    return last_number(connection, "mark")


def changed_after(
    connection: Connection, mark: int, *, customer: str | None = None, most: int = 100
) -> tuple[list[Alert], int]:
    """The alerts that were raised, changed or sent after `mark`, and the mark to go on from."""
    table = tables.alerts.c
    query = _concerning(customer, None).where(table.mark > mark).order_by(table.mark).limit(most)
    rows = connection.execute(query).all()
    return [_alert(connection, row, customer, None) for row in rows], (
        rows[-1].mark if rows else mark
    )


def touch(connection: Connection, alert_ids: Iterable[int]) -> None:
    """Has those who follow changes get these alerts again."""
    for each in sorted(set(alert_ids)):
        change = sa.update(tables.alerts).where(tables.alerts.c.id == each)
        connection.execute(change.values(mark=next_number(connection, "mark")))


def _of_sites(customer: str | None, contract: str | None) -> list[Any]:
    wanted = {"customer": customer, "contract": contract}
    return [tables.sites.c[name] == value for name, value in wanted.items() if value is not None]


def _concerning(customer: str | None, contract: str | None) -> Any:
    query = sa.select(tables.alerts)
    if wanted := _of_sites(customer, contract):
        return query.where(tables.alerts.c.id.in_(sa.select(tables.sites.c.alert).where(*wanted)))
    return query


def _alert(connection: Connection, row: Any, customer: str | None, contract: str | None) -> Alert:
    site, delivery = tables.sites.c, tables.deliveries.c
    own = [site.alert == row.id, *_of_sites(customer, contract)]
    count, extra_cost = row.site_count, row.extra_cost
    if own[1:]:
        sums = sa.select(sa.func.count(), sa.func.sum(site.extra_cost)).where(*own)
        count, extra_cost = connection.execute(sums).one()
    sites = sa.select(tables.sites).where(*own).order_by(site.place).limit(MOST_SITES)
    sent = sa.select(*(delivery[name] for name in Delivery.model_fields))
    sent = sent.where(delivery.alert == row.id).order_by(delivery.id)
    if customer is not None:
        sent = sent.where(delivery.customer == customer)
    return Alert(
        **dict(Notice.model_validate_json(row.notice)),
        **{name: getattr(row, name) for name in ("id", "kind", "rule", "rule_name", "status")},
        raised_at=datetime.fromtimestamp(row.raised_at, UTC),
        changed_at=datetime.fromtimestamp(row.changed_at, UTC),
        site_count=count,
        extra_cost=None if extra_cost is None else round(extra_cost, 2),
        sites=tuple(map(AffectedSite.model_validate, connection.execute(sites).mappings())),
        deliveries=tuple(map(Delivery.model_validate, connection.execute(sent).mappings())),
    )
