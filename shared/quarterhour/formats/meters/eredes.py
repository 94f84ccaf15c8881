"""The load diagram from E-REDES's Balcão Digital: mean kW, stamped at the end in Lisbon time."""

import re
from collections.abc import Iterator
from zoneinfo import ZoneInfo

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.meters.spanish_time import step_shown
from quarterhour.formats.records import Format, Reading
from quarterhour.formats.table import Table, has_value, is_measured, label
from quarterhour.formats.wall_clock import placed
from quarterhour.timeline.interval import Interval

_LISBON = ZoneInfo("Europe/Lisbon")
_COLUMNS = {
    "date": "data",
    "time": "hora",
    "cpe": "cpe",
    "registado": "(consumoregistado(ativa)?|potenciaativasaldo)kw(consumo)?",
    "medido": "consumomedidonaic(ativa)?kw",
    "reactive": "(consumoregistado|potencia)reativaindutivakvar(consumo)?",
}
_CONSUMPTIONS = ("registado", "medido")


def _table(file: File) -> Table | None:
    tables = (Table.find(file, _COLUMNS, ("date", "time", each)) for each in _CONSUMPTIONS)
    return next(filter(None, tables), None)


def _billed_column(table: Table) -> str:
    given = [key for key in _CONSUMPTIONS if key in table]
    if len(given) == 1:
        return given[0]
    if not table.file.options.eredes_column:
        raise InputError(
            f"it has both {table.name('registado')!r} and {table.name('medido')!r}; say which "
            "is billed with --eredes-column registado or --eredes-column medido"
        )
    return table.file.options.eredes_column


def _state_column(table: Table, billed: str) -> int | None:
    """Each series has its own `Estado` after it, or all of them share one."""
    names = table.header.names
    states = [column for column, name in enumerate(names) if label(name) == "estado"]
    if len(states) < 2:
        return next(iter(states), None)
    if table.columns[billed] + 1 not in states:
        raise InputError(f"{table.name(billed)!r} is not followed by its Estado")
    return table.columns[billed] + 1


def _cpe(table: Table) -> str:
    named = re.search(r"PT[0-9]{16}[A-Z]{2}", table.file.base_name.upper())
    cpe = table.titled("cpe") or table.file.options.meter or (named and named[0])
    if not cpe and "cpe" not in table:
        raise InputError("it does not give its CPE; pass it with --meter")
    return cpe or ""


def _read(file: File) -> Iterator[Reading]:
    table = _table(file)
    assert table
    billed, cpe, text = _billed_column(table), _cpe(table), table.text
    state, name = _state_column(table, billed), table.name(billed)
    if label(declared := table.titled("intervalo") or "15 min") not in ("15min", "15minutos"):
        raise InputError(f"its interval is {declared!r}; download it for every 15 min")
    times = table.times("date", usual="dmy")
    number = table.numbers(billed, "reactive")
    clocks = table.first_cells("time")
    if len(set(clocks)) > 3 and step_shown(clocks) > 1:
        raise InputError("its rows are not 15 minutes apart; download it for every 15 min")
    stamped = (
        (text(row, "cpe") or cpe, times.moment(text(row, "date"), text(row, "time") or "?"), row)
        for row in table.rows()
    )
    for meter, end, row in placed(file, stamped, _LISBON, ends=True):
        if has_value(text(row, billed), file):
            kvar = text(row, "reactive")
            yield Reading(
                meter,
                Interval(end - 1, end),
                number(text(row, billed), name) / 4,
                number(kvar, "the reactive power") / 4 if kvar.strip("-") else None,
                is_measured(None if state is None else row[state], file),
            )


LOAD_DIAGRAM = Format("E-REDES load diagrams", lambda file: bool(_table(file)), _read)
