"""HEnEx's EL-DAM_Results workbook, where each period's price repeats on many rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from quarterhour.errors import InputError
from quarterhour.formats.file import File
from quarterhour.formats.header import Header
from quarterhour.formats.markets.cells import as_shown, tables_of, whole_number
from quarterhour.formats.markets.henex_name import SERIES, version_named
from quarterhour.formats.markets.market_day import EUR_PER_MWH, numbered_periods
from quarterhour.formats.numbers import Numbers
from quarterhour.formats.records import Format, SeriesValue
from quarterhour.formats.text import folded
from quarterhour.formats.times import Times

_COLUMNS = ("target", "dday", "delivery_duration", "sort", "mcp")
_MAINLAND = ("mainland greece", "greece mainland", "greece", "gr")
_Rows = list[tuple[int | None, Decimal]]
_Auctions = dict[tuple[date, int, int], dict[int, _Rows]]
"""By day, version and minutes in a period, and then by period."""


def _header(file: File) -> Header | None:
    return next(filter(None, (Header.find(each, _COLUMNS) for each in tables_of(file))), None)


def _auctions(header: Header) -> _Auctions:
    table, skip = header.file, header.position + 1
    numbers = Numbers(table, [header.index("mcp")], skip=skip, usual=".")
    times = Times(table, [header.index("dday")], skip=skip)
    auctions: _Auctions = defaultdict(lambda: defaultdict(list))
    for row in header.rows():
        cells = dict(zip(header.names, row, strict=False))
        if cells["target"].upper() != "DAM":
            raise InputError(f"these are the results of {cells['target']!r}, not of the DAM")
        zone = cells.get("bidding_zone_descr", "Greece")
        if folded(zone) not in _MAINLAND:
            table.warn(f"the zone {zone!r} is not read")
            continue
        auction = (
            times.day(cells["dday"]),
            whole_number(cells.get("ver", "1"), "VER"),
            whole_number(cells["delivery_duration"], "DELIVERY_DURATION"),
        )
        price = as_shown(numbers(cells["mcp"], "MCP"))
        auctions[auction][whole_number(cells["sort"], "SORT")].append((table.line, price))
    return auctions


def _agreed(table: File, period: int, rows: _Rows) -> Decimal:
    price, count = Counter(price for _, price in rows).most_common(1)[0]
    for table.line, other in rows:
        if other != price:
            raise InputError(
                f"MCP is {other} here but {price} on {count} other rows of period {period}; "
                "download the file again, or use the day's ResultsSummary"
            )
    return price


def _read(file: File) -> Iterator[SeriesValue]:
    header = _header(file)
    assert header
    table, auctions = header.file, _auctions(header)
    if not auctions:
        raise InputError("it has no rows for mainland Greece")
    named = version_named(file, {day for day, _, _ in auctions})
    for (day, version, minutes), prices in auctions.items():
        if minutes != 15 and (day, version, 15) in auctions:
            table.warn("some hours come at two resolutions; the quarter hours are read")
            continue
        table.line = None
        # DELIVERY_MTU has no offset, and so cannot tell the two hours of a clock change apart.
        for period, interval in numbered_periods(day, prices).items():
            if len(interval) * 15 != minutes:
                raise InputError(f"{len(prices)} periods of {minutes} minutes do not fill {day}")
            price = _agreed(table, period, prices[period])
            yield SeriesValue(SERIES, interval, price, EUR_PER_MWH, max(version, named))


RESULTS = Format("HEnEx Results", lambda file: bool(_header(file)), _read)
