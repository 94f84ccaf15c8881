"""Figures go to standard output as they come, and progress and failures to standard error."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager


class BenchmarkError(Exception):
    """A measurement cannot be trusted, or cannot be made."""


class Report:
    def __init__(self) -> None:
        self.figures: dict[str, float] = {}
        self.failures: dict[str, str] = {}
        self._started = time.monotonic()

    def figure(self, key: str, value: float) -> None:
        self.figures[key] = round(value) if value >= 1000 else float(f"{value:.3g}")
        print(f"{key:<48}{self.figures[key]:>12,}", flush=True)

    def tell(self, text: str) -> None:
        print(f"[{time.monotonic() - self._started:5.0f} s] {text}", file=sys.stderr, flush=True)

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """A failure is shown and remembered, and leaves the other measurements to go on."""
        self.tell(name)
        try:
            yield
        except Exception as error:
            traceback.print_exc()
            self.failures[name] = f"{type(error).__name__}: {error}".splitlines()[0]
            self.tell(f"FAILED: {name}")
