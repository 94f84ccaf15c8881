"""Gives each month of a contract a row once it has ended, whether or not anything was read."""

import sqlalchemy as sa
from sqlalchemy import Connection

from quarterhour.contracts.contract import Contract
from quarterhour.events.reference import stored_contract
from quarterhour.rating.needs import needs_of
from quarterhour.stores.ledger import tables
from quarterhour.stores.ledger.tables import Status
from quarterhour.timeline.month import Month

_MOST_AT_ONCE = 500
EARLIER_ENERGY = "<earlier-energy>"
"""Stands among a period's series if it depends on the readings of earlier months."""


def open_ended_periods(connection: Connection, now: int, at: float) -> bool:
    """Returns whether it found a contract to work on."""
    table = tables.contracts
    sources = connection.scalars(
        sa.select(table.c.source).where(table.c.next_end <= now).limit(_MOST_AT_ONCE)
    ).all()
    for contract in map(stored_contract, sources):
        next_end = _open(connection, contract, now, at)
        connection.execute(
            sa.update(table).where(table.c.id == contract.id).values(next_end=next_end)
        )
    return bool(sources)


def _open(connection: Connection, contract: Contract, now: int, at: float) -> int | None:
    table = tables.periods
    own = table.c.contract == contract.id
    known = {row.month: row for row in connection.execute(sa.select(table).where(own))}
    month = Month.of(contract.start)
    while (due := contract.interval_in(month)) and (due.end <= now or str(month) in known):
        needs = needs_of(contract, month)
        names = [*sorted(needs.series), *([EARLIER_ENERGY] if needs.earlier_energy_over else [])]
        row = {
            "meter": contract.meter,
            "starts": due.start,
            "ends": due.end,
            "series": f" {' '.join(names)} ",
            "series_start": needs.series_over.start,
            "series_end": needs.series_over.end,
        }
        if str(month) not in known:
            fresh = {"changed_at": at, "changes": 0, "status": Status.ENDED, "remarks": ""}
            connection.execute(
                sa.insert(table).values(contract=contract.id, month=str(month), **row, **fresh)
            )
        elif any(known[str(month)]._mapping[name] != value for name, value in row.items()):
            changed = {"changed_at": at, "changes": table.c.changes + 1}
            connection.execute(
                sa.update(table).where(own, table.c.month == str(month)).values(**row, **changed)
            )
        month = month.shifted(1)
    return due.end if due else None
