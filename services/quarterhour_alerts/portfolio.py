"""All sites, as far as the rules care, kept up to date from pricing's feed of summaries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from quarterhour.contracts.contract import Contract
from quarterhour.forecast import Forecast, forecast
from quarterhour.measures.readings import Readings
from quarterhour.stores.costs.head import decoded
from quarterhour.stores.costs.keys import Keys, Redis
from quarterhour.stores.costs.meter_state import CONTRACT, DAY, MeterState, contract_in
from quarterhour.stores.costs.running_cost import Site, Summary
from quarterhour.stores.costs.views import Costs
from quarterhour.timeline.clocks import MARKET_CLOCK
from quarterhour.timeline.interval import Interval, quarter_of
from quarterhour.timeline.month import Month
from quarterhour_alerts.exposure import Exposure
from quarterhour_alerts.peaks import RECENT, Peak, recent_peak

_AT_ONCE = 500


class Wanted(NamedTuple):
    """What no rule needs is not worked out."""

    month: Month
    forecasts: bool
    all_in: bool
    demand_from: float | None


@dataclass(frozen=True, slots=True)
class Watched:
    contract: str
    meter: str
    customer: str | None
    customer_name: str | None
    zone: ZoneInfo
    gas: bool
    start: date
    end: date
    exposure: Exposure
    source_hash: int
    read_until: int
    """0 without a reading."""
    forecast: Forecast | None
    peak: Peak | None

    def runs_on(self, day: date) -> bool:
        return self.start <= day <= self.end


class Portfolio:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys
        self.costs = Costs(client, keys)
        self._by_meter: dict[str, list[Watched]] = {}
        self._mark = 0
        self._epoch: bytes | None = None
        self._wanted: Wanted | None = None
        self.changes = 0
        """Rises when a site comes, goes or gets other terms."""

    def sites(self) -> Iterator[Watched]:
        return (site for sites in self._by_meter.values() for site in sites)

    def follow(self, wanted: Wanted, now: int) -> None:
        epoch, before = self.costs.epoch(), self._wanted
        if (
            epoch != self._epoch
            or before is None
            or (before.month, before.all_in) != (wanted.month, wanted.all_in)
        ):
            self._by_meter, self._mark = {}, 0
            self.changes += 1
        elif wanted != before:
            self._mark = 0
        self._epoch, self._wanted = epoch, wanted
        self.costs.markets.look()
        while True:
            summaries, mark = self.costs.summarised_after(self._mark, _AT_ONCE)
            self._take(summaries, wanted, Interval(now - RECENT, now + 1))
            self._mark = mark
            if len(summaries) < _AT_ONCE:
                return

    def contract(self, site: Watched) -> Contract | None:
        field = self._client.hget(self._keys.meter(site.meter), CONTRACT + site.contract)
        return contract_in(field or b"")

    def read_until(self, sites: Sequence[Watched]) -> Iterator[int]:
        """As stored with the last batch, which a summary may be minutes behind."""
        for first in range(0, len(sites), _AT_ONCE):
            meters = [site.meter for site in sites[first : first + _AT_ONCE]]
            for head in self._client.hmget(self._keys.heads, meters):
                yield decoded(head).upto if head else 0

    def readings(self, sites: Sequence[Watched], interval: Interval) -> Iterator[Readings]:
        days = _day_fields(interval)
        for first in range(0, len(sites), _AT_ONCE):
            asked = [(site.meter, days) for site in sites[first : first + _AT_ONCE]]
            yield from (state.readings_in(interval) for state in self._parts(asked))

    def _parts(self, asked: Sequence[tuple[str, list[str]]]) -> Iterator[MeterState]:
        """Only some fields of each meter; the whole has months of readings."""
        pipe = self._client.pipeline(transaction=False)
        for meter, names in asked:
            pipe.hmget(self._keys.meter(meter), names)
        for (meter, names), values in zip(asked, pipe.execute(), strict=True):
            yield MeterState(meter, b"", {k: v for k, v in zip(names, values, strict=True) if v})

    def _take(self, summaries: Sequence[Summary], wanted: Wanted, recent: Interval) -> None:
        days = _day_fields(recent)
        asked = [(s.meter, [*(CONTRACT + c.contract for c in s.sites), *days]) for s in summaries]
        for summary, state in zip(summaries, self._parts(asked), strict=True):
            old = {site.contract: site for site in self._by_meter.get(summary.meter, ())}
            found = (
                self._watched(summary, site, state, old.get(site.contract), wanted, recent)
                for site in summary.sites
            )
            sites = self._by_meter[summary.meter] = list(filter(None, found))
            self.changes += [s.source_hash for s in sites] != [s.source_hash for s in old.values()]

    def _watched(
        self,
        summary: Summary,
        site: Site,
        state: MeterState,
        old: Watched | None,
        wanted: Wanted,
        recent: Interval,
    ) -> Watched | None:
        field, markets = state.fields.get(CONTRACT + site.contract, b""), self.costs.markets
        if old and old.source_hash == hash(field):
            exposure = old.exposure
        elif contract := contract_in(field):
            exposure = _shared(Exposure.of(contract, wanted.month, markets, all_in=wanted.all_in))
        else:
            return None
        peak = None
        if wanted.demand_from and exposure.least_power:
            limits = exposure.least_power, wanted.demand_from
            readings = state.readings_in(recent)
            peak = recent_peak(readings, recent, *limits, lambda: contract_in(field), markets)
        return Watched(
            contract=site.contract,
            meter=summary.meter,
            customer=site.customer,
            customer_name=site.customer_name,
            zone=ZoneInfo(site.zone),
            gas=bool(site.day_starts_hour),
            start=site.start,
            end=site.end or date.max,
            exposure=exposure,
            source_hash=hash(field),
            read_until=quarter_of(summary.read_until) if summary.read_until else 0,
            forecast=forecast(summary, site.contract, wanted.month) if wanted.forecasts else None,
            peak=peak,
        )


def month_at(quarter: int) -> Month:
    return Month.of(MARKET_CLOCK.day_of(quarter))


def _day_fields(interval: Interval) -> list[str]:
    return [f"{DAY}{day}" for day in interval.utc_days()]


@lru_cache(maxsize=4096)
def _shared(exposure: Exposure) -> Exposure:
    return exposure
