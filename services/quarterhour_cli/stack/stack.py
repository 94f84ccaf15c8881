"""Brings a whole stack up, and down again."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from quarterhour.events.topics import INPUTS
from quarterhour.settings import Settings
from quarterhour.streaming.client import delete_topics, ensure_topics
from quarterhour_cli.stack.children import Child, Supervisor
from quarterhour_cli.stack.stores import broker, redis_server

Report = Callable[[str], None]


@dataclass(frozen=True)
class Stack:
    settings: Settings
    """With the addresses of what was started."""
    children: Supervisor


def service(name: str, settings: Settings) -> Child:
    # -P, or a file in the working folder could stand in for a module.
    command = [sys.executable, "-P", "-m", "quarterhour_cli", "serve", name]
    return Child(name, command, settings.data, '"event": "started"', settings.environment())


@contextmanager
def kept_stack(settings: Settings, report: Report) -> Iterator[Stack]:
    with _stores(settings, report, kept=True) as stack:
        stack.children.start(*(service(name, stack.settings) for name in INPUTS))
        yield stack


@contextmanager
def throwaway_stack(settings: Settings, report: Report) -> Iterator[Stack]:
    """Touches none of the user's data, and bills by the clock events that it is sent."""
    with tempfile.TemporaryDirectory(prefix="quarterhour-") as folder:
        own = settings.changed(
            data=Path(folder),
            redis=None,
            ledger=None,
            namespace=f"throwaway-{uuid4().hex[:8]}",
            clock="simulated",
            grace_hours=0,
            settle_seconds=0,
        )
        with _stores(own, report, kept=False) as stack:
            services = [service(name, stack.settings) for name in INPUTS]
            try:
                stack.children.start(*services)
                yield stack
            finally:
                stack.children.stop(*services, gently=False)
                if settings.kafka and settings.broker != "builtin":
                    delete_topics(stack.settings)


@contextmanager
def _stores(settings: Settings, report: Report, *, kept: bool) -> Iterator[Stack]:
    settings = settings.changed(data=settings.data.resolve())
    with ExitStack() as closing:
        settings, kafka = broker(settings, settings.data, closing, report, kept=kept)
        settings, redis = redis_server(settings, settings.data, kept=kept)
        children = Supervisor(report)
        closing.callback(children.close, gently=kept)
        children.start(*kafka, *redis)
        ensure_topics(settings)
        yield Stack(settings, children)
