"""Read-only looks at the ledger."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

import sqlalchemy as sa

from quarterhour.errors import StackError
from quarterhour.invoice import Invoice
from quarterhour.settings import Settings
from quarterhour_billing import tables
from quarterhour_billing.ledger import OUTAGES, Ledger
from quarterhour_billing.periods import Status


@dataclass(frozen=True)
class Period:
    contract: str
    month: str
    status: Status
    settled: bool
    """False while a change to its inputs has yet to be looked at."""
    remarks: list[str]
    number: int | None
    invoice: Invoice | None


class Periods:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def find(
        self, *, contract: str | None = None, month: str | None = None, number: int | None = None
    ) -> list[Period]:
        periods, invoices = tables.periods.c, tables.invoices.c
        same = sa.and_(invoices.contract == periods.contract, invoices.month == periods.month)
        query = sa.select(tables.periods, invoices.number, invoices.invoice).outerjoin(
            tables.invoices, same
        )
        for column, wanted in (
            (periods.contract, contract),
            (periods.month, month),
            (invoices.number, number),
        ):
            if wanted is not None:
                query = query.where(column == wanted)
        with self._ledger.reading() as connection:
            return [
                Period(
                    contract=row.contract,
                    month=row.month,
                    status=Status(row.status),
                    settled=row.changed_at is None,
                    remarks=row.remarks.splitlines(),
                    number=row.number,
                    invoice=row.invoice and Invoice.model_validate_json(row.invoice),
                )
                for row in connection.execute(query.order_by(periods.month, periods.contract))
            ]


@contextmanager
def open_periods(settings: Settings) -> Iterator[Periods]:
    try:
        with closing(Ledger(settings.ledger_url)) as ledger:
            ledger.check_current()
            yield Periods(ledger)
    except (*OUTAGES, sa.exc.DatabaseError) as error:
        raise StackError(f"the ledger: {str(error).splitlines()[0]}") from None
