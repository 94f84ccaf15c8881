"""Changes one meter's state and its running costs together, in one Redis transaction.

The transaction watches everything that a cost is made from. If another worker changes any of it
meanwhile, the work is done again, so no worker can overwrite a newer cost with an older one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from quarterhour.contracts.contract import Contract
from quarterhour.events.reference import stored_contract
from quarterhour.measures.readings import (
    Readings,
    joined,
    merged_day,
    unpacked,
    utc_days_of,
    within,
)
from quarterhour.rating.needs import needs_of
from quarterhour.stores.costs.keys import FORMAT, Keys, Redis
from quarterhour.stores.costs.running_cost import RunningCost, running_cost
from quarterhour.timeline.interval import Interval
from quarterhour.timeline.month import Month
from quarterhour_pricing.market_store import MarketStore


@dataclass
class Change:
    readings: Readings | None = None
    series_days: Sequence[tuple[str, int]] = ()
    contracts: dict[str, Contract | None] = field(default_factory=dict)
    """None takes a contract off this meter."""
    everything: bool = False


class MeterStore:
    def __init__(self, client: Redis, keys: Keys, markets: MarketStore) -> None:
        self._client = client
        self._keys = keys
        self._markets = markets

    def apply(self, meter: str, change: Change) -> list[RunningCost]:
        keys = self._keys
        watched = (keys.market_version, keys.contracts(meter), keys.readings(meter))
        costs: list[RunningCost] = self._client.transaction(
            lambda pipe: self._apply(pipe, meter, change), *watched, value_from_callable=True
        )
        return costs

    def _apply(self, pipe: Redis, meter: str, change: Change) -> list[RunningCost]:
        keys = self._keys
        version = pipe.get(keys.market_version)
        stored = {each.id: each for each in map(stored_contract, pipe.hvals(keys.contracts(meter)))}
        contracts = [each for each in (stored | change.contracts).values() if each]
        days = self._merged_days(pipe, meter, change.readings)
        everything = change.everything or bool(change.contracts)
        read_days = {
            *days,
            *(
                map(int, pipe.hkeys(keys.readings(meter)))
                if everything or change.series_days
                else ()
            ),
        }

        costs = []
        for contract in contracts:
            touched = _months(contract, read_days if everything else days)
            for month in sorted(_months(contract, read_days)):
                needs, due = needs_of(contract, month), contract.interval_in(month)
                repriced = any(
                    name in needs.series and day in needs.series_over.utc_days()
                    for name, day in change.series_days
                )
                if (
                    due
                    and (month in touched or repriced)
                    and len(readings := self._readings(pipe, meter, due, days))
                ):
                    costs.append(
                        running_cost(
                            contract,
                            month,
                            contracts,
                            readings,
                            self._markets.market(needs, version),
                        )
                    )

        pipe.multi()
        pipe.set(keys.format, FORMAT)
        pipe.sadd(keys.meters, meter)
        self._write_contracts(pipe, meter, change)
        if days:
            pipe.hset(keys.readings(meter), mapping=days)
        if everything:
            pipe.delete(keys.costs(meter))
        for cost in costs:
            pipe.hset(keys.costs(meter), f"{cost.period}/{cost.contract}", cost.model_dump_json())
        return costs

    def _merged_days(self, pipe: Redis, meter: str, arrived: Readings | None) -> dict[int, bytes]:
        if arrived is None:
            return {}
        days = utc_days_of(arrived)
        stored = pipe.hmget(self._keys.readings(meter), days)
        return {day: merged_day(day, blob, arrived) for day, blob in zip(days, stored, strict=True)}

    def _readings(
        self, pipe: Redis, meter: str, interval: Interval, fresh: dict[int, bytes]
    ) -> Readings:
        days = list(interval.utc_days())
        stored = zip(days, pipe.hmget(self._keys.readings(meter), days), strict=True)
        blobs = (fresh.get(day, blob) for day, blob in stored)
        return within(joined(unpacked(blob) for blob in blobs if blob), interval)

    def _write_contracts(self, pipe: Redis, meter: str, change: Change) -> None:
        for name, contract in change.contracts.items():
            if contract is None:
                pipe.hdel(self._keys.contracts(meter), name)
                continue
            pipe.hset(self._keys.contracts(meter), name, contract.source.model_dump_json())
            for series in {
                series for stretch in contract.stretches for series in stretch.value.series
            }:
                pipe.sadd(self._keys.users_of(series), meter)


def _months(contract: Contract, days: Iterable[int]) -> set[Month]:
    return {month for day in days for month in contract.months_of(Interval.utc_day(day))}
