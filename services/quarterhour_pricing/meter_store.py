"""Writes meters, each only if its head and the market are still those that the work started from.

So no worker, however long it was frozen, can put an older cost over a newer one.
"""

import time
from collections.abc import Mapping, Sequence
from itertools import chain

import msgspec

from quarterhour.stores.costs.keys import Keys, Redis

AT_ONCE = 1000
"""Lua can pass only so many values to one command."""

# Each column travels as one argument, since the client spends a microsecond on every argument.
# With its first line, a Redis that is out of memory refuses the script before it does any of it.
_WRITE = """#!lua
local heads, stale, market = unpack(KEYS)
local version, now, log, hash, columns, olds, news, entries = unpack(ARGV)
local meters, sizes, fields = unpack(cjson.decode(columns))
if (redis.call('GET', market) or '') ~= version then return meters end
local stored, refused, written, due = redis.call('HMGET', heads, unpack(meters)), {}, {}, {}
local call, sub, find, k, old_at, new_at, entry_at = redis.call, string.sub, string.find, 0, 1, 1, 0
for n, meter in ipairs(meters) do
  local old_end, new_end = find(olds, '\\n', old_at, true), find(news, '\\n', new_at, true)
  local entry_end = entry_at + sizes[n]
  if (stored[n] or '') == sub(olds, old_at, old_end - 1) then
    if sizes[n] > 0 then call('RPUSH', log .. meter, sub(entries, entry_at + 1, entry_end)) end
    if fields[meter] then call('HSET', hash .. meter, unpack(fields[meter])) end
    written[k + 1], written[k + 2] = meter, sub(news, new_at, new_end - 1)
    due[k + 1], due[k + 2], k = now, meter, k + 2
  else
    refused[#refused + 1] = meter
  end
  old_at, new_at, entry_at = old_end + 1, new_end + 1, entry_end
end
if k > 0 then
  call('HSET', heads, unpack(written))
  call('ZADD', stale, 'LT', unpack(due))
end
return refused
"""


Write = tuple[str, bytes, bytes, bytes]
"""A meter, its old head, its new head, and an entry for its log, which may be empty."""


class MeterStore:
    """Takes `AT_ONCE` meters at most."""

    def __init__(self, client: Redis, keys: Keys) -> None:
        self._keys = keys
        self._client = client
        self._write = client.register_script(_WRITE)

    def heads(self, meters: Sequence[str]) -> list[bytes | None]:
        heads: list[bytes | None] = self._client.hmget(self._keys.heads, meters)
        return heads

    def write(
        self,
        writes: Sequence[Write],
        market_version: bytes,
        fields: Mapping[str, Mapping[str, str]] | None = None,
    ) -> set[str]:
        """`fields` are to be set in each meter's hash. Returns the meters that were not written."""
        if not writes:
            return set()
        keys = self._keys
        meters, olds, news, entries = zip(*writes, strict=True)
        pairs = {
            meter: list(chain(*each.items())) for meter, each in (fields or {}).items() if each
        }
        refused = self._write(
            [keys.heads, keys.stale, keys.market_version],
            [
                *(market_version, int(time.time()), keys.log(""), keys.meter("")),
                msgspec.json.encode([meters, list(map(len, entries)), pairs]),
                *(b"\n".join([*heads, b""]) for heads in (olds, news)),
                b"".join(entries),
            ],
        )
        return {each.decode() for each in refused}
