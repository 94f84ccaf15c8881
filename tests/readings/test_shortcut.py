import json

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from quarterhour.events.public import ReadingTaken
from quarterhour.measures.readings import READING
from quarterhour.streaming.step import Delivery
from quarterhour_readings.shortcut import decode_sound

SOUND = {
    "meter": "m1",
    "start": "2026-03-01T00:00:00Z",
    "end": "2026-03-01T02:00:00+01:00",
    "kwh": "1.5",
}
ODD = [
    "",
    " 1",
    "1_0",
    "+1",
    "-0",
    "1e3",
    "1e99",
    "NaN",
    "sNaN",
    "Infinity",
    "0.0000005",
    "-0.0000005",
    "١",
    "measured",
    "Estimated",
    "2026-03-01T00:15:00",
    "2026-03-01 00:45Z",
    "a\tb",
    0,
    1,
    2,
    -1,
    1.0,
    0.1,
    2.5e-6,
    10**16,
    True,
    None,
    [],
    {},
]
NAMES = [*ReadingTaken.model_fields, "other"]
values = st.sampled_from(ODD) | st.decimals(-5, 10**11, places=8).map(str) | st.floats(0, 1000)


@settings(max_examples=1000)
@given(st.dictionaries(st.sampled_from(NAMES), values, max_size=2))
@example({})
def test_it_takes_nothing_that_the_model_refuses_and_reads_it_the_same(changes):
    payload = json.dumps(SOUND | changes).encode()
    ((batch, _),), rest = decode_sound([Delivery("readings", 0, 0, 77, payload)])
    try:
        event = ReadingTaken.model_validate_json(payload)
    except ValidationError:
        assert (batch.meters, len(rest)) == ([], 1)
        return
    if not (changes and rest):
        assert (batch.meters, np.frombuffer(batch.rows, READING).tolist()) == (
            [event.meter],
            [event.row(77)],
        )
