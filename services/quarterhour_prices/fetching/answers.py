"""Reads a publisher's answer as if it were a user's file."""

import tempfile
from collections import defaultdict
from contextlib import closing
from pathlib import Path

from quarterhour.errors import InputError
from quarterhour.formats.conflicts import check_points
from quarterhour.formats.file import File
from quarterhour.formats.markets.refusals import NoDataError
from quarterhour.formats.options import ReadOptions
from quarterhour.formats.records import Format, SeriesValue
from quarterhour.formats.sources import Source
from quarterhour.measures.series import Point, series_value

Series = dict[str, list[Point]]


def read_answer(name: str, body: bytes | None, expected: Format) -> Series:
    """Whole or not at all. `name` is the publisher's, since a version may be in it."""
    if body is None:
        return {}
    with tempfile.NamedTemporaryFile() as copy:
        copy.write(body)
        copy.flush()
        with closing(File(Source(name, Path(copy.name)), ReadOptions())) as file:
            try:
                series = _read(file, expected)
            except NoDataError:
                return {}
            except (InputError, ValueError) as error:
                raise InputError(f"{file.where}: {error}") from None
    for each, points in series.items():
        check_points(each, points)
    return series


def _read(file: File, expected: Format) -> Series:
    if not expected.recognises(file):
        raise InputError(f"the answer is cut off, or not in the format {expected.name}")
    series = defaultdict(list)
    for record in expected.read(file):
        assert isinstance(record, SeriesValue)
        name, interval, value, unit, revision = record
        series[name].append(Point(interval, series_value(value), unit, revision, source=file.where))
    return series
