"""Asks each source for some days, and hands on what is new."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date

from quarterhour.errors import QuarterhourError
from quarterhour.events.public import ValuePublished
from quarterhour.measures.series import Point
from quarterhour.streaming.lifecycle import Stopping
from quarterhour.streaming.publisher import Outgoing, Publisher
from quarterhour.timeline.clocks import MARKET_CLOCK
from quarterhour_prices.fetching import operators, platforms
from quarterhour_prices.fetching.answers import Series
from quarterhour_prices.fetching.known import Known
from quarterhour_prices.fetching.settings import FetchSettings
from quarterhour_prices.fetching.source import Source
from quarterhour_prices.fetching.web import OutageError, TurnedAwayError, Web

Send = Callable[[str, Sequence[Point]], None]
_RELAYED = 0
"""The revision of a price that a platform passes on: under any file's or operator's."""
_MOST_OUTAGES = 3


@dataclass
class Outcome:
    fetched: int = 0
    new: int = 0
    faults: list[str] = field(default_factory=list)
    interrupted: bool = False
    """Something went unasked or unanswered that is worth asking again soon."""


@contextmanager
def open_sources(
    settings: FetchSettings, names: Collection[str], stop: threading.Event
) -> Iterator[list[Source]]:
    """The operators come first, so that the platforms have little left to add."""
    with ExitStack() as stack:

        def web(url: object) -> Web:
            return stack.enter_context(closing(Web(url, stop)))

        makers: dict[str, Callable[[], Source]] = {
            "omie": lambda: operators.omie(web(settings.omie_url)),
            "henex": lambda: operators.henex(web(settings.henex_url)),
            "mibgas": lambda: operators.mibgas(web(settings.mibgas_url)),
            "entsoe": lambda: platforms.entsoe(web(settings.entsoe_url), settings),
            "esios": lambda: platforms.esios(web(settings.esios_url), settings),
        }
        yield [make() for name, make in makers.items() if name in names]


def sending_to(publisher: Publisher) -> Send:
    def send(series: str, points: Sequence[Point]) -> None:
        for point in points:
            publisher.publish(Outgoing(ValuePublished.of(series, point), series))
        publisher.confirm()

    return send


def _answers(source: Source, days: Sequence[date], outcome: Outcome) -> Iterator[Series]:
    outages = 0
    for query in source.queries(days):
        try:
            answer = query.run()
        except Stopping:
            raise
        # Whatever a publisher's answer trips in a reader, the other days and sources go on.
        except Exception as error:
            cause = str(error) if isinstance(error, QuarterhourError) else repr(error)
            outcome.faults.append(f"{source.name}, {query.subject}: {cause}")
            outcome.interrupted |= isinstance(error, OutageError | TurnedAwayError)
            outages = outages + 1 if isinstance(error, OutageError) else 0
            if isinstance(error, TurnedAwayError) or outages == _MOST_OUTAGES:
                return
        else:
            outages = 0
            yield answer


def fetch(
    source: Source, days: Sequence[date], known: Known, send: Send, settings: FetchSettings
) -> Outcome:
    """Only what `send` raises gets out; the source's own faults are in the outcome."""
    outcome, wanted = Outcome(), set(days)
    for answer in _answers(source, days, outcome):
        for series, points in answer.items():
            asked = [
                replace(point, revision=_RELAYED) if series in source.relayed else point
                for point in points
                if MARKET_CLOCK.day_of(point.interval.start) in wanted
            ]
            outcome.fetched += len(asked)
            if news := known.news(series, asked, gaps_only=series in source.fills_gaps_only):
                send(series, news)
                known.add(series, news)
                outcome.new += len(news)
    outcome.faults = [settings.without_tokens(fault) for fault in outcome.faults]
    return outcome
