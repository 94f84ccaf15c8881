"""Lets other commands find the stack that `quarterhour up` is running."""

import fcntl
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from quarterhour.errors import StackError
from quarterhour.settings import Settings, load_settings

_FILE = "stack.json"
_SHARED = {"kafka", "redis", "ledger", "namespace", "broker"}


@contextmanager
def claimed(settings: Settings) -> Iterator[Callable[[Settings], None]]:
    """Locks the data folder, and gives the function that announces the stack's addresses."""
    path = settings.data / _FILE
    try:
        settings.data.mkdir(parents=True, exist_ok=True, mode=0o700)
        path.touch(mode=0o600)
    except OSError as error:
        raise StackError(f"QUARTERHOUR_DATA: {settings.data}: {error.strerror}") from None
    with path.open("r+") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StackError(f"another `quarterhour up` is using {settings.data}") from None

        def announce(running: Settings) -> None:
            file.write(running.model_dump_json(include=_SHARED))
            file.flush()

        file.truncate(0)
        yield announce


def client_settings() -> Settings:
    """The environment's settings, filled in from a running `up` unless they name a Kafka."""
    settings = load_settings()
    try:
        with (settings.data / _FILE).open() as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                announced = json.loads(file.read() or "{}")
                if settings.kafka in (None, announced.get("kafka")):
                    given = settings.model_fields_set
                    return settings.changed(
                        **{k: v for k, v in announced.items() if k not in given}
                    )
    except FileNotFoundError:
        pass
    return settings
