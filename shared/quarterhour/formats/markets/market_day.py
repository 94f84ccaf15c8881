"""The market day, which is the Central European day in Lisbon and Athens too."""

from datetime import date
from zoneinfo import ZoneInfo

from quarterhour.errors import InputError
from quarterhour.timeline.interval import YEARS, Interval
from quarterhour.timeline.month import Clock

MARKET_CLOCK = Clock(ZoneInfo("Europe/Madrid"))


def periods_of(day: date, count: int) -> list[Interval]:
    """The day cut into `count` equal periods. Only the count tells hours from quarters."""
    if day.year not in YEARS:
        raise InputError(f"{day} is outside the years {YEARS[0]} to {YEARS[-1]}")
    whole = MARKET_CLOCK.days(day, day)
    if count not in (len(whole) // 4, len(whole)):
        raise InputError(
            f"{day} has {len(whole) // 4} hours or {len(whole)} quarter hours, "
            f"but the file has {count} periods"
        )
    step = len(whole) // count
    return [Interval(start, start + step) for start in range(whole.start, whole.end, step)]
