"""The data platforms, which answer queries that carry a token: ENTSO-E and ESIOS."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from pydantic import SecretStr

from quarterhour.formats.markets.entsoe import PRICES, ZONES
from quarterhour.formats.markets.esios_indicator import JSON
from quarterhour.formats.markets.esios_values import DAY_AHEAD, DAY_AHEAD_SERIES
from quarterhour.settings import PREFIX
from quarterhour.timeline.clocks import MARKET_CLOCK
from quarterhour.timeline.interval import moment_of
from quarterhour_prices.fetching.answers import Series, read_answer
from quarterhour_prices.fetching.settings import FetchSettings
from quarterhour_prices.fetching.source import Query, Source, runs_of
from quarterhour_prices.fetching.web import FetchError, TurnedAwayError, Web

_ENTSOE_DAYS, _ENTSOE_PAGE, _ENTSOE_PAGES = 360, 100, 49
_TIME_SERIES = re.compile(rb"<(?:\w+:)?TimeSeries[\s>]")
# Longer queries are known to time out.
_ESIOS_DAYS = 21
_ESIOS_JSON = "application/json; application/vnd.esios-api-v1+json"


def _required(token: SecretStr | None, variable: str) -> str:
    if token is None:
        raise TurnedAwayError(f"it needs a token in {PREFIX}{variable}")
    return token.get_secret_value()


def _entsoe_pages(web: Web, settings: FetchSettings, zone: str, first: date, last: date) -> Series:
    span = MARKET_CLOCK.days(first, last)
    query = {
        "documentType": "A44",
        "in_Domain": ZONES[zone],
        "out_Domain": ZONES[zone],
        "contract_MarketAgreement.type": "A01",
        "periodStart": f"{moment_of(span.start):%Y%m%d%H%M}",
        "periodEnd": f"{moment_of(span.end):%Y%m%d%H%M}",
        "securityToken": _required(settings.entsoe_token, "ENTSOE_TOKEN"),
    }
    series: Series = defaultdict(list)
    for page in range(_ENTSOE_PAGES):
        body = web.get("api", {**query, "offset": str(page * _ENTSOE_PAGE)}, explained=(400,))
        for name, points in read_answer(f"page {page + 1}", body, PRICES).items():
            series[name] += points
        if len(_TIME_SERIES.findall(body or b"")) < _ENTSOE_PAGE:
            return series
    raise FetchError(f"its answer has over {_ENTSOE_PAGES} pages")


def entsoe(web: Web, settings: FetchSettings) -> Source:
    def queries(days: Sequence[date]) -> Iterator[Query]:
        for first, last in runs_of(days, _ENTSOE_DAYS):
            for zone in settings.entsoe_zones:
                pages = partial(_entsoe_pages, web, settings, zone, first, last)
                yield Query(f"{zone}, {first} to {last}", pages)

    series = tuple(f"day_ahead.{zone}" for zone in settings.entsoe_zones)
    return Source("entsoe", series, queries, relayed=series)


def _indicator(web: Web, settings: FetchSettings, number: int, first: date, last: date) -> Series:
    span = MARKET_CLOCK.days(first, last)
    # The end counts too. There is no time_trunc, since that would add quarter hours up.
    end = moment_of(span.end, MARKET_CLOCK.zone) - timedelta(seconds=1)
    query: dict[str, str | list[str]] = {
        "start_date": moment_of(span.start, MARKET_CLOCK.zone).isoformat(),
        "end_date": end.isoformat(),
    }
    if number == DAY_AHEAD:
        query["geo_ids[]"] = [str(geography) for geography in DAY_AHEAD_SERIES]
    headers = {"x-api-key": _required(settings.esios_token, "ESIOS_TOKEN"), "Accept": _ESIOS_JSON}
    return read_answer("the answer", web.get(f"indicators/{number}", query, headers), JSON)


def esios(web: Web, settings: FetchSettings) -> Source:
    def queries(days: Sequence[date]) -> Iterator[Query]:
        for first, last in runs_of(days, _ESIOS_DAYS):
            for number in settings.esios_indicators:
                values = partial(_indicator, web, settings, number, first, last)
                yield Query(f"indicator {number}, {first} to {last}", values)

    relayed = tuple(DAY_AHEAD_SERIES.values()) if DAY_AHEAD in settings.esios_indicators else ()
    own = (f"esios.{number}" for number in settings.esios_indicators if number != DAY_AHEAD)
    # Two platforms that disagreed would otherwise replace each other's price in every round.
    rivals = entsoe(web, settings).series if "entsoe" in settings.fetch else ()
    return Source("esios", (*relayed, *own), queries, relayed, fills_gaps_only=rivals)
