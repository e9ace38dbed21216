"""From a path to bytes, unpacked and of bounded size, and from bytes to lines of text."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from typing import IO

from ...errors import InputError

MAX_BYTES = 200_000_000
_MAX_LINE = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def load(path: str) -> bytes:
    """The content of a file, or of standard input for `-`, with gzip undone."""
    try:
        if path == "-":
            data = _bounded(sys.stdin.buffer, "is")
        else:
            with open(path, "rb") as stream:
                data = _bounded(stream, "is")
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), "expands to")
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip data is damaged or cut short ({error})") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or an encrypted workbook; save it as .xlsx or CSV")
    return data


def _bounded(stream: IO[bytes] | gzip.GzipFile, verb: str) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(1 << 20):
        if buffer.tell() + len(chunk) > MAX_BYTES:
            raise InputError(f"the file {verb} more than {MAX_BYTES // 10**6} MB, which is the limit")
        buffer.write(chunk)
    return buffer.getvalue()


class Text:
    """Bytes with their encoding, which can be read as lines again and again."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.encoding = _encoding(data)
        self.start = data[:8192].decode(self.encoding, "replace")
        if _CONTROL.search(self.start):
            raise InputError("this is a binary file, not text, JSON, .xlsx or gzip")

    def whole(self) -> str:
        return self._data.decode(self.encoding, "replace")

    def lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self._data), self.encoding, "replace", newline=None)
        while line := stream.readline(_MAX_LINE):
            if len(line) == _MAX_LINE:
                raise InputError(f"a line is longer than {_MAX_LINE:,} characters; put each weight on a line")
            # A mark of the byte order can recur where files were joined, and DOS ends a file with ^Z.
            yield line if line.isascii() and "\x1a" not in line else line.lstrip("\ufeff").replace("\x1a", "")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for offset in range(0, len(data), 1 << 20):
            decoder.decode(data[offset : offset + (1 << 20)], final=offset + (1 << 20) >= len(data))
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
