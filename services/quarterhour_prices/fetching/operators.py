"""The market operators, which publish files that need no token: OMIE, HEnEx and MIBGAS."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from quarterhour.formats.markets.henex_summary import SUMMARY
from quarterhour.formats.markets.mibgas import TRADING_DATA
from quarterhour.formats.markets.omie_marginal import MARGINAL
from quarterhour.formats.records import Format
from quarterhour_prices.fetching.answers import Series, read_answer
from quarterhour_prices.fetching.source import Query, Source
from quarterhour_prices.fetching.web import Web

_VERSIONS_TRIED, _MOST_VERSIONS = 3, 20
_Download = Callable[[date, int], tuple[str, bytes | None]]


def _highest_version(download: _Download, day: date, expected: Format) -> Series:
    """A revised day's first file may be withdrawn, so a missing one does not end the search."""
    highest: tuple[str, bytes | None] = ("", None)
    for version in range(1, _MOST_VERSIONS + 1):
        name, body = download(day, version)
        if body is not None:
            highest = (name, body)
        elif version >= _VERSIONS_TRIED:
            break
    return read_answer(*highest, expected)


def _daily(download: _Download, expected: Format, days: Sequence[date]) -> Iterator[Query]:
    for day in reversed(days):
        yield Query(str(day), partial(_highest_version, download, day, expected))


def omie(web: Web) -> Source:
    def download(day: date, version: int) -> tuple[str, bytes | None]:
        name = f"marginalpdbc_{day:%Y%m%d}.{version}"
        return name, web.get("es/file-download", {"parents": "marginalpdbc", "filename": name})

    return Source("omie", ("day_ahead.es", "day_ahead.pt"), partial(_daily, download, MARGINAL))


def henex(web: Web) -> Source:
    def download(day: date, version: int) -> tuple[str, bytes | None]:
        name = f"{day:%Y%m%d}_EL-DAM_ResultsSummary_EN_v{version:02}.xlsx"
        return name, web.get(f"documents/20126/366820/{name}")

    return Source("henex", ("day_ahead.gr",), partial(_daily, download, SUMMARY))


def mibgas(web: Web) -> Source:
    def workbook(year: int) -> Series:
        name = f"MIBGAS_Data_{year}.xlsx"
        body = web.get(f"pt/file-access/{name}", {"path": f"AGNO_{year}/XLS"})
        return read_answer(name, body, TRADING_DATA)

    def queries(days: Sequence[date]) -> Iterator[Query]:
        # The workbooks go by the day of trading, which is the day before delivery.
        for year in sorted({(day - timedelta(days=1)).year for day in days}, reverse=True):
            yield Query(str(year), partial(workbook, year))

    return Source("mibgas", ("mibgas.gdaes_d1.reference",), queries)
