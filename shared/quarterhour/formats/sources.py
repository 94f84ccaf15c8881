"""Finds the files in a folder or archive. Nothing is ever unpacked under a name from an archive."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from quarterhour.errors import InputError

MOST_UNPACKED_BYTES = 8 * 2**30
DEEPEST_ARCHIVE = 3
_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}


@dataclass(frozen=True)
class Source:
    name: str
    """As the user knows it, like `prices.zip/marginalpdbc_20220101.1`."""
    path: Path
    """Where its bytes are, until the next source is asked for."""


def sources_in(path: Path) -> Iterator[Source]:
    found = False
    for file in _files(path):
        for source in _unpacked(Source(str(file), file), 0, [MOST_UNPACKED_BYTES]):
            found = True
            yield source
    if not found:
        raise InputError(f"{path}: there are no files in it")


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _CLUTTER


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not path.is_dir():
        return [path]
    inside = (each for each in sorted(path.rglob("*")) if not each.is_dir())
    return [each for each in inside if not any(map(_is_clutter, each.relative_to(path).parts))]


def _unpacked(source: Source, depth: int, allowance: list[int]) -> Iterator[Source]:
    try:
        with source.path.open("rb") as stream:
            if stream.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
                yield source
                return
        if depth == DEEPEST_ARCHIVE:
            raise InputError(f"{source.name}: archives are nested more than {DEEPEST_ARCHIVE} deep")
        with zipfile.ZipFile(source.path) as archive:
            allowance[0] -= sum(member.file_size for member in archive.infolist())
            if allowance[0] < 0:
                raise InputError(
                    f"{source.name}: it unpacks to over {MOST_UNPACKED_BYTES >> 30} GiB"
                )
            for member in sorted(archive.infolist(), key=lambda each: each.filename):
                parts = [part for part in PurePosixPath(member.filename).parts if part != ".."]
                if member.is_dir() or any(map(_is_clutter, parts)):
                    continue
                with archive.open(member) as packed, tempfile.NamedTemporaryFile() as copy:
                    shutil.copyfileobj(packed, copy)
                    copy.flush()
                    inner = Source(f"{source.name}/{member.filename}", Path(copy.name))
                    yield from _unpacked(inner, depth + 1, allowance)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise InputError(
            f"{source.name}: the archive is damaged, cut off or locked ({error})"
        ) from None
    except OSError as error:
        raise InputError(f"{source.name}: {error.strerror or error}") from None
