"""JSON and .xlsx as tables."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...rationals import quote
from .cells import clean
from .content import MAX_BYTES
from .table import Row, Table, trimmed

_PREAMBLE = re.compile(r"(?:\s|#.*|//.*)*+")


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, with any repeated name kept."""


def looks_like_json(start: str, name: str) -> bool:
    content = start[_PREAMBLE.match(start).end() :]  # type: ignore[union-attr]
    return content.startswith(("[", "{")) or (name.endswith(".json") and bool(content))


def read_json(text: str) -> Table:
    """A list of numbers, name → weight, or a list of records or of rows."""
    text = _PREAMBLE.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
    try:
        data: Any = json.loads(
            text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_Pairs
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not isinstance(data, list):
        raise InputError("the JSON must be a list, or an object from names to weights")
    if isinstance(data, _Pairs) and len(data) == 1 and isinstance(data[0][1], list):
        data = data[0][1]
    header: list[str] | None = ["weight"]
    records: list[Any]
    if isinstance(data, _Pairs):
        _refuse_repeats(data)
        header, records = ["name", "weight"], data
    elif data and all(isinstance(item, _Pairs) for item in data):
        header = list(dict.fromkeys(name for item in data for name, _ in _refuse_repeats(item)))
        records = [[fields.get(name) for name in header] for fields in map(dict, data)]
    elif data and all(type(item) is list for item in data):
        header, records = None, data
    else:
        records = [[item] for item in data]

    def rows() -> Iterator[Row]:
        for number, record in enumerate(records, 1):
            yield number, [_json_cell(value) for value in record]

    return Table(rows, "item", "object" if isinstance(data, _Pairs) else None, header)


def _refuse_repeats(pairs: _Pairs) -> _Pairs:
    seen = set()
    for name, _ in pairs:
        if name in seen:
            raise InputError(f"the name {quote(name)} appears twice in one JSON object")
        seen.add(name)
    return pairs


def _json_cell(value: Any) -> str:
    if isinstance(value, list):
        return "a nested list or object"
    return clean(value) if isinstance(value, str) else json.dumps(value)


def read_workbook(data: bytes, sheet: str | None) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"the workbook expands to more than {MAX_BYTES // 10**6} MB, which is the limit"
                )
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(
            "this zip file is not a readable .xlsx workbook; unpack it, or save it as CSV"
        ) from None
    chosen = _choose_sheet(book.worksheets, sheet)
    return Table(lambda: _sheet_rows(chosen), "row", notes=[f"sheet {quote(chosen.title)}"])


def _choose_sheet(sheets: list[Any], wanted: str | None) -> Any:
    titles = ", ".join(quote(sheet.title) for sheet in sheets)
    if wanted is None:
        filled = [sheet for sheet in sheets if next(_sheet_rows(sheet), None)]
        if len(filled) > 1:
            raise InputError(f"the workbook has several sheets: {titles}. Choose one with --sheet")
        if not filled:
            raise InputError("the workbook is empty")
        return filled[0]
    by_position = {str(position): sheet for position, sheet in enumerate(sheets, 1)}
    found = (by_position | {sheet.title.strip().casefold(): sheet for sheet in sheets}).get(
        wanted.strip().casefold()
    )
    if found is None:
        raise InputError(f"there is no sheet {quote(wanted)}; the workbook has {titles}")
    return found


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    # Some programs store a wrong extent, which would hide rows.
    sheet.reset_dimensions()
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            # `str` of a float is its shortest decimal, which is what was typed.
            if cells := trimmed(["" if value is None else clean(str(value)) for value in values]):
                yield number, cells
    except Exception as error:
        raise InputError(f"the sheet {quote(sheet.title)} is damaged ({error})") from None
