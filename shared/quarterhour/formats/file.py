"""One file on its way through a reader."""

import csv
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import PurePosixPath

from quarterhour.errors import InputError
from quarterhour.formats.options import ReadOptions
from quarterhour.formats.sources import Source
from quarterhour.formats.text import encoding_of, open_text

Row = list[str]
_HEAD_ROWS = 40
_LONGEST_LINE = 2**16


class File:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.name = source.name
        self.path = source.path
        self.options = options
        self.line: int | None = None
        """The line being read, which an error is blamed on."""
        self.warnings: dict[str, None] = {}

    @property
    def base_name(self) -> str:
        return PurePosixPath(self.name).name

    @property
    def where(self) -> str:
        return self.name if self.line is None else f"{self.name}:{self.line}"

    def warn(self, message: str) -> None:
        self.warnings[f"{self.name}: {message}"] = None

    @cached_property
    def encoding(self) -> str:
        return encoding_of(self.path)

    @cached_property
    def delimiter(self) -> str:
        """The one that most lines have. A comma comes last, since it may be a decimal mark."""
        lines = [
            re.sub(r'"[^"]*"', "", line) for line in islice(self._lines(), 200) if line.strip()
        ]
        counts = {mark: sum(mark in line for line in lines) for mark in ";\t|,"}
        most = max(counts.values())
        return next(mark for mark, count in counts.items() if count * 2 > most or mark == ",")

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not empty, by which a format is recognised."""
        return [row for _, row in islice(self.numbered_rows(), _HEAD_ROWS)]

    def numbered_rows(self) -> Iterator[tuple[int, Row]]:
        """Rows of trimmed cells, without the empty rows. This leaves `line` alone."""
        reader = csv.reader(
            self._lines(), delimiter=self.delimiter, skipinitialspace=True, strict=False
        )
        try:
            for cells in reader:
                row = [cell.strip() for cell in cells]
                if any(row) and row != ["\x1a"]:
                    yield reader.line_num, row
        except csv.Error as error:
            self.line = reader.line_num
            raise InputError(f"this is not a table ({error})") from None

    def rows(self, skip: int = 0) -> Iterator[Row]:
        """The rows after the first `skip`, keeping `line` up to date."""
        for line, row in islice(self.numbered_rows(), skip, None):
            self.line = line
            yield row
        self.line = None

    def ends_with_newline(self) -> bool:
        with self.path.open("rb") as stream:
            stream.seek(max(0, self.path.stat().st_size - 4))
            return stream.read().rstrip(b"\x00\x1a").endswith((b"\n", b"\r"))

    def _lines(self) -> Iterator[str]:
        try:
            with open_text(self.path, self.encoding) as stream:
                while line := stream.readline(_LONGEST_LINE):
                    if len(line) == _LONGEST_LINE:
                        raise InputError(
                            f"this is not a table: a line is over {_LONGEST_LINE:,} characters long"
                        )
                    yield line
        except UnicodeError:
            raise InputError(
                "this is not text that we can decode, nor a format that we know"
            ) from None
