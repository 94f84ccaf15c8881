"""How every command reads files: with the same flags, and with its warnings shown."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from quarterhour.errors import InputError
from quarterhour.formats.loading import Loaded, load
from quarterhour.formats.options import ReadOptions
from quarterhour_cli.terminal import warn


def _flag(name: object) -> str:
    return f"--{str(name).replace('_', '-')}"


def _parsed(given: dict[str, str | None]) -> ReadOptions:
    try:
        return ReadOptions.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        faults = (f"{_flag(fault['loc'][0])}: {fault['msg']}" for fault in error.errors())
        raise InputError("\n".join(faults)) from None


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's `options` parameter by one flag for each field of `ReadOptions`."""
    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "options"
    ]
    flags = [
        inspect.Parameter(
            f"read_{name}",
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, typer.Option(_flag(name), help=field.description)],
        )
        for name, field in ReadOptions.model_fields.items()
    ]

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        given = {name: values.pop(f"read_{name}") for name in ReadOptions.model_fields}
        command(**values, options=_parsed(given))

    wrapper.__dict__["__signature__"] = inspect.Signature([*own, *flags])
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return wrapper


@contextmanager
def files_read(
    options: ReadOptions,
    *,
    readings: list[Path] | None = None,
    series: list[Path] | None = None,
    either: list[Path] | None = None,
) -> Iterator[Loaded]:
    with load(
        readings=readings or (), series=series or (), either=either or (), options=options
    ) as loaded:
        warn(loaded.warnings)
        yield loaded
