"""Connects to Kafka."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from confluent_kafka import Consumer, KafkaException

from quarterhour.errors import StackError
from quarterhour.events.topics import Topic
from quarterhour.settings import Settings

LARGEST_MESSAGE = 8 * 2**20
SESSION_SECONDS = 10
TIMEOUT_SECONDS = 10
# Without a handler, Python would print librdkafka's reconnection chatter in a command's output.
_logger = logging.getLogger("quarterhour.librdkafka")
_logger.addHandler(logging.NullHandler())


class BrokerUnavailableError(StackError):
    """Kafka did not answer. Services retry; commands report it."""


@contextmanager
def reaching(settings: Settings) -> Iterator[None]:
    try:
        yield
    except KafkaException as error:
        raise BrokerUnavailableError(f"Kafka at {settings.kafka}: {error.args[0].str()}") from None


def client_config(settings: Settings, **extra: Any) -> dict[str, Any]:
    own = {name.replace("_", "."): value for name, value in extra.items()}
    return {
        "bootstrap.servers": settings.kafka_address,
        "reconnect.backoff.max.ms": 1000,
        "logger": _logger,
        **settings.kafka_options,
        **own,
    }


def new_consumer(settings: Settings, group: str, **extra: Any) -> Consumer:
    return Consumer(
        client_config(
            settings,
            group_id=group,
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            session_timeout_ms=SESSION_SECONDS * 1000,
            heartbeat_interval_ms=1000,
            fetch_wait_max_ms=100,
            **extra,
        )
    )


def partitions_of(client: Any, topic: Topic, settings: Settings) -> list[int]:
    name = topic.name(settings)
    with reaching(settings):
        metadata = client.list_topics(name, timeout=TIMEOUT_SECONDS).topics[name]
        if metadata.error:
            raise KafkaException(metadata.error)
    return sorted(metadata.partitions)
