"""Stores a batch of events, and gives the tallies that it touches."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from quarterhour.contracts.contract import Contract
from quarterhour.events.arrivals import Arrivals
from quarterhour.rating.rates import Rates
from quarterhour.stores.costs.head import Head, decoded, encoded
from quarterhour.stores.costs.keys import Keys, Redis, check_format
from quarterhour.stores.costs.markets import StoredMarkets
from quarterhour.stores.costs.meter_state import CONTRACT, MeterState, contract_in, log_entry
from quarterhour.timeline.interval import QUARTER_SECONDS
from quarterhour.timeline.month import Month
from quarterhour_pricing.market_store import store_market
from quarterhour_pricing.meter_store import AT_ONCE, MeterStore
from quarterhour_pricing.rate_book import RateBook
from quarterhour_pricing.retallying import Change, Update, retallied
from quarterhour_pricing.tallies import append, cents

_RETALLIED_AT_ONCE = 50


class Pricer:
    """For one thread at a time."""

    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys
        self._book = RateBook(StoredMarkets(client, keys))
        self._meters = MeterStore(client, keys)

    def take(self, arrivals: Arrivals) -> list[Update]:
        """Changed or not: after a crash the events come again, and may be unpublished."""
        check_format(self._client, self._keys)
        if arrivals.series or arrivals.figures:
            store_market(self._client, self._keys, arrivals.series, arrivals.figures)
        updates = list(self.retally(self._registered(arrivals.contracts)))
        meters, others = list(arrivals.rows), {}
        for first in range(0, len(meters), AT_ONCE):
            for meter in self._append(meters[first : first + AT_ONCE], arrivals.rows, updates):
                others[meter] = Change(rows=arrivals.rows[meter])
        return [*updates, *self.retally(others)]

    def retally(self, changes: Mapping[str, Change]) -> Iterator[Update]:
        waiting = list(changes)
        while waiting:
            meters, waiting = waiting[:_RETALLIED_AT_ONCE], waiting[_RETALLIED_AT_ONCE:]
            self._book.look()
            version, now = time.time_ns() // 1000, int(time.time()) // QUARTER_SECONDS
            done = {
                state.meter: retallied(state, changes[state.meter], self._book, version, now)
                for state in MeterState.fetched(self._client, self._keys, meters)
            }
            writes, fields = (
                [each.write for each in done.values()],
                {k: v.fields for k, v in done.items()},
            )
            refused = self._meters.write(writes, self._book.markets.version, fields)
            waiting += refused
            yield from (
                each for meter in meters if meter not in refused for each in done[meter].updates
            )

    def _append(
        self, meters: Sequence[str], rows: Mapping[str, bytes], updates: list[Update]
    ) -> list[str]:
        """The quick way, which reads no readings. Returns the meters that it does not suit."""
        self._book.look()
        known, writes, fresh, others = self._book.by_key, [], [], []
        for meter, stored in zip(meters, self._meters.heads(meters), strict=True):
            head = decoded(stored) if stored else None
            rates = (known.get(head.rates) or self._rates(meter, head)) if head else None
            if not head or (head.contract and not rates) or not append(head, rows[meter], rates):
                others.append(meter)
                continue
            head.version += 1
            writes.append((meter, stored, encoded(head), log_entry(rows[meter])))
            if head.contract:
                fresh.append(
                    Update(
                        meter,
                        head.contract,
                        head.period,
                        head.version,
                        head.upto,
                        head.energy,
                        cents(head.cost, head.per),
                        head.priced,
                        head.waiting,
                    )
                )
        refused = self._meters.write(writes, self._book.markets.version)
        updates += [each for each in fresh if each.meter not in refused] if refused else fresh
        return [*others, *refused]

    def _rates(self, meter: str, head: Head) -> Rates | None:
        """From the contract as it is now. If that has changed, so has the head."""
        stored = head.contract and self._client.hget(
            self._keys.meter(meter), CONTRACT + head.contract
        )
        contract = contract_in(stored) if stored else None
        if contract is None or not contract.days_in(month := Month.parse(head.period)):
            return None
        key, rates = self._book.rates(contract, month)
        return rates if key == head.rates else None

    def _registered(self, contracts: Sequence[tuple[Contract, int]]) -> dict[str, Change]:
        """A contract that has moved to another meter is taken off the ones that it named before."""
        keys, pipe = self._keys, self._client.pipeline(transaction=False)
        for contract, received in contracts:
            pipe.zadd(keys.meters_of(contract.id), {contract.meter: received}, gt=True)
            pipe.zrange(keys.meters_of(contract.id), 0, -1, withscores=True)
        for contract, _ in contracts:
            for terms in (each.value for each in contract.stretches):
                mark = pipe.hset if "whole_month" in terms.operations else pipe.hsetnx
                for name in terms.series:
                    mark(
                        keys.users_of(name), contract.meter, int("whole_month" in terms.operations)
                    )
        changes: dict[str, Change] = defaultdict(Change)
        for (contract, received), named in zip(contracts, pipe.execute()[1::2], strict=False):
            if received == named[-1][1]:
                for meter in (each.decode() for each, _ in named):
                    source = contract.source.model_dump_json() if meter == contract.meter else ""
                    changes[meter].contracts[contract.id] = received, source
        return changes
