"""CSV, TSV, space-separated text and one number a line: finding the delimiter, and splitting."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from ...errors import InputError
from ...rationals import quote
from .cells import clean, is_word, marks
from .content import Text
from .options import FileOptions
from .table import SAMPLE_ROWS, Row, Table, trimmed

_NAMED = {"tab": "\t", "space": " ", "none": ""}
_WORDS = re.compile(r'"([^"]*)"|([^ \t\n]+)')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n?', re.IGNORECASE)
_COMMENT = ("#", "//", "% ")
_EMPTY_CELLS = re.compile(r"^[\s;]+|[\s,;]+$")
_REMARK = re.compile(r"(?<=[0-9%])[ \t]+#.*")


def read_delimited(text: Text, options: FileOptions) -> Table:
    declared = _DECLARED.fullmatch(next(text.lines(), ""))

    if options.delimiter is not None:
        delimiter = _NAMED.get(options.delimiter, options.delimiter)
    elif declared:
        delimiter = declared[1]
    else:
        first = options.header_line or 0
        content = (
            line for number, line in enumerate(text.lines(), 1) if number >= first and line.strip(" \t\n,;")
        )
        plain = (
            line for line in content if options.comments == "keep" or not line.lstrip().startswith(_COMMENT)
        )
        delimiter = _detect([_REMARK.sub("", line) for line in islice(plain, SAMPLE_ROWS)], options)
    comments: dict[int, list[str]] = {}

    def uncommented() -> Iterator[str]:
        """Every line, with a comment emptied, so that the lines keep their numbers."""
        for number, line in enumerate(text.lines(), 1):
            if declared and number == 1:
                yield "\n"
            elif options.comments == "keep" or not ("#" in line or line.lstrip().startswith(_COMMENT)):
                yield line
            elif number == options.header_line:
                yield line.lstrip().lstrip("#/")
            elif line.lstrip().startswith(_COMMENT) and not line.lstrip().startswith("#N/A"):
                body = line.lstrip().lstrip("#/%")
                comments[number] = _split_one(body, delimiter)
                if (
                    options.comments is None
                    and delimiter
                    and body[:1].strip()
                    and _has_later_number(comments[number])
                ):
                    raise InputError(
                        f"line {number}, {quote(line.strip())}, could be a comment or a type whose name starts so. "
                        "Say which with --comments skip or --comments keep"
                    )
                yield "\n"
            else:
                yield (
                    line
                    if '"' in line or delimiter in line.partition("#")[2].strip()
                    else _REMARK.sub("", line)
                )

    def rows() -> Iterator[Row]:
        return _split(uncommented(), delimiter)

    return Table(rows, delimiter=delimiter, comments=comments)


def _has_later_number(cells: list[str]) -> bool:
    return any(map(marks, cells[1:]))


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter in ("", " "):
        for number, line in enumerate(lines, 1):
            if delimiter:
                cells = [quoted or word for quoted, word in _WORDS.findall(_REMARK.sub("", line))]
            else:
                cells = [_EMPTY_CELLS.sub("", _REMARK.sub("", line)).strip('"')]
            if cells := trimmed([clean(cell) for cell in cells]):
                yield number, cells
        return
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise InputError(f"line {number}: a quote opens here and is not closed on the same line")
            if cells := trimmed([clean(cell) for cell in cells]):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quote left open?") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of data."""
    inside = [line for cell in cells if "\n" in cell for line in cell.splitlines()]
    return any(
        delimiter in line and any(marks(part.strip()) for part in line.split(delimiter)) for line in inside
    )


def _split_one(line: str, delimiter: str) -> list[str]:
    return next((cells for _, cells in _split([line], delimiter)), [])


def _detect(lines: list[str], options: FileOptions) -> str:
    """The first delimiter that splits most lines into cells with a number among them."""
    splits = {
        delimiter: [_split_one(line, delimiter) for line in lines]
        for delimiter in ("\t", ";", "|", ",", " ", "")
    }
    scores = {
        delimiter: sum((len(cells) > 1 or not delimiter) and any(map(marks, cells)) for cells in rows)
        for delimiter, rows in splits.items()
    }
    if not max(scores.values()):
        return next((delimiter for delimiter in "\t;|," if any(delimiter in line for line in lines)), "")
    best = next(delimiter for delimiter, score in scores.items() if score >= 0.6 * max(scores.values()))
    for mark in ";,":
        # Under a header of several names, `1,` is a row whose last cell is empty.
        if (
            not best
            and len(splits[mark][0]) > 1
            and lines[1:]
            and all(line.rstrip().endswith(mark) for line in lines[1:])
        ):
            return mark
    rivals = {",": ("", " "), " ": ("",)}.get(best, ())
    for rival in rivals:
        if scores[rival] >= scores[best] and _could_be_inside_numbers(best, splits[rival]):
            return _settle(best, rival, splits, options)
    return best


def _could_be_inside_numbers(mark: str, rows: list[list[str]]) -> bool:
    data = [cells for cells in rows if any(map(marks, cells))]
    return any(mark in cell for cells in data for cell in cells) and all(
        marks(cell) for cells in data for cell in cells if mark in cell
    )


def _settle(best: str, rival: str, splits: dict[str, list[list[str]]], options: FileOptions) -> str:
    """`1,5` is two cells or one number, and so is `1 234`. A header or ragged rows can tell which."""
    data = [index for index, cells in enumerate(splits[rival]) if any(map(marks, cells))]
    widths = Counter(len(splits[best][index]) for index in data)
    above = splits[best][data[0] - 1] if data[0] else []
    if len(widths) == 1 and len(above) in widths and any(map(is_word, above)):
        return best
    if len(widths) > 1 or (best == "," and options.decimal == ","):
        return rival
    if (
        above
        and len(splits[rival][data[0] - 1]) == len(splits[rival][data[0]])
        and " " not in above[0] * (not rival)
    ):
        return rival
    if not rival and any(selector.isdecimal() and selector != "1" for selector in options.selectors):
        return best
    example = quote(next(" ".join(splits[rival][index]) for index in data))
    columns, inside = ("','" if best == "," else "space"), ("space" if rival else "none")
    raise InputError(
        f"in {example} the {'comma' if best == ',' else 'space'} could separate columns or be part of a number. "
        f"Say which with --delimiter {columns} or --delimiter {inside}"
        + (" (with --decimal ',' for a decimal comma, or --decimal . for thousands)" if best == "," else "")
    )
