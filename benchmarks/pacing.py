"""Sends readings at a steady rate, whether or not the services keep up."""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager

from benchmarks.broker import Message
from benchmarks.messages import single_readings
from benchmarks.ours import Ours
from quarterhour.events.topics import READINGS
from quarterhour.timeline.interval import QUARTER_SECONDS

_TICK_SECONDS = 0.01
_QUARTERS_AT_THE_REAL_RATE = 2


@contextmanager
def paced(ours: Ours, messages: Sequence[Message], a_second: float) -> Iterator[list[float]]:
    """Gives a list that grows by the `time.perf_counter` at which each message is sent."""
    sent: list[float] = []
    stop = threading.Event()

    def keep_sending() -> None:
        topic, started = READINGS.name(ours.settings), time.perf_counter()
        while len(sent) < len(messages) and not stop.wait(_TICK_SECONDS):
            now = time.perf_counter()
            due = messages[len(sent) : int((now - started) * a_second) + 1]
            ours.broker.queue(topic, due)
            sent.extend([now] * len(due))
        ours.send(READINGS, [])

    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(keep_sending)
        try:
            yield sent
        finally:
            stop.set()
        sending.result()


def at_the_real_rate(ours: Ours) -> AbstractContextManager[list[float]]:
    """Each meter reports once a quarter hour. What is unsent at the end stays so."""
    meters = ours.portfolio.meters
    quarters = range(ours.read_until, ours.read_until + _QUARTERS_AT_THE_REAL_RATE)
    ours.read_until = quarters.stop
    messages = single_readings(meters, quarters, ours.settings.partitions)
    return paced(ours, messages, len(meters) / QUARTER_SECONDS)
