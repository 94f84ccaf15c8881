import threading
from collections.abc import Iterator, Sequence

from quarterhour.events.topics import READING_BATCHES
from quarterhour.settings import Settings
from quarterhour.streaming import plain_worker
from quarterhour.streaming.publisher import Outgoing, Publisher
from quarterhour.streaming.step import Received, Step
from quarterhour_readings.packing import batches, by_meter


def run(settings: Settings, stop: threading.Event) -> None:
    publisher = Publisher(settings, stop)

    def handle(events: Sequence[Received]) -> Iterator[Outgoing]:
        return batches(by_meter(events), publisher.partitions(READING_BATCHES))

    plain_worker.run(Step("readings", settings, handle, publisher, stop))
