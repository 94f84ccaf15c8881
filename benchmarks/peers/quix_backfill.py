"""Quix Streams, with one message in and out for each meter-day, which NumPy prices at once."""

from base64 import b64decode

import numpy as np
from quixstreams import State

from benchmarks.peers.job import Job
from benchmarks.peers.quix_application import Event, run

# The fields that it needs of `quarterhour.measures.readings.READING`.
_ROW = np.dtype(
    {"names": ["start", "energy"], "formats": ["<i8", "<i8"], "offsets": [0, 16], "itemsize": 49}
)


def main(job: Job) -> None:
    prices = np.array(job.prices)

    def join(day: Event, state: State) -> Event:
        rows = np.frombuffer(b64decode(day["rows"], b"-_"), _ROW)
        until, energy, cost = tally = state.get("tally", [0, 0, 0])
        starts, energies = rows["start"], rows["energy"]
        if starts[0] >= until:
            cost += int(energies @ prices[starts - job.first_quarter])
            tally = [int(starts[-1]) + 1, energy + int(energies.sum()), cost]
            state.set("tally", tally)
        return job.cost_event(day["meters"][0], tally)

    run(job, join)


if __name__ == "__main__":
    main(Job.given())
