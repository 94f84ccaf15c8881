"""What a source of prices is."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from quarterhour_prices.fetching.answers import Series


class Query(NamedTuple):
    """It succeeds or fails by itself."""

    subject: str
    run: Callable[[], Series]


class Source(NamedTuple):
    name: str
    series: tuple[str, ...]
    """What it has for every day."""
    queries: Callable[[Sequence[date]], Iterator[Query]]
    """For some market days, which are given in order. The newest are asked for first."""
    relayed: tuple[str, ...] = ()
    """Series that it only passes on from a market operator."""
    fills_gaps_only: tuple[str, ...] = ()


def runs_of(days: Sequence[date], longest: int) -> list[tuple[date, date]]:
    """The first and last day of each unbroken run, the newest run first."""
    runs: list[tuple[date, date]] = []
    for day in reversed(days):
        if runs and (runs[-1][0] - day).days == 1 and (runs[-1][1] - day).days < longest:
            runs[-1] = (day, runs[-1][1])
        else:
            runs.append((day, day))
    return runs
