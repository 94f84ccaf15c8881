"""The topics, what each carries, and who reads it."""

import zlib
from dataclasses import dataclass

from quarterhour.events.base import Event
from quarterhour.events.batches import CostsUpdated, ReadingsAccepted, SeriesDayPublished
from quarterhour.events.public import EventRefused, ReadingTaken, ValuePublished
from quarterhour.events.reference import ClockAdvanced, ContractRegistered, FigureRegistered
from quarterhour.settings import Settings


@dataclass(frozen=True)
class Topic:
    suffix: str
    event: type[Event]
    kept_days: int | None = None
    """None keeps the last event of each key for good."""
    partitioned: bool = False

    def name(self, settings: Settings) -> str:
        return f"{settings.namespace}.{self.suffix}"


READINGS = Topic("readings", ReadingTaken, kept_days=30, partitioned=True)
PRICES = Topic("prices", ValuePublished, kept_days=30)
DEAD_LETTERS = Topic("dead-letters", EventRefused, kept_days=36_500)
READING_BATCHES = Topic("reading-batches", ReadingsAccepted, kept_days=100, partitioned=True)
SERIES = Topic("series", SeriesDayPublished)
CONTRACTS = Topic("contracts", ContractRegistered, partitioned=True)
FIGURES = Topic("figures", FigureRegistered)
CLOCK = Topic("clock", ClockAdvanced)
COSTS = Topic("costs", CostsUpdated, kept_days=7, partitioned=True)

TOPICS = (READINGS, PRICES, DEAD_LETTERS, READING_BATCHES, SERIES, CONTRACTS, FIGURES, CLOCK, COSTS)
TOPIC_OF = {topic.event: topic for topic in TOPICS}

_RATING_INPUTS = (CONTRACTS, FIGURES, SERIES, READING_BATCHES)
# Upstream services come first: whoever waits for them all must wait in this order.
INPUTS = {
    "readings": (READINGS,),
    "prices": (PRICES,),
    "pricing": _RATING_INPUTS,
    "billing": (*_RATING_INPUTS, CLOCK),
}


def group_of(service: str, settings: Settings) -> str:
    return f"{settings.namespace}.{service}"


def partition_of(key: str, partitions: int) -> int:
    return zlib.crc32(key.encode()) % partitions
