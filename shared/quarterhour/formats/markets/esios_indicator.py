"""An ESIOS indicator, as the API's JSON or the web site's CSV."""

import json
import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from pydantic import BaseModel, ValidationError

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.header import Header
from quarterhour.formats.markets.cells import as_shown, whole_number
from quarterhour.formats.markets.esios_values import DAY_AHEAD, Value, series_values
from quarterhour.formats.markets.market_day import EUR_PER_MWH
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.records import Format, SeriesValue
from quarterhour.formats.text import folded
from quarterhour.formats.times import Times, parse_instant
from quarterhour.formats.wall_clock import placed
from quarterhour.units import Unit, parse_unit

_COLUMNS = ("id", "geoid", "value", "datetime")
# The day-ahead price, the PVPC and the components of the final price.
_PRICES = {DAY_AHEAD, 1001, *range(792, 801), 802, 803, 1285}
_UNITS = {"precio €/mwh": "EUR/MWh", "precio €/mw": "EUR/MW", "energia": "MWh", "potencia": "MW"}
_KEY = re.compile(r'"indicator"\s*:\s*\{')


class _Label(BaseModel):
    name: str


class _Entry(BaseModel):
    value: Decimal | None
    datetime_utc: str = ""
    datetime: str = ""
    geo_id: int | None = None


class _Indicator(BaseModel):
    id: int
    name: str | None = None
    magnitud: list[_Label] | None = None
    tiempo: list[_Label] | None = None
    values: list[_Entry]


class _Answer(BaseModel):
    indicator: _Indicator


def _unit(file: File, indicator: int, name: str, magnitude: str = "") -> Unit:
    """A bare "Precio" is not enough, since reserves are priced by the MW."""
    if magnitude in _UNITS:
        return parse_unit(_UNITS[magnitude])
    if indicator in _PRICES or folded(name).startswith("precio medio horario"):
        return EUR_PER_MWH
    if file.options.unit:
        return parse_unit(file.options.unit)
    raise InputError(f"the unit of indicator {indicator} is not in the file; pass --unit")


def _indicator(file: File) -> _Indicator:
    try:
        return _Answer.model_validate(json.loads(file.text(), parse_float=Decimal)).indicator
    except json.JSONDecodeError as error:
        file.line = error.lineno
        raise InputError(f"the JSON is damaged or cut off ({error.msg})") from None
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("the JSON is nested too deeply, or has an impossible number") from None


def _read_json(file: File) -> Iterator[SeriesValue]:
    indicator = _indicator(file)
    magnitude, step = (
        folded(labels[0].name) if labels else ""
        for labels in (indicator.magnitud, indicator.tiempo)
    )
    values = (
        Value(
            indicator.id,
            each.geo_id,
            # On the long day, datetime_utc has been seen to give both 02:00s the same time.
            parse_instant(each.datetime or each.datetime_utc),
            each.value and as_shown(each.value),
            _unit(file, indicator.id, indicator.name or "", magnitude),
        )
        for each in indicator.values
    )
    return series_values(file, values, stated_quarter_hourly=step == "quince minutos")


def _stamped(header: Header) -> Iterator[tuple[str, datetime, Value]]:
    file, skip = header.file, header.position + 1
    numbers = Numbers(file, [header.index("value")], skip=skip, usual=".")
    times = Times(file, [header.index("datetime")], skip=skip)
    for row in header.rows():
        cells = dict(zip(header.names, row, strict=False))
        indicator = whole_number(cells["id"], "id")
        geography = whole_number(cells["geoid"], "geoid") if cells["geoid"] else None
        number = as_shown(numbers(cells["value"], "value")) if cells["value"] else None
        unit = _unit(file, indicator, cells.get("name", ""))
        value = Value(indicator, geography, 0, number, unit, file.line)
        yield f"{indicator}.{geography}", times.moment(cells["datetime"]), value


def _read_csv(file: File) -> Iterator[SeriesValue]:
    header = Header.find(file, _COLUMNS)
    assert header
    rows = placed(file, _stamped(header), file.options.time_zone)
    return series_values(file, (value._replace(start=start) for _, start, value in rows))


JSON = Format(
    "ESIOS indicator JSON",
    lambda file: file.is_markup and bool(_KEY.search(file.opening)),
    _read_json,
)
CSV = Format("ESIOS indicator CSV", lambda file: bool(Header.find(file, _COLUMNS)), _read_csv)
