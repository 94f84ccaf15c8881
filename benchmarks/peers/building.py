"""Builds the peers once, in the cache, apart from the project's own environment."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.report import BenchmarkError

_HERE = Path(__file__).resolve().parent
ENVIRONMENT = {"PYTHONPATH": str(_HERE.parents[1])}
"""Lets a peer import `benchmarks`."""
_LONGEST_SECONDS = 900


def peers_python(bench: Bench) -> str:
    requirements = _HERE / "requirements.txt"

    def build(folder: Path) -> None:
        output_of([sys.executable, "-m", "venv", folder])
        output_of([folder / "bin/python", "-m", "pip", "install", "--quiet", "-r", requirements])

    return str(_built(bench, "python", [requirements], build) / "bin/python")


def kafka_streams_class_path(bench: Bench) -> str:
    project = _HERE / "kafka_streams"

    def build(folder: Path) -> None:
        shutil.copytree(project, folder)
        output_of(["mvn", "-q", "-B", "-f", folder, "compile", "dependency:copy-dependencies"])

    sources = [project / "pom.xml", *sorted(project.rglob("*.java"))]
    target = _built(bench, "kafka-streams", sources, build) / "target"
    return f"{target}/classes:{target}/dependency/*"


def output_of(command: Sequence[str | Path], given: str = "") -> str:
    done = subprocess.run(
        command,
        input=given,
        env={**os.environ, **ENVIRONMENT},
        capture_output=True,
        text=True,
        timeout=_LONGEST_SECONDS,
    )
    if done.returncode:
        said = (done.stdout + done.stderr)[-3000:]
        raise BenchmarkError(f"{' '.join(map(str, command))} failed:\n{said}")
    return done.stdout


def _built(bench: Bench, name: str, sources: Sequence[Path], build: Callable[[Path], None]) -> Path:
    digest = hashlib.sha256(b"".join([sys.version.encode(), *map(Path.read_bytes, sources)]))
    folder = bench.cache / f"peers-{name}-{digest.hexdigest()[:12]}"
    # A virtual environment cannot be renamed, so a mark says that the build is whole.
    if not (mark := folder / "built").exists():
        bench.report.tell(f"building {folder}; this is done once")
        shutil.rmtree(folder, ignore_errors=True)
        build(folder)
        mark.touch()
    return folder
