"""Our two CSV layouts."""

from collections.abc import Iterator
from decimal import Decimal

from quarterhour.errors import InputError
from quarterhour.formats.file import File, Row
from quarterhour.formats.header import Header
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.records import Format, Reading, SeriesValue
from quarterhour.formats.times import parse_instant
from quarterhour.timeline.interval import Interval
from quarterhour.units import parse_unit

READING_COLUMNS = (
    "meter",
    "start",
    "end",
    "kwh",
    "kvarh",
    "quality",
    "revision",
    "m3",
    "kwh_per_m3",
)
SERIES_COLUMNS = ("series", "start", "end", "value", "unit", "revision")
_QUALITIES = {"": True, "measured": True, "estimated": False}


class _Table:
    def __init__(self, header: Header, known: tuple[str, ...], numeric: tuple[str, ...]) -> None:
        file = header.file
        header.warn_of_others(known)
        self._columns = {name: header.index(name) for name in known}
        self._numbers = Numbers(
            file,
            (self._columns[name] for name in numeric),
            skip=header.position + 1,
            usual=None if file.delimiter == ";" else ".",
        )
        if header.names[-1] in numeric and not file.ends_with_newline():
            file.warn(
                "its last line has no line end; if the file was cut off, the last number is wrong"
            )

    def text(self, row: Row, name: str) -> str:
        column = self._columns[name]
        return "" if column is None else row[column]

    def number(self, row: Row, name: str) -> Decimal:
        return self._numbers(self.text(row, name), name)

    def interval(self, row: Row) -> Interval:
        return Interval.checked(
            parse_instant(self.text(row, "start")), parse_instant(self.text(row, "end"))
        )

    def revision(self, row: Row) -> int:
        text = self.text(row, "revision") or "1"
        if not (text.isascii() and text.isdigit() and len(text) < 15):
            raise InputError(f"revision is {text!r}, which is not a whole number")
        return int(text)


def _readings_header(file: File) -> Header | None:
    in_kwh = Header.find(file, READING_COLUMNS[:4])
    return in_kwh or Header.find(file, (*READING_COLUMNS[:3], "m3", "kwh_per_m3"))


def _read_readings(file: File) -> Iterator[Reading]:
    header = _readings_header(file)
    assert header
    table = _Table(header, READING_COLUMNS, ("kwh", "kvarh", "m3", "kwh_per_m3"))
    for row in header.rows():
        quality = table.text(row, "quality")
        if quality.lower() not in _QUALITIES:
            raise InputError(f"quality is {quality!r}; it must be measured or estimated")
        if table.text(row, "m3") and not table.text(row, "kwh"):
            factor = table.number(row, "kwh_per_m3")
            if not 1 <= factor <= 1000:
                raise InputError(f"kwh_per_m3 is {factor}; for natural gas it is about 11.7")
            kwh = table.number(row, "m3") * factor
        else:
            kwh = table.number(row, "kwh")
        yield Reading(
            table.text(row, "meter"),
            table.interval(row),
            kwh,
            table.number(row, "kvarh") if table.text(row, "kvarh") else None,
            _QUALITIES[quality.lower()],
            table.revision(row),
        )


def _read_series(file: File) -> Iterator[SeriesValue]:
    header = Header.find(file, SERIES_COLUMNS[:5])
    assert header
    table = _Table(header, SERIES_COLUMNS, ("value",))
    for row in header.rows():
        if not table.text(row, "unit"):
            raise InputError("unit is empty; for a pure number write 1")
        unit = parse_unit(table.text(row, "unit"))
        yield SeriesValue(
            table.text(row, "series"),
            table.interval(row),
            table.number(row, "value"),
            unit,
            table.revision(row),
        )


READINGS = Format(
    "a CSV with the columns meter,start,end,kwh",
    lambda file: bool(_readings_header(file)),
    _read_readings,
)
SERIES = Format(
    "a CSV with the columns series,start,end,value,unit",
    lambda file: bool(Header.find(file, SERIES_COLUMNS[:5])),
    _read_series,
)
