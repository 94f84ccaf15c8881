"""The processes of each streaming peer."""

import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.peers.building import ENVIRONMENT, kafka_streams_class_path, peers_python
from benchmarks.peers.job import READY
from quarterhour_cli.stack.children import Child

Launch = Callable[[Bench, Path], list[Child]]
"""Takes the file with the `Job`, in a folder that is named for its consumer group."""


def faust_join(bench: Bench, job: Path) -> list[Child]:
    bench.broker.create(f"{job.parent.name}-tallies-changelog", cleanup="compact")
    # The very Faust that we run on.
    return _python_workers(bench, sys.executable, "faust_join", job)


def quix_join(bench: Bench, job: Path) -> list[Child]:
    return _python_workers(bench, peers_python(bench), "quix_join", job)


def quix_backfill(bench: Bench, job: Path) -> list[Child]:
    return _python_workers(bench, peers_python(bench), "quix_backfill", job)


def kafka_streams_join(bench: Bench, job: Path) -> list[Child]:
    java = ["java", "-Xms1g", "-Xmx1g", "-XX:+UseParallelGC"]
    program = ["-cp", kafka_streams_class_path(bench), "RunningCosts"]
    arguments = [str(job), str(job.with_name("state")), str(bench.peer_workers)]
    return [Child("kafka-streams", [*java, *program, *arguments], job.parent, READY)]


def _python_workers(bench: Bench, python: str, module: str, job: Path) -> list[Child]:
    command = [python, "-m", f"benchmarks.peers.{module}", str(job)]
    names = (f"{module}-{number}" for number in range(bench.peer_workers))
    return [
        Child(name, [*command, str(job.with_name(name))], job.parent, READY, ENVIRONMENT)
        for name in names
    ]
