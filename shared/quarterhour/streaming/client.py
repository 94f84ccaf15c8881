"""Connects to Kafka, and sees that the topics are there."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from confluent_kafka import Consumer, KafkaError, KafkaException
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from quarterhour.errors import StackError
from quarterhour.events.topics import TOPICS, Topic
from quarterhour.settings import Settings

LARGEST_MESSAGE = 8 * 2**20
SESSION_SECONDS = 10
TIMEOUT_SECONDS = 10
_DAY_MS = 86_400_000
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


def _specification(topic: Topic, settings: Settings) -> NewTopic:
    config = {"message.timestamp.type": "LogAppendTime", "max.message.bytes": str(LARGEST_MESSAGE)}
    if topic.kept_days is None:
        config["cleanup.policy"] = "compact"
    else:
        config["retention.ms"] = str(topic.kept_days * _DAY_MS)
    return NewTopic(
        topic.name(settings), settings.partitions if topic.partitioned else 1, config=config
    )


def ensure_topics(settings: Settings) -> None:
    with reaching(settings):
        admin = AdminClient(
            client_config(settings, allow_auto_create_topics=settings.broker == "builtin")
        )
        present = admin.list_topics(timeout=TIMEOUT_SECONDS).topics
        lacking = [topic for topic in TOPICS if topic.name(settings) not in present]
        if settings.broker == "builtin":
            # It has no admin API, but makes any topic that it is asked about.
            for topic in lacking:
                admin.list_topics(topic.name(settings), timeout=TIMEOUT_SECONDS)
        elif lacking:
            requests = [_specification(topic, settings) for topic in lacking]
            for creation in admin.create_topics(
                requests, request_timeout=3 * TIMEOUT_SECONDS
            ).values():
                error = creation.exception()
                if error and error.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                    raise error


def delete_topics(settings: Settings) -> None:
    with reaching(settings):
        admin = AdminClient(client_config(settings))
        names = [topic.name(settings) for topic in TOPICS]
        for deletion in admin.delete_topics(names, request_timeout=TIMEOUT_SECONDS).values():
            deletion.result()


def partitions_of(client: Any, topic: Topic, settings: Settings) -> list[int]:
    name = topic.name(settings)
    with reaching(settings):
        metadata = client.list_topics(name, timeout=TIMEOUT_SECONDS).topics[name]
        if metadata.error:
            raise KafkaException(metadata.error)
    return sorted(metadata.partitions)
