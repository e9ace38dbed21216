"""A weight file as runs of exact weights: from bytes to a table, to its layout, to a tally of its rows."""

from ...errors import InputError
from ...limits import without_cycle_collection
from ...rationals import quote
from .across import turned
from .content import Text, load
from .delimited import read_delimited
from .json_tables import read_json
from .json_values import InvalidJSONError, looks_like_json
from .layout import find_layout
from .options import FileOptions
from .result import WeightFile
from .scale import blank_of
from .table import Table, cell_at
from .tally import Tally
from .workbook import read_workbook

_ZEROS_COUNT = "rows of weight 0 are types unless --zeros skip is given, and"
"""Leads up to the name of a type, which a refusal follows with "has weight 0"."""


@without_cycle_collection()
def read_weights(path: str, options: FileOptions) -> WeightFile:
    text = None
    try:
        data = load(path)
        if data.startswith(b"PK\x03\x04"):
            _refuse_unless(options.select is None, "--select is for JSON, and this is a workbook")
            return _read_table(path, read_workbook(data, options.sheet), options)
        _refuse_unless(options.sheet is None, "--sheet is for .xlsx workbooks, and this is not one")
        text = Text(data)
        return _read_table(path, _text_table(text, path, options), options)
    except InputError as error:
        # A wrong encoding shows as garbled names, or as a backslash inside a JSON string.
        garbled = isinstance(error, InvalidJSONError) or not str(error).replace("…", "").isascii()
        doubt = text.doubt() if text and garbled else ""
        raise InputError(f"{file_name(path)}: {error}{doubt and '. '}{doubt}") from None


def file_name(path: str) -> str:
    return "standard input" if path == "-" else path if path.isprintable() else repr(path)


def _refuse_unless(allowed: bool, message: str) -> None:
    if not allowed:
        raise InputError(message)


def _text_table(text: Text, path: str, options: FileOptions) -> Table:
    name = path.lower().removesuffix(".gz")
    may_be_json = options.select is not None or not name.endswith((".csv", ".tsv"))
    if options.delimiter is None and may_be_json and looks_like_json(text.start, name):
        return read_json(text, options)
    _refuse_unless(options.select is None, "--select is for JSON, and this is not read as JSON")
    return read_delimited(text, options)


def _read_table(path: str, table: Table, options: FileOptions) -> WeightFile:
    layout = find_layout(table, options)
    layout, row = (layout, None) if options.row is None else turned(layout, options.row)
    tally = Tally(layout, options)
    column = tally.weight.index
    label, name = row or (layout.label(column), cell_at(layout.header, column) or layout.label(column))
    notes = tally.read()
    weights = tally.runs.weights
    blank, on_scale = blank_of(weights, tally.total, tally.summaries.weight, options.absolute)
    zeros = {
        run: f"{_ZEROS_COUNT} {quote(called) if called else 'the type'} ({layout.table.place(line)})"
        for run, (line, called) in tally.runs.zeros.items()
    }
    return WeightFile(
        path,
        label,
        name,
        weights,
        tally.runs.copies,
        zeros,
        types=sum(count for count, _ in weights),
        zeros=sum(count for count, weight in weights if not weight),
        notes=table.notes + notes + on_scale,
        blank=blank,
        absolute=options.absolute,
        along_a_row=options.row is not None,
    )
