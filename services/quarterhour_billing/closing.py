"""Closes the periods that are due: an invoice if the data is whole, else a hold that says why."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from quarterhour.errors import InputError
from quarterhour.events.reference import stored_contract
from quarterhour.invoice import Invoice
from quarterhour.rating.needs import Markets
from quarterhour.streaming.lifecycle import log
from quarterhour.timeline.interval import QUARTER_SECONDS
from quarterhour.timeline.month import Month
from quarterhour_billing import tables
from quarterhour_billing.inputs import Inputs, contracts_on, fetch_inputs
from quarterhour_billing.ledger import Ledger
from quarterhour_billing.periods import Status, open_ended_periods

_MOST_AT_ONCE = 200
_periods = tables.periods.c


@dataclass(frozen=True)
class _Verdict:
    inputs: Inputs | None = None
    """None if the contract no longer has a day in the month."""
    invoice: Invoice | None = None
    missing: tuple[str, ...] = ()


class Closer:
    """`now` is on the billing clock, which may be simulated. `at` is wall-clock seconds."""

    def __init__(self, ledger: Ledger, *, grace: timedelta, settle_seconds: float) -> None:
        self._ledger = ledger
        self._grace = grace
        self._settle_seconds = settle_seconds
        self._markets = Markets()

    def due(self, now: datetime, at: float) -> list[Any]:
        """The periods to look at. One that changes after this call is left for the next."""
        quarter = _quarter(now)
        with self._ledger.reading() as connection:
            unopened = connection.scalar(
                sa.select(tables.contracts.c.id)
                .where(tables.contracts.c.next_end <= quarter)
                .limit(1)
            )
        while unopened:
            with self._ledger.writing() as connection:
                unopened = open_ended_periods(connection, quarter, at)
        ready = (
            _periods.changed_at <= at - self._settle_seconds,
            _periods.ends <= _quarter(now - self._grace),
        )
        query = sa.select(tables.periods).where(*ready).order_by(_periods.month, _periods.contract)
        with self._ledger.reading() as connection:
            return list(connection.execute(query.limit(_MOST_AT_ONCE)))

    def close(self, period: Any, now: datetime) -> None:
        with self._ledger.reading() as connection:
            verdict = self._judge(connection, period.contract, Month.parse(period.month))
        this = (_periods.contract == period.contract, _periods.month == period.month)
        with self._ledger.writing() as connection:
            pending = sa.select(_periods.changes).where(*this, _periods.changed_at.is_not(None))
            if connection.scalar(pending) != period.changes:
                return
            status, remarks = _record(connection, period, verdict, now)
            if status is None:
                connection.execute(sa.delete(tables.periods).where(*this))
                return
            update = sa.update(tables.periods).where(*this)
            connection.execute(
                update.values(changed_at=None, status=status, remarks="\n".join(remarks))
            )
        log.info(status, contract=period.contract, period=period.month, remarks=remarks)

    def _judge(self, connection: Connection, contract_id: str, month: Month) -> _Verdict:
        source = sa.select(tables.contracts.c.source).where(tables.contracts.c.id == contract_id)
        contract = stored_contract(connection.execute(source).scalar_one())
        if contract.days_in(month) is None:
            return _Verdict()
        inputs = fetch_inputs(connection, contract, month, self._markets)
        try:
            contract.check_alone(month, contracts_on(connection, contract.meter))
            rating = inputs.rating()
        except InputError as error:
            return _Verdict(inputs, missing=tuple(str(error).splitlines()))
        return _Verdict(inputs, None if rating.missing else rating.invoice, tuple(rating.missing))


def _quarter(moment: datetime) -> int:
    return int(moment.timestamp()) // QUARTER_SECONDS


def _record(
    connection: Connection, period: Any, verdict: _Verdict, now: datetime
) -> tuple[Status | None, tuple[str, ...]]:
    table, fresh = tables.invoices, verdict.invoice
    stored = connection.scalar(
        sa.select(table.c.invoice).where(
            table.c.contract == period.contract, table.c.month == period.month
        )
    )
    if stored:
        issued = Invoice.model_validate_json(stored)
        if fresh and _amounts(fresh) == _amounts(issued):
            return Status.INVOICED, ()
        now_gives = f"a total of {fresh.total}" if fresh else "no invoice"
        return Status.CHANGED, (
            f"issued for {issued.total}, but its inputs now give {now_gives}",
            *verdict.missing,
        )
    if verdict.inputs is None:
        return None, ()
    if fresh is None:
        return Status.HELD, verdict.missing
    connection.execute(
        sa.insert(table).values(
            number=(connection.scalar(sa.select(sa.func.max(table.c.number))) or 0) + 1,
            contract=period.contract,
            month=period.month,
            issued_at=now.isoformat(timespec="seconds"),
            invoice=fresh.model_dump_json(),
            inputs=verdict.inputs.packed(),
        )
    )
    return Status.INVOICED, ()


def _amounts(invoice: Invoice) -> object:
    return {line.code: line.amount for line in invoice.lines if line.amount}, invoice.vat
