"""How every command reads files: with the same flags, a progress bar, and its warnings shown."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic import ValidationError

from quarterhour.errors import InputError
from quarterhour.formats.documents import read_figures, read_mapping
from quarterhour.formats.loading import Loaded, load
from quarterhour.formats.options import ReadOptions, flag
from quarterhour.tariffs.regulated import FigureEntry, doubt_about
from quarterhour_cli.terminal import printable, warn

if TYPE_CHECKING:
    from rich.progress import Progress

_MAPPING = "A YAML file with any of the flags below as keys, for a table of your own."


def _parsed(mapping: str | None, given: dict[str, str | None]) -> ReadOptions:
    """A flag overrides the mapping file."""
    saved = read_mapping(Path(mapping)).model_dump(exclude_none=True) if mapping else {}
    try:
        return ReadOptions.model_validate(saved | {k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        faults = (
            f"{flag(fault['loc'][0])}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise InputError("\n".join(faults)) from None


def _parameter(name: str, about: str | None) -> inspect.Parameter:
    option = typer.Option(flag(name), help=about, metavar="FILE" if name == "mapping" else "TEXT")
    return inspect.Parameter(
        f"read_{name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[str | None, option],
    )


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's `options` parameter by --mapping and a flag for each read option."""
    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "options"
    ]
    flags = [
        _parameter("mapping", _MAPPING),
        *(_parameter(name, field.description) for name, field in ReadOptions.model_fields.items()),
    ]

    @functools.wraps(command)
    def wrapper(read_mapping: str | None, **values: Any) -> None:
        given = {name: values.pop(f"read_{name}") for name in ReadOptions.model_fields}
        command(**values, options=_parsed(read_mapping, given))

    wrapper.__dict__["__signature__"] = inspect.Signature([*own, *flags])
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return wrapper


class _Bar:
    """Appears at the first report, so that small files neither show it nor import Rich."""

    def __init__(self) -> None:
        self._progress: Progress | None = None

    def __call__(self, name: str, share: float) -> None:
        if not sys.stderr.isatty():
            return
        if self._progress is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                TaskProgressColumn(),
            )
            self._progress = Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._progress.add_task(printable(name), total=1)
            self._progress.start()
        self._progress.update(
            self._progress.task_ids[0], description=printable(name), completed=share
        )

    def close(self) -> None:
        if self._progress:
            self._progress.stop()


@contextmanager
def files_read(
    options: ReadOptions,
    *,
    readings: list[Path] | None = None,
    series: list[Path] | None = None,
    either: list[Path] | None = None,
) -> Iterator[Loaded]:
    with ExitStack() as stack:
        with closing(_Bar()) as bar:
            loading = load(
                readings=readings or (),
                series=series or (),
                either=either or (),
                options=options,
                progress=bar,
            )
            loaded = stack.enter_context(loading)
        warn(loaded.warnings)
        yield loaded


def figures_read(paths: list[Path] | None) -> list[FigureEntry]:
    entries = read_figures(paths or ())
    warn(dict.fromkeys(filter(None, map(doubt_about, entries))))
    return entries
