"""The answer of Datadis's consumption API, versions 1 and 2."""

import json
import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.meters.spanish_time import by_hour, step_shown
from quarterhour.formats.records import Format, Reading
from quarterhour.formats.table import has_value, is_measured
from quarterhour.formats.times import Times

_OPENING = re.compile(
    r'(?i)\[\s*\]\s*$|[\[{].*"(consumptionkwh|obtainmethod|timecurve)"', re.DOTALL
)
_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")
_KEYS = {"cups", "date", "time", "consumptionkwh", "obtainmethod", "timecurve", "distributorerror"}


def _wanted(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    kept = {key.lower(): value for key, value in pairs if key.lower() in _KEYS}
    if len(kept) < sum(key.lower() in _KEYS for key, _ in pairs):
        raise InputError("a key is given twice in one object")
    return kept


def _rows(file: File) -> list[Any]:
    try:
        answer = json.loads(
            file.text(),
            object_pairs_hook=_wanted,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        file.line = error.lineno
        raise InputError(f"this is not valid JSON ({error.msg}); is the file cut off?") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    rows = answer.get("timecurve") if isinstance(answer, dict) else answer
    failed = isinstance(answer, dict) and answer.get("distributorerror")
    if not rows or not isinstance(rows, list):
        cause = "the distributor failed to answer" if failed else "which is not zero consumption"
        raise InputError(f"this Datadis answer has no data, {cause}")
    if failed:
        file.warn("Datadis reports an error of the distributor, so readings may be missing")
    return rows


def _text(row: Any, key: str) -> str:
    if not isinstance(row, dict) or not isinstance(row.get(key), str | None):
        raise InputError("expected an object with cups, date, time and consumptionKWh")
    return str(row.get(key) or "").strip()


def _labelled(file: File, rows: list[Any]) -> Iterator[tuple[str, date, str, Any]]:
    """A row's number in the list stands for its line, as the list is usually on one."""
    times = Times(file, ())
    for file.line, row in enumerate(rows, start=1):
        cups = _text(row, "cups") or file.options.meter
        if not cups:
            raise InputError("the row has no cups; pass it with --meter")
        yield cups, times.day(_text(row, "date")), _text(row, "time"), row


def _read(file: File) -> Iterator[Reading]:
    rows = _rows(file)
    step = step_shown(_text(row, "time") for row in rows[:100])
    for cups, interval, row in by_hour(file, _labelled(file, rows), step):
        if has_value(kwh := _text(row, "consumptionkwh"), file):
            if not _NUMBER.fullmatch(kwh):
                raise InputError(f"consumptionKWh is {kwh!r}, which is not a number")
            method = _text(row, "obtainmethod") if "obtainmethod" in row else None
            measured = is_measured(method, file)
            yield Reading(cups, interval, Decimal(kwh.replace(",", ".")), None, measured)


CONSUMPTION = Format("Datadis JSON", lambda file: bool(_OPENING.match(file.opening)), _read)
