"""Where topics end, and how far the services have come."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, TopicPartition

from quarterhour.events.topics import INPUTS, Topic, group_of
from quarterhour.settings import Settings
from quarterhour.streaming.client import (
    TIMEOUT_SECONDS,
    BrokerUnavailableError,
    new_consumer,
    partitions_of,
    reaching,
)
from quarterhour.streaming.plain_worker import delivery_of
from quarterhour.streaming.step import Delivery, Offsets


class Progress:
    """Looks at consumer groups without joining them."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._consumers: dict[str, Consumer] = {}

    def catch_up(self, services: Iterable[str], meanwhile: Callable[[], None]) -> None:
        """Returns once each service in turn has dealt with all that it had been sent by then."""
        for service in services:
            ends = self._ends(service)
            while self._behind(service, ends):
                meanwhile()
                time.sleep(0.05)

    def lag(self, service: str) -> int:
        return self._behind(service, self._ends(service))

    def close(self) -> None:
        for consumer in self._consumers.values():
            consumer.close()

    def _consumer(self, service: str) -> Consumer:
        if service not in self._consumers:
            self._consumers[service] = new_consumer(
                self._settings, group_of(service, self._settings)
            )
        return self._consumers[service]

    def _ends(self, service: str) -> Offsets:
        """Only of the partitions that hold something."""
        consumer, ends = self._consumer(service), {}
        for topic in INPUTS[service]:
            name = topic.name(self._settings)
            for partition in partitions_of(consumer, topic, self._settings):
                with reaching(self._settings):
                    low, high = consumer.get_watermark_offsets(
                        TopicPartition(name, partition), TIMEOUT_SECONDS
                    )
                if high > low:
                    ends[name, partition] = high
        return ends

    def _behind(self, service: str, ends: Offsets) -> int:
        if not ends:
            return 0
        with reaching(self._settings):
            committed = self._consumer(service).committed(
                [TopicPartition(*key) for key in ends], TIMEOUT_SECONDS
            )
        return sum(
            max(0, ends[each.topic, each.partition] - max(each.offset, 0)) for each in committed
        )


def read_topic(topic: Topic, settings: Settings) -> Iterator[Delivery]:
    """Everything that is in a topic now, without committing anything."""
    reader = new_consumer(settings, group_of("reader", settings), enable_partition_eof=True)
    with closing(reader), reaching(settings):
        unread = set(partitions_of(reader, topic, settings))
        reader.assign(
            [TopicPartition(topic.name(settings), each, OFFSET_BEGINNING) for each in unread]
        )
        while unread:
            message = reader.poll(TIMEOUT_SECONDS)
            if message is None:
                raise BrokerUnavailableError(f"Kafka at {settings.kafka} does not answer")
            error = message.error()
            if error is None:
                yield delivery_of(message)
            elif error.code() == KafkaError._PARTITION_EOF:
                unread.discard(message.partition() or 0)
            else:
                raise KafkaException(error)
