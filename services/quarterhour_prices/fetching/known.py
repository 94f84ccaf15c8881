"""The values that are already published, by which a fetched one is news or not."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

from pydantic import ValidationError

from quarterhour.events.arrivals import points_in
from quarterhour.events.batches import SeriesDayPublished
from quarterhour.measures.series import Point, by_utc_day, current_points, laid_out
from quarterhour.timeline.clocks import MARKET_CLOCK
from quarterhour.timeline.interval import Interval

_NOON = 48


class Known:
    def __init__(self, series_topic: Iterable[bytes] = ()) -> None:
        # A day is unpacked only when it is looked at, which most of a long history never is.
        self._packed: dict[tuple[str, int], bytes] = {}
        self._days: dict[tuple[str, int], list[Point]] = {}
        self._received = 0
        for payload in series_topic:
            try:
                event = SeriesDayPublished.model_validate_json(payload)
            except ValidationError:
                continue  # Pricing and billing dead-letter it.
            self._packed[event.series, event.day] = payload
            self._received = max(self._received, *event.received)

    def add(self, series: str, points: Iterable[Point]) -> None:
        self._received += 1
        stamped = (replace(point, received=self._received) for point in points)
        for day, arrived in by_utc_day(stamped).items():
            self._days[series, day] = current_points(
                [*self._day(series, day), *arrived], Interval.utc_day(day)
            )

    def news(self, series: str, points: Iterable[Point], *, gaps_only: bool) -> list[Point]:
        """Those that would change something: a value, or how high it ranks."""
        news = []
        for day, arrived in by_utc_day(points).items():
            whole = Interval.utc_day(day)
            for old, new in zip(
                self._laid_out(series, whole), laid_out(arrived, whole), strict=True
            ):
                if new and (old is None or (not gaps_only and _replaces(new, old))):
                    news.append(new)
        return list(dict.fromkeys(news))

    def lacks(self, series: str, day: date) -> bool:
        """A gas day runs from 06:00 to 06:00, and is there if its one value is."""
        whole = MARKET_CLOCK.days(day, day)
        quarters = self._laid_out(series, whole)
        at_noon = quarters[_NOON]
        return not (all(quarters) or (at_noon and len(at_noon.interval) > _NOON))

    def first_day(self, series: str) -> date | None:
        """The first whole market day of the series, as the topic has it."""
        days = [day for name, day in self._packed if name == series]
        if not days:
            return None
        start = min(point.interval.start for point in self._day(series, min(days)))
        return MARKET_CLOCK.day_of(start - 1) + timedelta(days=1)

    def _day(self, series: str, day: int) -> list[Point]:
        if (series, day) not in self._days:
            self._days[series, day] = points_in(self._packed.get((series, day)))
        return self._days[series, day]

    def _laid_out(self, series: str, span: Interval) -> list[Point | None]:
        return laid_out((each for day in span.utc_days() for each in self._day(series, day)), span)


def _replaces(new: Point, old: Point) -> bool:
    if new.revision != old.revision:
        return new.revision > old.revision
    return (new.in_base_units, new.unit.dimension) != (old.in_base_units, old.unit.dimension)
