"""Sends one contract's files through a stack, and takes the invoice from its ledger."""

import time
from collections.abc import Sequence
from contextlib import closing

from quarterhour.contracts.contract import Contract
from quarterhour.errors import MissingDataError
from quarterhour.formats.loading import Loaded
from quarterhour.invoice import Invoice
from quarterhour.rating.needs import needs_of
from quarterhour.tariffs.regulated import FigureEntry
from quarterhour.timeline.interval import moment_of
from quarterhour.timeline.month import Month
from quarterhour_billing.views import Period, open_periods
from quarterhour_cli.feeding import Feeder
from quarterhour_cli.stack.stack import Stack


def replayed(
    stack: Stack, contract: Contract, month: Month, loaded: Loaded, figures: Sequence[FigureEntry]
) -> Invoice:
    needs = needs_of(contract, month)
    with closing(Feeder(stack.settings, stack.children.check)) as feeder:
        feeder.contract(contract)
        feeder.figures(figures)
        for name in sorted(needs.series):
            points = loaded.series.get(name, ())
            feeder.series(name, (p for p in points if p.interval.overlaps(needs.series_over)))
        feeder.readings(contract.meter, loaded.readings_of(contract.meter))
        feeder.advance_clock(moment_of(contract.clock.month(month).end))
    (period,) = closed_periods(stack, month, count=1)
    if period.invoice is None:
        heading = f"no invoice for {contract.id}, {month}:"
        raise MissingDataError("\n  ".join([heading, *period.remarks]))
    return period.invoice


def closed_periods(stack: Stack, month: Month, *, count: int) -> list[Period]:
    """Waits until billing has invoiced or held that many contracts' month."""
    with open_periods(stack.settings) as periods:
        while True:
            found = periods.find(month=str(month))
            if len(found) >= count and all(each.settled for each in found):
                return found
            stack.children.check()
            time.sleep(0.05)
