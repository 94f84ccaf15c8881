"""A table whose columns are found by their labels, however those are spelled."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from quarterhour.errors import InputError
from quarterhour.formats.file import File, Row
from quarterhour.formats.header import Header
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.text import folded
from quarterhour.formats.times import Times

_NO_VALUE = {"", "-", "--", "null", "n/a", "n/d", "sin dato", "sin datos", "sem dados"}
_MEASURED = {"r", "real", "m", "measured", "actual", "medida", "medido"}
_ESTIMATED = {"e", "estimated", "estimate", "estimada", "estimado", "estimativa"}


def label(text: str) -> str:
    """Its letters and digits alone, so that `Consumo (kWh)` is `consumo_kwh`."""
    return re.sub(r"[\W_]+", "", folded(text))


def is_measured(quality: str | None, file: File) -> bool:
    """None stands for a table that has no such column."""
    if quality is None or (word := folded(quality)) in _MEASURED:
        return True
    if word not in _ESTIMATED:
        file.warn_of_row(
            f"the quality {quality!r} is neither real nor estimated, so it counts as estimated",
            kind="quality",
        )
    return False


def has_value(text: str, file: File) -> bool:
    """A missing value is never zero. Billing names the gap that it leaves."""
    if not text[:1].isdigit() and folded(text) in _NO_VALUE:
        file.warn_of_row("the row has no value, and is left out")
        return False
    return True


class Table:
    def __init__(
        self, header: Header, columns: Mapping[str, int | None], rivals: Sequence[str] = ()
    ) -> None:
        self._rivals = rivals
        self.header = header
        self.file = header.file
        self.columns = {key: column for key, column in columns.items() if column is not None}

    @classmethod
    def find(
        cls, file: File, patterns: Mapping[str, str], required: Collection[str]
    ) -> "Table | None":
        """`patterns` has a regular expression for the label of each column."""
        for position, row in enumerate(file.head):
            labels = [label(cell) for cell in row]
            found = {
                key: [n for n, each in enumerate(labels) if re.fullmatch(pattern, each)]
                for key, pattern in patterns.items()
            }
            if all(found[key] for key in required):
                columns = {key: each[0] for key, each in found.items() if each}
                rivals = next((each for each in found.values() if len(each) > 1), [])
                return cls(Header.at(file, position), columns, [row[n] for n in rivals])
        return None

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def rows(self) -> Iterator[Row]:
        if self._rivals:
            names = " and ".join(map(repr, self._rivals))
            raise InputError(f"the columns {names} stand for the same; keep one")
        return self.header.rows()

    def first_cells(self, key: str) -> list[str]:
        rows = self.file.head[self.header.position + 1 :]
        return [self.text(row, key) for row in rows if len(row) > self.columns[key]]

    def cell(self, row: Row, key: str) -> str | None:
        column = self.columns.get(key)
        return None if column is None else row[column]

    def text(self, row: Row, key: str) -> str:
        column = self.columns.get(key)
        return "" if column is None else row[column]

    def name(self, key: str) -> str:
        return self.file.head[self.header.position][self.columns[key]]

    def titled(self, name: str) -> str | None:
        """What a title row such as `CPE; PT0002...` or `CPE: PT0002...` gives for `name`."""
        for row in self.file.head[: self.header.position]:
            cells = [part.strip() for cell in row for part in cell.split(":", 1) if part.strip()]
            if len(cells) > 1 and label(cells[0]) == name:
                return cells[1]
        return None

    def numbers(self, *keys: str, usual: str | None = None) -> Numbers:
        columns = [self.columns.get(key) for key in keys]
        if len(self.header.names) - 1 in columns:
            self.file.warn_if_cut()
        return Numbers(self.file, columns, skip=self.header.position + 1, usual=usual)

    def times(self, *keys: str, usual: str | None = None) -> Times:
        columns = [self.columns.get(key) for key in keys]
        return Times(self.file, columns, skip=self.header.position + 1, usual=usual)


def kwh_of_gas(volume: Decimal, kwh_per_m3: Decimal | None) -> Decimal:
    if kwh_per_m3 is None:
        raise InputError(
            "the volume has no conversion factor; add a column kwh_per_m3 or pass --kwh-per-m3"
        )
    if not 1 <= kwh_per_m3 <= 1000:
        raise InputError(f"kwh_per_m3 is {kwh_per_m3}; for natural gas it is about 11.7")
    return volume * kwh_per_m3
