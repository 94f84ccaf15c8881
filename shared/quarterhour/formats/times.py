"""Times as a file writes them."""

from datetime import datetime
from functools import lru_cache

from quarterhour.errors import InputError
from quarterhour.timeline.interval import quarter_of


@lru_cache(maxsize=2**16)
def parse_instant(text: str) -> int:
    """The quarter that starts at an ISO 8601 time with a zone."""
    try:
        moment = datetime.fromisoformat(text.upper().replace(" UTC", "Z").replace("/", "-"))
    except ValueError:
        raise InputError(f"{text!r} is not a time like 2025-10-01T00:15:00+02:00") from None
    return quarter_of(moment)
