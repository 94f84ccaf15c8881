"""E-REDES's loss profiles. Each column is one voltage level; a site pays for all above it too."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Context, Decimal
from itertools import zip_longest
from typing import NamedTuple
from zoneinfo import ZoneInfo

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.markets.cells import (
    as_shown,
    of_width,
    rows_to_the_end,
    tables_of,
    trimmed,
)
from quarterhour.formats.markets.market_day import whole_day
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.records import Format, SeriesValue
from quarterhour.formats.text import folded
from quarterhour.formats.times import Times
from quarterhour.timeline.interval import Interval, moment_of
from quarterhour.timeline.month import Clock
from quarterhour.units import parse_unit

_LISBON = Clock(ZoneInfo("Europe/Lisbon"))
_LEVELS = {"at/rnt": None, "at": "pt.losses.at", "mt": "pt.losses.mt", "bt": "pt.losses.bte"}
"""From the transmission network down, each with the series of the sites that it feeds."""
_SPELLINGS = {"at/rt": "at/rnt", "rnt": "at/rnt"}
_MOST_LOSS = Decimal("0.5")
# Enough for the exact product of four published figures, which have seven decimals each.
_EXACT = Context(prec=50)


class _Layout(NamedTuple):
    table: File
    skip: int
    names: list[str]


def _layout(table: File) -> _Layout | None:
    """The levels are named beside Data and Hora, or in the row below them."""
    rows = [[folded(cell) for cell in row] for row in table.head[:12]]
    for position, row in enumerate(rows):
        if "data" in row and "hora" in row:
            for last, below in enumerate(rows[position : position + 2], start=position):
                cells = (lower or upper for upper, lower in zip_longest(row, below, fillvalue=""))
                names = [_SPELLINGS.get(cell, cell) for cell in trimmed(list(cells))]
                if {"data", "hora"} <= set(names) and len({*_LEVELS, "mat"} & set(names)) > 1:
                    return _Layout(table, last + 1, names)
    return None


def _layouts(file: File) -> list[_Layout]:
    return list(filter(None, map(_layout, tables_of(file))))


def _check_end(times: Times, cells: dict[str, str], day: date, quarter: int) -> None:
    """At a clock change the end may be on either clock, and at midnight on either date."""
    written = times.moment(day.isoformat(), cells["hora"]).time()
    end = moment_of(quarter + 1, _LISBON.zone)
    on_old_clock = moment_of(quarter, _LISBON.zone) + timedelta(minutes=15)
    dated = times.day(cells["data"]) if cells["data"] else day
    if written not in (end.time(), on_old_clock.time()) or dated not in (day, end.date()):
        raise InputError(
            f"expected the quarter hour of {day} that ends at {end:%H:%M}; "
            "each day must have all its rows, in order"
        )


def _compounded(numbers: Numbers, cells: dict[str, str]) -> Iterator[tuple[str, Decimal]]:
    factor = Decimal(1)
    for level, series in _LEVELS.items():
        loss = as_shown(numbers(cells[level], level.upper()))
        if not 0 <= loss < _MOST_LOSS:
            raise InputError(f"{level.upper()} is {loss}; a loss is a fraction like 0.08")
        factor = _EXACT.multiply(factor, _EXACT.add(1, loss))
        if series:
            yield series, _EXACT.subtract(factor, 1)


def _values(table: File, skip: int, names: list[str]) -> Iterator[SeriesValue]:
    numbers = Numbers(table, map(names.index, _LEVELS), skip=skip)
    times = Times(table, [names.index("data")], skip=skip, usual="dmy")
    day, quarters, unit = date.min, range(0), parse_unit("1")
    for row in rows_to_the_end(table, skip):
        cells = dict(zip(names, of_width(row, len(names)), strict=True))
        if not any(cells[name] for name in ("hora", *_LEVELS)):
            continue
        if not quarters:
            day = times.day(cells["data"])
            whole = whole_day(day, _LISBON)
            quarters = range(whole.start, whole.end)
        quarter, quarters = quarters[0], quarters[1:]
        _check_end(times, cells, day, quarter)
        for series, loss in _compounded(numbers, cells):
            yield SeriesValue(series, Interval(quarter, quarter + 1), loss, unit)
    if quarters:
        raise InputError(f"{day} lacks its last {len(quarters)} rows, so the file is cut off")


def _read(file: File) -> Iterator[SeriesValue]:
    layouts = _layouts(file)
    whole = [each for each in layouts if set(_LEVELS) <= set(each.names)]
    if not whole:
        lacking = ", ".join(level.upper() for level in _LEVELS if level not in layouts[0].names)
        raise InputError(
            f"losses add up over BT, MT, AT and AT/RNT, and this file lacks {lacking}; "
            "copy the AT/RNT column of REN's profile beside the columns of E-REDES's"
        )
    for layout in whole:
        yield from _values(*layout)


PROFILES = Format("E-REDES loss profiles", lambda file: bool(_layouts(file)), _read)
