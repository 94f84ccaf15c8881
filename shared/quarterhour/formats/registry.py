"""Every format that we read, in the order in which they are tried."""

from quarterhour.errors import InputError
from quarterhour.formats import markets, own_csv
from quarterhour.formats.file import File
from quarterhour.formats.records import Format

FORMATS = (own_csv.READINGS, own_csv.SERIES, *markets.FORMATS)


def recognise(file: File) -> Format:
    for candidate in FORMATS:
        if candidate.recognises(file):
            return candidate
    if not file.head and not file.is_markup:
        raise InputError("the file is empty")
    start = (file.opening if file.is_markup else file.delimiter.join(file.head[0]))[:80]
    raise InputError(
        f"unknown format: it starts {start!r}. We read: {'; '.join(each.name for each in FORMATS)}"
    )
