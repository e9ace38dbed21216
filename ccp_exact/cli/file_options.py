"""The options that read a weight file."""

from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..rationals import to_integer
from .options import text_options

if TYPE_CHECKING:
    from ..inputs.files.result import WeightFile

_FILE = {
    "file": ("--file", "PATH", "Weights from CSV, TSV, text, JSON, .xlsx or gzip; - for standard input."),
    "column": ("--column", "COLUMN", "The weights: a name, or a position from 1."),
    "count_column": ("--count-column", "COLUMN", "How many types have the row's weight."),
    "copies_column": ("--copies-column", "COLUMN", "The copies that the row's types need."),
    "group_by": ("--group-by", "A,B", "Add up the rows that agree in these columns."),
    "sheet": ("--sheet", "SHEET", "The sheet of a workbook."),
    "delimiter": ("--delimiter", "CHAR", "One character, or tab, space or none."),
    "decimal": ("--decimal", "CHAR", "The decimal mark: . or ,"),
    "header_line": ("--header-line", "LINE", "The line with the column names; 0 for none."),
    "comments": ("--comments", "skip|keep", "Lines that start with #."),
    "missing": ("--missing", "zero|skip", "Empty or NA weights."),
    "total": ("--total", "skip|keep", "A row that looks like a total."),
}


FILE_OPTIONS = text_options(_FILE, "Weight file")


def weight_file(file: str | None, **reading: Any) -> "WeightFile | None":
    if file is None:
        stray = [_FILE[name][0] for name, value in reading.items() if value is not None]
        if stray:
            raise InputError(f"{stray[0]} needs --file")
        return None
    from ..inputs.files.options import FileOptions
    from ..inputs.files.reader import read_weights

    reading["group_by"] = () if reading["group_by"] is None else tuple(reading["group_by"].split(","))
    if reading["header_line"] is not None:
        reading["header_line"] = to_integer(reading["header_line"], "--header-line")
    return read_weights(file, FileOptions(**reading))
