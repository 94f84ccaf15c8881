"""Read-only looks at what pricing holds."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from quarterhour.errors import StackError
from quarterhour.events.reference import stored_contract
from quarterhour.measures.readings import unpacked, winners
from quarterhour.settings import Settings
from quarterhour.stores.costs.keys import OUTAGES, Keys, Redis, check_format, connect
from quarterhour.stores.costs.running_cost import RunningCost
from quarterhour.timeline.interval import Interval


class Costs:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys

    def meters(self) -> list[str]:
        return sorted(each.decode() for each in self._client.smembers(self._keys.meters))

    def of(self, meter: str) -> list[RunningCost]:
        stored = self._client.hgetall(self._keys.costs(meter))
        return [RunningCost.model_validate_json(stored[key]) for key in sorted(stored)]

    def all(self) -> list[RunningCost]:
        return [cost for meter in self.meters() for cost in self.of(meter)]

    def without_contract(self, meter: str) -> int:
        """How many of the meter's quarter hours are read, but under no contract."""
        contracts = [
            stored_contract(each) for each in self._client.hvals(self._keys.contracts(meter))
        ]
        count = 0
        for day, blob in self._client.hscan_iter(self._keys.readings(meter)):
            interval = Interval.utc_day(int(day))
            uncovered = winners(unpacked(blob), interval) >= 0
            quarters = np.arange(interval.start, interval.end)
            for contract in contracts:
                for month in contract.months_of(interval):
                    if due := contract.interval_in(month):
                        uncovered &= (quarters < due.start) | (quarters >= due.end)
            count += int(np.count_nonzero(uncovered))
        return count


@contextmanager
def open_costs(settings: Settings) -> Iterator[Costs]:
    keys = Keys(settings.namespace)
    try:
        with closing(connect(settings)) as client:
            check_format(client, keys)
            yield Costs(client, keys)
    except OUTAGES as error:
        raise StackError(f"Redis: {error}") from None
