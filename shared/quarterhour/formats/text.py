"""Bytes to text: the one place that deals with encodings."""

import codecs
from pathlib import Path
from typing import TextIO

from quarterhour.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LARGEST_DOCUMENT = 2**19


def encoding_of(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(512)
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
                return encoding
        stream.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk := stream.read(2**20):
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8"


def open_text(path: Path, encoding: str) -> TextIO:
    return path.open(encoding=encoding, newline="")


def read_document(path: Path) -> str:
    """The text of a contract, tariff or other small file."""
    try:
        if path.stat().st_size > _LARGEST_DOCUMENT:
            raise InputError(f"{path}: a YAML file may have {_LARGEST_DOCUMENT >> 10} KiB at most")
        return path.read_text(encoding=encoding_of(path)).replace("\u00a0", " ").rstrip("\x1a")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: this is not text that we can decode; save it as UTF-8") from None
