"""Moves the demo's clock on, and gives what meters and markets sent meanwhile."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from quarterhour.measures.readings import Readings
from quarterhour.measures.series import Point
from quarterhour.timeline.interval import Interval
from quarterhour.timeline.month import Month
from quarterhour_cli.demo.markets import last_day_published, series_on
from quarterhour_cli.demo.portfolio import sites

# Fixed, and inside the regulated tables, so that the demo works on any date.
MONTH = Month(2026, 3)
LAST_DAY = date(2026, 12, 31)


class Sent(NamedTuple):
    series: dict[str, list[Point]]
    readings: list[tuple[str, Readings]]


class Simulation:
    def __init__(self) -> None:
        self.sites = sites()
        months = [site.contract.clock.month(MONTH) for site in self.sites]
        self.now = min(each.start for each in months)
        self.month_end = max(each.end for each in months)
        # Athens starts its month in the market's day before.
        self._unpublished = MONTH.first_day - timedelta(days=1)

    def advance(self, now: int) -> Sent:
        series: dict[str, list[Point]] = defaultdict(list)
        while self._unpublished <= last_day_published(now):
            for name, points in series_on(self._unpublished).items():
                series[name] += points
            self._unpublished += timedelta(days=1)
        window, self.now = Interval(self.now, now), now
        return Sent(
            series, [(site.contract.meter, site.readings_ending_in(window)) for site in self.sites]
        )
