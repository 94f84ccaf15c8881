"""Decides which meters a batch of events touches."""

from collections import defaultdict
from collections.abc import Iterator

from quarterhour.contracts.contract import Contract
from quarterhour.events.arrivals import Arrivals
from quarterhour.stores.costs.keys import Keys, Redis, check_format
from quarterhour.stores.costs.running_cost import RunningCost
from quarterhour_pricing.market_store import MarketStore
from quarterhour_pricing.meter_store import Change, MeterStore


class Pricer:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys
        self._markets = MarketStore(client, keys)
        self._meters = MeterStore(client, keys, self._markets)

    def take(self, arrivals: Arrivals) -> Iterator[RunningCost]:
        """Stores what arrived, and gives every cost that it touches, changed or not.

        After a crash the events come again, and their costs may never have been published.
        """
        check_format(self._client, self._keys)
        if arrivals.series or arrivals.figures:
            self._markets.add(arrivals.series, arrivals.figures)
        for contract, received in arrivals.contracts:
            yield from self._register(contract, received)
        for meter, change in self._changes(arrivals).items():
            yield from self._meters.apply(meter, change)

    def _register(self, contract: Contract, received: int) -> Iterator[RunningCost]:
        key = self._keys.registration(contract.id)
        meter, known_since = self._client.hmget(key, ["meter", "received"])
        if known_since and int(known_since) > received:
            return
        if meter and meter.decode() != contract.meter:
            yield from self._meters.apply(meter.decode(), Change(contracts={contract.id: None}))
        self._client.hset(key, mapping={"meter": contract.meter, "received": received})
        yield from self._meters.apply(contract.meter, Change(contracts={contract.id: contract}))

    def _changes(self, arrivals: Arrivals) -> dict[str, Change]:
        changes: dict[str, Change] = defaultdict(Change)
        for meter, readings in arrivals.readings.items():
            changes[meter].readings = readings
        if arrivals.series:
            series_days = list(arrivals.series)
            for meter in self._client.sunion(
                list({self._keys.users_of(name) for name, _ in series_days})
            ):
                changes[meter.decode()].series_days = series_days
        if arrivals.figures:
            for meter in self._client.smembers(self._keys.meters):
                changes[meter.decode()].everything = True
        return changes
