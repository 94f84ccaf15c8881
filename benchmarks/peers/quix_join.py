"""Quix Streams, with one message in and out for each reading."""

from quixstreams import State

from benchmarks.peers.job import Job
from benchmarks.peers.quix_application import Event, run


def main(job: Job) -> None:
    def join(reading: Event, state: State) -> Event:
        tally = job.added(state.get("tally"), reading)
        state.set("tally", tally)
        return job.cost_event(reading["meter"], tally)

    run(job, join)


if __name__ == "__main__":
    main(Job.given())
