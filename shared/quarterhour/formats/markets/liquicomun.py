"""The day-by-hour matrices in REE's settlement archive, liquicomun."""

import re
from collections.abc import Iterator
from datetime import date

from quarterhour.errors import InputError
from quarterhour.formats.file import File, Row
from quarterhour.formats.markets.cells import trimmed
from quarterhour.formats.markets.market_day import EUR_PER_MWH, periods_of, whole_day
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.records import Format, NotConsumptionError, SeriesValue
from quarterhour.units import Unit, parse_unit

_NAME = re.compile(
    r"(?i)(?<![a-z0-9])([ac])([1-9])_(\w+?)_(20[0-9]{2})([0-9]{2})[0-9]{2}_20[0-9]{6}"
)
_DAY = re.compile(r"(?i)([LMXJVSD])\s*([0-9]{1,2})")
_WEEKDAYS = "LMXJVSD"
_LOSSES = re.compile(r"s?perd(g?[0-9])([0-9][a-z]*)(?:_(baleares|ceuta|melilla))?")
_SYSTEMS = {None: "", "baleares": ".balearics", "ceuta": ".ceuta", "melilla": ".melilla"}
_OTHERS = {"prdemcad": ("es.ai", EUR_PER_MWH), "kestimado": ("es.kest", parse_unit("1"))}
_SLOTS = 25


def _first_day_row(file: File) -> int | None:
    rows = enumerate(file.head[:10])
    return next((n for n, row in rows if _DAY.fullmatch(row[0]) and len(row) > 2), None)


def _recognises(file: File) -> bool:
    return bool(_NAME.search(file.base_name) or _first_day_row(file))


def _series(kind: str) -> tuple[str, Unit]:
    if kind in _OTHERS:
        return _OTHERS[kind]
    losses = _LOSSES.fullmatch(kind)
    if losses and kind.startswith("s") == bool(losses[3]):
        return f"es.losses.{losses[1]}.{losses[2]}{_SYSTEMS[losses[3]]}", parse_unit("%")
    raise NotConsumptionError(
        f"{kind} is not among the liquicomun files that we read: "
        "the hourly losses (like perd62TD), prdemcad and Kestimado"
    )


def _day(label: str, year: int, month: int) -> date:
    match = _DAY.fullmatch(label)
    if not match:
        raise InputError(f"{label!r} is not a weekday's letter and a day, like X 01")
    try:
        day = date(year, month, int(match[2]))
    except ValueError:
        raise InputError(f"{year}-{month:02} has no day {match[2]}") from None
    if _WEEKDAYS[day.weekday()] != match[1].upper():
        raise InputError(f"{label!r} is not the weekday of {day}; is the file's name right?")
    return day


def _hours(day: date, row: Row) -> Row:
    cells, hours = trimmed(row)[1:], len(whole_day(day)) // 4
    if hours == 23 and len(cells) == 24 and not cells[2]:
        del cells[2]
    if len(cells) != hours or not all(cells):
        raise InputError(f"{day} has {hours} hours, but its row has {sum(map(bool, cells))} values")
    return cells


def _read(file: File) -> Iterator[SeriesValue]:
    named = _NAME.search(file.base_name)
    if not named:
        raise InputError(
            "only its name gives a liquicomun matrix its month and settlement; "
            "name it as REE does, like C2_perd62TD_20251001_20251031"
        )
    kind, skip = named[3].lower(), _first_day_row(file)
    series, unit = _series(kind)
    if skip is None:
        raise InputError("it has no rows like X 01;...; is the file cut off?")
    if not any(row[0].lower() in (kind, kind.partition("_")[0]) for row in file.head[:skip]):
        raise InputError(f"its name says {named[3]}, but its first line says {file.head[0][0]!r}")
    # Each settlement, C1 to C5, follows an advance of it, A1 to A5.
    revision = 2 * int(named[2]) - (named[1].upper() == "A")
    numbers = Numbers(file, range(1, _SLOTS + 1), skip=skip, usual=".")
    rows = file.rows(skip)
    for row in rows:
        if row[0] == "*":
            if next(rows, None):
                raise InputError("there are rows after the closing *")
            return
        day = _day(row[0], int(named[4]), int(named[5]))
        if not any(row[1:]):
            file.warn("some days have no values")
            continue
        cells = _hours(day, row)
        for interval, cell in zip(periods_of(day, len(cells)), cells, strict=True):
            yield SeriesValue(series, interval, numbers(cell, "a value"), unit, revision)
    raise InputError("the closing * is missing, so the file is cut off")


MATRIX = Format("REE liquicomun matrices", _recognises, _read)
