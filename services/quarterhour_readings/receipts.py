"""When each file's content was first received.

Between versions of equal rank, the one received later counts. A file that comes again gets its
first time again, so it cannot undo a correction that came in between.
"""

from confluent_kafka import OFFSET_BEGINNING, Consumer, TopicPartition

from quarterhour.events.batches import FileReceived
from quarterhour.events.topics import RECEIPTS, group_of
from quarterhour.settings import Settings
from quarterhour.streaming.client import TIMEOUT_SECONDS, BrokerUnavailableError, new_consumer
from quarterhour.streaming.publisher import Outgoing, Publisher


class Receipts:
    def __init__(self, settings: Settings, publisher: Publisher) -> None:
        self._settings = settings
        self._publisher = publisher
        self._reader: Consumer | None = None
        self._first: dict[bytes, int] = {}

    def received(self, digest: str, name: str) -> int:
        """The topic is read in order, so all workers agree, also when two take a file at once."""
        key = digest.encode()
        if key not in self._first:
            self._publisher.publish(Outgoing(FileReceived(digest=digest, name=name), digest))
            self._publisher.confirm()
        while key not in self._first:
            message = self._assigned().poll(TIMEOUT_SECONDS)
            if message is None or message.error():
                raise BrokerUnavailableError(f"Kafka at {self._settings.kafka} does not answer")
            self._first.setdefault(message.key() or b"", message.timestamp()[1])
        return self._first[key]

    def close(self) -> None:
        if self._reader is not None:
            self._reader.close()

    def _assigned(self) -> Consumer:
        if self._reader is None:
            self._reader = new_consumer(self._settings, group_of("reader", self._settings))
            self._reader.assign(
                [TopicPartition(RECEIPTS.name(self._settings), 0, OFFSET_BEGINNING)]
            )
        return self._reader
