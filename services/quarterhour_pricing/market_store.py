"""Series and regulated figures in Redis, shared by all workers."""

from collections.abc import Mapping, Sequence
from uuid import uuid4

from quarterhour.events.arrivals import entries_in, merged_series_day, points_in
from quarterhour.events.reference import FigureRegistered
from quarterhour.measures.series import Point
from quarterhour.rating.market import Market
from quarterhour.rating.needs import Markets, Needs
from quarterhour.stores.costs.keys import Keys, Redis
from quarterhour.timeline.interval import Interval


class MarketStore:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys
        self._markets = Markets()

    def add(
        self, series: Mapping[tuple[str, int], Sequence[Point]], figures: Sequence[FigureRegistered]
    ) -> None:
        keys = self._keys

        def transaction(pipe: Redis) -> None:
            days = [
                merged_series_day(name, day, pipe.hget(keys.series(name), day), points)
                for (name, day), points in series.items()
            ]
            pipe.multi()
            for event in days:
                pipe.hset(keys.series(event.series), event.day, event.model_dump_json())
            for figure in figures:
                pipe.hset(keys.figures, figure.key, figure.model_dump_json())
            pipe.set(keys.market_version, uuid4().hex)

        self._client.transaction(transaction, keys.market_version)

    def market(self, needs: Needs, version: bytes | None) -> Market:
        return self._markets.get(
            needs, version, self._series, lambda: entries_in(self._client.hvals(self._keys.figures))
        )

    def _series(self, name: str, interval: Interval) -> list[Point]:
        days = self._client.hmget(self._keys.series(name), list(interval.utc_days()))
        return [point for day in days for point in points_in(day)]
