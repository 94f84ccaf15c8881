"""Which days a source is asked for."""

from datetime import date, timedelta

from quarterhour.timeline.month import Month
from quarterhour_prices.fetching.known import Known
from quarterhour_prices.fetching.source import Source

_DAY = timedelta(days=1)
_LONGEST_DOWNTIME = timedelta(days=366)


def days_from(first: date, last: date) -> list[date]:
    return [first + n * _DAY for n in range((last - first).days + 1)]


def _due(source: Source, known: Known, since: date, whole_from: date, today: date) -> list[date]:
    return [
        day
        for day in days_from(since, today + _DAY)
        if day >= whole_from or any(known.lacks(series, day) for series in source.series)
    ]


def fresh_days(source: Source, known: Known, today: date, since: date | None) -> list[date]:
    """Yesterday to tomorrow, and what the last week lacks."""
    return _due(source, known, max(today - 7 * _DAY, since or date.min), today - _DAY, today)


def days_to_review(source: Source, known: Known, today: date, since: date | None) -> list[date]:
    """All that the open and the last period need, for revisions, and older days that are lacking.

    The older ones reach back to `since`, or else to a series' first value, within a year.
    """
    # A month in Athens starts in the last hour of the market day before.
    recent = Month.of(today).shifted(-1).first_day - _DAY
    if since is None:
        first = min([recent, *filter(None, map(known.first_day, source.series))])
        since = max(first, today - _LONGEST_DOWNTIME)
    return _due(source, known, since, recent, today)
