"""The layout of Redis, and the way in."""

from dataclasses import dataclass
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from quarterhour.errors import InputError, StackError
from quarterhour.settings import Settings

FORMAT = 1
# Redis answers a full disk, full memory or a failover with an error, and all of them pass.
OUTAGES = (redis.RedisError,)
Redis = Any
"""redis-py types each reply as perhaps awaitable, which helps no synchronous caller."""


@dataclass(frozen=True)
class Keys:
    namespace: str

    def _key(self, *parts: str) -> str:
        return ":".join((self.namespace, *parts))

    @property
    def format(self) -> str:
        return self._key("format")

    @property
    def market_version(self) -> str:
        """A token that changes with every series value or figure."""
        return self._key("market-version")

    @property
    def figures(self) -> str:
        """Hash of a user's regulated entries."""
        return self._key("figures")

    @property
    def meters(self) -> str:
        """Set of every meter with a reading or a contract."""
        return self._key("meters")

    def series(self, name: str) -> str:
        """Hash from UTC day to its values."""
        return self._key("series", name)

    def users_of(self, series: str) -> str:
        """Set of the meters whose contracts name a series."""
        return self._key("users", series)

    def registration(self, contract: str) -> str:
        """Hash with a contract's `meter`, and when it was `received`."""
        return self._key("registration", contract)

    def contracts(self, meter: str) -> str:
        """Hash from contract id to its source."""
        return self._key("contracts", meter)

    def readings(self, meter: str) -> str:
        """Hash from UTC day to its packed readings."""
        return self._key("readings", meter)

    def costs(self, meter: str) -> str:
        """Hash from `PERIOD/CONTRACT` to its running cost."""
        return self._key("costs", meter)


def connect(settings: Settings) -> Redis:
    try:
        # No retries in the client: one inside a transaction would lose its WATCH.
        return redis.Redis.from_url(
            settings.redis_url,
            socket_timeout=10,
            socket_connect_timeout=3,
            retry=Retry(NoBackoff(), 0),
        )
    except ValueError as error:
        raise InputError(f"QUARTERHOUR_REDIS: {error}") from None


def check_format(client: Redis, keys: Keys) -> None:
    stored = client.get(keys.format)
    if stored is not None and int(stored) != FORMAT:
        raise StackError(
            f"Redis holds format {int(stored)}, but this release reads {FORMAT}; "
            "upgrade quarterhour"
        )
