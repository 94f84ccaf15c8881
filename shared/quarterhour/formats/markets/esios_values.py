"""Gives an ESIOS indicator's values their series and their length, which neither format states."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.markets.market_day import QUARTER_HOURLY_FROM
from quarterhour.formats.markets.refusals import NoDataError
from quarterhour.formats.records import SeriesValue
from quarterhour.timeline.clocks import MARKET_CLOCK
from quarterhour.timeline.interval import ALL_TIME, Interval
from quarterhour.units import Unit

DAY_AHEAD = 600
DAY_AHEAD_SERIES = {3: "day_ahead.es", 1: "day_ahead.pt"}
_SPAIN, _PENINSULA = 3, 8741
_HOUR = 4


class Value(NamedTuple):
    indicator: int
    geography: int | None
    start: int
    value: Decimal | None
    unit: Unit
    line: int | None = None


def _series(indicator: int, geography: int | None, has_peninsula: bool) -> str:
    if indicator == DAY_AHEAD:
        if geography is None:
            raise InputError(
                "indicator 600 without a geoid may add several countries up; export it by country"
            )
        return DAY_AHEAD_SERIES.get(geography, f"esios.{indicator}.{geography}")
    if geography in (None, _PENINSULA) or (geography == _SPAIN and not has_peninsula):
        return f"esios.{indicator}"
    return f"esios.{indicator}.{geography}"


def _quarter_hourly_from(indicator: int, starts: Sequence[int], stated: bool) -> int:
    """An indicator moves from hours to quarter hours once, at the start of a day.

    ESIOS adds values up when it is asked for a longer step, so that a price by the hour can be
    four times too high.
    """
    gaps = [later - earlier for earlier, later in pairwise(starts)]
    midnights = (MARKET_CLOCK.start_of(MARKET_CLOCK.day_of(start)) == start for start in starts)
    if all(midnights):
        raise InputError(
            f"indicator {indicator} has values only at midnight, which may stand for a day or "
            "more; download whole days by the hour or quarter hour"
        )
    off_the_hour = next((start for start in starts if start % _HOUR), None)
    if off_the_hour is not None:
        first = MARKET_CLOCK.start_of(MARKET_CLOCK.day_of(off_the_hour))
    else:
        first = starts[0] if stated else ALL_TIME.end
    if indicator == DAY_AHEAD:
        first = min(first, QUARTER_HOURLY_FROM)
    steps = {gap for start, gap in zip(starts, gaps, strict=False) if start >= first}
    if _HOUR in steps and 1 not in steps:
        raise InputError(
            f"indicator {indicator} is quarter-hourly but has one value an hour here, which may "
            "be the sum of four; download it by the quarter hour, without time_trunc"
        )
    return first


def series_values(
    file: File, values: Iterable[Value], *, stated_quarter_hourly: bool = False
) -> Iterator[SeriesValue]:
    groups = defaultdict(list)
    for each in values:
        groups[each.indicator, each.geography].append(each)
    if all(each.value is None for group in groups.values() for each in group):
        raise NoDataError("this ESIOS indicator has no values")
    for (indicator, geography), group in groups.items():
        file.line = None
        series = _series(indicator, geography, (indicator, _PENINSULA) in groups)
        starts = sorted({each.start for each in group})
        fine = _quarter_hourly_from(indicator, starts, stated_quarter_hourly)
        for each in group:
            file.line = each.line
            if each.value is None:
                file.warn(f"some values of {series} are empty")
            else:
                interval = Interval(each.start, each.start + (1 if each.start >= fine else _HOUR))
                yield SeriesValue(series, interval, each.value, each.unit)
