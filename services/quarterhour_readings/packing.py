"""Readings into batches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from quarterhour.events.batches import ReadingsAccepted
from quarterhour.events.public import ReadingTaken
from quarterhour.events.topics import partition_of
from quarterhour.measures.readings import READING, Readings
from quarterhour.streaming.publisher import Outgoing
from quarterhour.streaming.step import Received

_BATCH_ROWS = 4000


def by_meter(events: Sequence[Received]) -> Iterator[tuple[str, Readings]]:
    rows = defaultdict(list)
    for event, received in events:
        assert isinstance(event, ReadingTaken)
        rows[event.meter].append(event.row(received))
    return ((meter, np.array(each, dtype=READING)) for meter, each in rows.items())


def batches(meters: Iterable[tuple[str, Readings]], partitions: int) -> Iterator[Outgoing]:
    filling: dict[int, list[tuple[str, Readings]]] = defaultdict(list)
    sizes: dict[int, int] = defaultdict(int)
    for meter, readings in meters:
        partition = partition_of(meter, partitions)
        for first in range(0, len(readings), _BATCH_ROWS):
            part = readings[first : first + _BATCH_ROWS]
            if sizes[partition] + len(part) > _BATCH_ROWS:
                yield Outgoing(ReadingsAccepted.of(filling.pop(partition)), partition=partition)
                sizes[partition] = 0
            filling[partition].append((meter, part))
            sizes[partition] += len(part)
    for partition, parts in filling.items():
        yield Outgoing(ReadingsAccepted.of(parts), partition=partition)
