"""Reads files, folders and archives into checked readings and series."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Literal

from quarterhour.contracts.contract import meter_id
from quarterhour.errors import InputError
from quarterhour.formats.conflicts import check_points, checked_readings
from quarterhour.formats.file import File
from quarterhour.formats.options import ReadOptions
from quarterhour.formats.records import Reading, SeriesValue
from quarterhour.formats.registry import recognise
from quarterhour.formats.sources import sources_in
from quarterhour.formats.spool import Spool
from quarterhour.measures.readings import NO_REACTIVE, Readings, millionths
from quarterhour.measures.series import Point, series_name, series_value

Content = Literal["readings", "series"]
_meter_id = lru_cache(maxsize=4096)(meter_id)


class Loaded:
    def __init__(self) -> None:
        self.series: dict[str, list[Point]] = defaultdict(list)
        self.warnings: list[str] = []
        self._files: list[str] = []
        self._spool = Spool()

    @property
    def meters(self) -> list[str]:
        return list(self._spool.meters)

    def readings_of(self, meter: str) -> Readings:
        return checked_readings(meter, self._spool.of(meter), self._files)

    def readings(self) -> Iterator[tuple[str, Readings]]:
        for meter, spooled in self._spool:
            yield meter, checked_readings(meter, spooled, self._files)

    def source_of(self, meter: str, reading: Readings) -> str:
        """The file and line that one of the meter's readings came from."""
        spooled = self._spool.of(meter)
        row = spooled[spooled["reading"] == reading][0]
        return f"{self._files[row['file']]}:{row['line']}"

    def close(self) -> None:
        self._spool.close()

    def _read(self, file: File, expected: Content | None) -> None:
        self._files.append(file.name)
        count = 0
        try:
            for record in recognise(file).read(file):
                count += 1
                content = "readings" if isinstance(record, Reading) else "series"
                if expected and content != expected:
                    file.line = None
                    raise InputError(
                        f"it holds {content}, not {expected}; pass it with --{content}"
                    )
                if isinstance(record, Reading):
                    self._add_reading(record, file)
                else:
                    self._add_value(record, file)
        except (InputError, ValueError) as error:
            raise InputError(f"{file.where}: {error}") from None
        if not count:
            raise InputError(f"{file.name}: the file has no values")
        self.warnings += file.warnings

    def _add_reading(self, reading: Reading, file: File) -> None:
        reactive = NO_REACTIVE if reading.kvarh is None else millionths(reading.kvarh, signed=True)
        span = reading.interval
        row = (
            span.start,
            len(span),
            millionths(reading.kwh),
            reactive,
            reading.measured,
            reading.revision,
            0,
        )
        self._spool.add(_meter_id(reading.meter), len(self._files) - 1, file.line or 0, row)

    def _add_value(self, value: SeriesValue, file: File) -> None:
        point = Point(
            value.interval, series_value(value.value), value.unit, value.revision, source=file.where
        )
        self.series[series_name(value.series)].append(point)

    def _check(self) -> None:
        for name, points in self.series.items():
            check_points(name, points)
        for _ in self.readings():
            pass


@contextmanager
def load(
    *,
    readings: Iterable[Path] = (),
    series: Iterable[Path] = (),
    either: Iterable[Path] = (),
    options: ReadOptions | None = None,
) -> Iterator[Loaded]:
    """Everything is read and checked before any of it is handed on."""
    wanted: list[tuple[Content | None, Iterable[Path]]] = [
        ("readings", readings),
        ("series", series),
        (None, either),
    ]
    with closing(Loaded()) as loaded:
        for expected, paths in wanted:
            for source in (each for path in paths for each in sources_in(path)):
                with closing(File(source, options or ReadOptions())) as file:
                    loaded._read(file, expected)
        loaded._check()
        yield loaded
