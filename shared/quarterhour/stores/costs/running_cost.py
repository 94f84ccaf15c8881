"""What a contract's month has cost so far."""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from pydantic import BaseModel, ConfigDict

from quarterhour.contracts.contract import Contract
from quarterhour.errors import InputError
from quarterhour.events.batches import CostsUpdated
from quarterhour.invoice import Exact, Line
from quarterhour.measures.readings import Curve, Readings
from quarterhour.rating.market import Market
from quarterhour.rating.period import rate
from quarterhour.timeline.month import Month

_NOTHING = Decimal("0.00")


class RunningCost(BaseModel):
    """The counts are of quarter hours. The amounts are for the priced ones."""

    model_config = ConfigDict(frozen=True)

    contract: str
    meter: str
    period: str
    due: int
    priced: int = 0
    waiting: int
    """Read, but not yet priced."""
    waiting_for: tuple[str, ...]
    complete: bool = False
    """Then the amounts are those of the invoice."""
    kwh: Exact = Decimal(0)
    lines: tuple[Line, ...] = ()
    net: Exact = _NOTHING
    vat: Exact = _NOTHING
    total: Exact = _NOTHING


def running_cost(
    contract: Contract, month: Month, others: Iterable[Contract], readings: Readings, market: Market
) -> RunningCost:
    due = contract.interval_in(month)
    assert due
    known = {
        "contract": contract.id,
        "meter": contract.meter,
        "period": str(month),
        "due": len(due),
    }
    try:
        contract.check_alone(month, others)
        rating = rate(contract, month, readings, market)
    except InputError as error:
        read = np.count_nonzero(Curve.of(readings, due).read)
        return RunningCost.model_validate(
            {**known, "waiting": int(read), "waiting_for": str(error).splitlines()}
        )
    return RunningCost.model_validate(
        {
            **known,
            **{
                name: getattr(rating.invoice, name)
                for name in ("kwh", "lines", "net", "vat", "total")
            },
            "priced": int(np.count_nonzero(rating.priced)),
            "waiting": int(np.count_nonzero(rating.read & ~rating.priced)),
            "waiting_for": rating.waiting_for,
            "complete": not rating.missing,
        }
    )


def announcement(costs: list[RunningCost]) -> CostsUpdated:
    columns = [name for name in CostsUpdated.model_fields if name in RunningCost.model_fields]
    return CostsUpdated.model_validate(
        {name: [getattr(cost, name) for cost in costs] for name in columns}
    )
