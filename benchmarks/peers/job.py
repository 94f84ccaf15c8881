"""What a streaming peer is told, and the arithmetic that those in Python share."""

import json
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

READY = "peer started"
Tally = list[int]
"""The end of the latest reading, the energy in millionths of a kWh, and the exact cost."""


@dataclass
class Job:
    broker: str
    group: str
    readings: str
    costs: str
    partitions: int
    first_quarter: int
    starts: list[str]
    prices: list[int]
    per_cent: int
    """A price times millionths of a kWh, over this, is in cents."""

    @classmethod
    def given(cls) -> "Job":
        return cls(**json.loads(Path(sys.argv[1]).read_bytes()))

    @cached_property
    def _by_start(self) -> dict[str, tuple[int, int]]:
        return dict(zip(self.starts, enumerate(self.prices, self.first_quarter), strict=True))

    def added(self, tally: Tally | None, reading: dict[str, Any]) -> Tally:
        quarter, price = self._by_start[reading["start"]]
        until, energy, cost = tally = tally or [0, 0, 0]
        if quarter < until:
            return tally
        more = round(float(reading["kwh"]) * 1_000_000)
        return [quarter + 1, energy + more, cost + more * price]

    def cost_event(self, meter: str, tally: Tally) -> dict[str, Any]:
        until, energy, cost = tally
        cents = (2 * cost + self.per_cent) // (2 * self.per_cent)
        return {"meter": meter, "read_until": until, "energy": energy, "cents": cents}
