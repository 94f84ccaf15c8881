"""What the simulated meters use. It needs only NumPy, as a peer imports it too."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

DAY = 96
Integers = NDArray[np.int64]


def watt_hours(meters: Sequence[int], quarters: range) -> Integers:
    """A row for each meter: a daily wave with noise, the same however the quarters are cut up."""
    meter, quarter = np.array(meters, np.uint64)[:, None], np.array(quarters, np.uint64)
    mixed = (meter * np.uint64(1_000_003) + quarter) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    wave = 3500 - 60 * np.abs(np.array(quarters) % DAY - DAY // 2)
    energy: Integers = wave + (mixed >> np.uint64(53)).astype(np.int64)
    return energy
