"""Writes meters, each only if its head and the market are still those that the work started from.

So no worker, however long it was frozen, can put an older cost over a newer one.
"""

import json
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from quarterhour.stores.costs.keys import Keys, Redis

AT_ONCE = 1000
"""Lua can pass only so many values to one command."""

_WRITE = """
local heads, stale, market = unpack(KEYS)
local version, now, log, hash = unpack(ARGV, 1, 4)
local meters, refused, written, due = {}, {}, {}, {}
for i = 5, #ARGV, 5 do meters[#meters + 1] = ARGV[i] end
if (redis.call('GET', market) or '') ~= version then return meters end
for n, stored in ipairs(redis.call('HMGET', heads, unpack(meters))) do
  local meter, old, new, entry, fields = unpack(ARGV, 5 * n, 5 * n + 4)
  if (stored or '') == old then
    if entry ~= '' then redis.call('RPUSH', log .. meter, entry) end
    if fields ~= '' then redis.call('HSET', hash .. meter, unpack(cjson.decode(fields))) end
    local k = #written
    written[k + 1], written[k + 2], due[k + 1], due[k + 2] = meter, new, now, meter
  else
    refused[#refused + 1] = meter
  end
end
if #written > 0 then
  redis.call('HSET', heads, unpack(written))
  redis.call('ZADD', stale, 'LT', unpack(due))
end
return refused
"""
# With this line, a Redis that is out of memory refuses the script before it has done any of it.
_SHEBANG = "#!lua"


class Write(NamedTuple):
    meter: str
    old_head: bytes
    new_head: bytes
    log_entry: bytes
    fields: str = ""


def fields_text(fields: Mapping[str, str]) -> str:
    return json.dumps([each for pair in fields.items() for each in pair]) if fields else ""


class MeterStore:
    def __init__(self, client: Redis, keys: Keys) -> None:
        self._keys = keys
        self._script = client.register_script(_SHEBANG + _WRITE)

    def write(self, writes: Sequence[Write], market_version: bytes) -> set[str]:
        """Takes `AT_ONCE` at most. Returns the meters that were not written."""
        if not writes:
            return set()
        keys = self._keys
        arguments = [market_version, time.time(), keys.log(""), keys.meter("")]
        refused = self._script(
            [keys.heads, keys.stale, keys.market_version],
            [*arguments, *(each for write in writes for each in write)],
        )
        return {each.decode() for each in refused}
