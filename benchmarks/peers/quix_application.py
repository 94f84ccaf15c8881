"""A stateful Quix Streams application, with RocksDB and a changelog topic."""

import sys
from collections.abc import Callable
from typing import Any

from quixstreams import Application, State

from benchmarks.peers.job import COMMIT_SECONDS, READY, Job

Event = dict[str, Any]


def run(job: Job, join: Callable[[Event, State], Event]) -> None:
    app = Application(
        broker_address=job.broker,
        consumer_group=job.group,
        auto_offset_reset="earliest",
        commit_interval=COMMIT_SECONDS,
        # It looks whether a commit is due only between polls.
        consumer_poll_timeout=0.02,
        consumer_extra_config={"fetch.wait.max.ms": 100},
        state_dir=sys.argv[2],
    )
    readings, costs = app.topic(job.readings), app.topic(job.costs)
    app.dataframe(readings).apply(join, stateful=True).to_topic(costs)
    print(READY, flush=True)
    app.run()
