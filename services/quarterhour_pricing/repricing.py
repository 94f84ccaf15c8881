"""Reprices the meters that a change in the market touches, beside the live readings."""

from collections.abc import Callable, Iterable, Mapping

from quarterhour.stores.costs.head import decoded
from quarterhour.stores.costs.keys import Keys, Redis
from quarterhour.timeline.interval import Interval
from quarterhour_pricing.market_store import EVERYTHING, span_of
from quarterhour_pricing.pricer import Pricer
from quarterhour_pricing.retallying import Change
from quarterhour_pricing.tallies import Update

_AT_ONCE = 500
# The lease only saves work: two workers that reprice a meter reach the same result.
_LEASE_MS = 10_000
_FINISH = """
for i = 1, #ARGV, 2 do
  local unchanged = redis.call('HGET', KEYS[1], ARGV[i]) == ARGV[i + 1]
  if unchanged then redis.call('HDEL', KEYS[1], ARGV[i]) end
end
redis.call('DEL', KEYS[2])
"""


class Repricer:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._client = client
        self._keys = keys
        self._pricer = Pricer(client, keys)
        self._finish = client.register_script(_FINISH)

    def work(self, publish: Callable[[Iterable[Update]], None]) -> bool:
        """A job goes only once all its meters are published. False if there is none."""
        client, keys = self._client, self._keys
        jobs = client.hgetall(keys.repricing)
        if not jobs or not client.set(keys.repricer, "", nx=True, px=_LEASE_MS):
            return False
        change = Change(repriced={name.decode(): span_of(job) for name, job in jobs.items()})
        meters = list(self._touched_from(change.repriced).items())
        for first in range(0, len(meters), _AT_ONCE):
            since = dict(meters[first : first + _AT_ONCE])
            heads = zip(since, client.hmget(keys.heads, list(since)), strict=True)
            touched = (meter for meter, head in heads if head and decoded(head).upto > since[meter])
            publish(self._pricer.retally(dict.fromkeys(touched, change)))
            client.pexpire(keys.repricer, _LEASE_MS)
        self._finish(
            [keys.repricing, keys.repricer], [each for job in jobs.items() for each in job]
        )
        return True

    def _touched_from(self, repriced: Mapping[str, Interval]) -> dict[str, int]:
        """For each meter, the quarter past which it must be read to be touched."""
        if EVERYTHING in repriced:
            return dict.fromkeys(
                (each.decode() for each in self._client.hkeys(self._keys.heads)), 0
            )
        since: dict[str, int] = {}
        for name, span in repriced.items():
            # A price holds for a whole hour where a contract asks for hourly means.
            hour = span.start - span.start % 4
            for meter, looks_ahead in self._client.hscan_iter(
                self._keys.users_of(name), count=5000
            ):
                first = 0 if int(looks_ahead) else hour
                since[meter.decode()] = min(first, since.get(meter.decode(), first))
        return since
