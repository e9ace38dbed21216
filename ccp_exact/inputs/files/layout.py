"""Which row is the header, where the data starts, and which column is which."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile

from ...errors import InputError
from ...rationals import quote
from .cells import is_missing, is_word, marks
from .options import FileOptions
from .table import SAMPLE_ROWS, Row, Table, cell_at

_HEADINGS = ("", "id", "name", "type", "item", "label", "category", "species", "gene", "guide", "country")


@dataclass(frozen=True)
class Layout:
    """Data rows are those from `first_line` on. Columns are counted from 0.

    `doubtful` columns may be the weights although they are not numeric, being empty or full of faults.
    """

    header: list[str]
    first_line: int
    width: int
    numeric: list[int]
    titles: int
    doubtful: tuple[int, ...] = ()

    def label(self, column: int) -> str:
        name = cell_at(self.header, column)
        return quote(name) if name else str(column + 1)

    def listing(self, columns: list[int]) -> str:
        return ", ".join(map(self.label, columns[:20])) + ", …" * (len(columns) > 20)

    def find(self, selector: str) -> int:
        """A column by its name, in any letter case, or else by its position from 1."""
        exact = [i for i, name in enumerate(self.header) if name == selector.strip()]
        found = exact or [i for i, name in enumerate(self.header) if _key(name) == _key(selector)]
        if len(found) > 1:
            raise InputError(
                f"{len(found)} columns are named {quote(selector)}; give the position, such as {found[0] + 1}"
            )
        if found:
            return found[0]
        if selector.isdecimal() and len(selector) < 9 and 1 <= int(selector) <= self.width:
            return int(selector) - 1
        names = "the columns are" if self.header else "there is no header, and the positions are"
        raise InputError(
            f"there is no column {quote(selector)}; {names} {self.listing(list(range(self.width)))}"
        )


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def find_layout(table: Table, options: FileOptions) -> Layout:
    layout = _find_rows(table, options)
    data = list(islice((cells for line, cells in table.rows() if line >= layout.first_line), SAMPLE_ROWS))
    if options.header_line:
        layout = replace(
            layout, titles=len(list(takewhile(lambda row: row[0] < layout.first_line - 1, table.rows())))
        )
    columns = [[cell_at(cells, column) for cells in data] for column in range(layout.width)]
    beside_an_index = any(_counts_up(columns[column]) for column in layout.numeric if column < layout.width)
    doubtful = [
        column
        for column, cells in enumerate(columns)
        if column not in layout.numeric
        and table.delimiter != "object"
        and (any(cells) or cell_at(layout.header, column))
        if 3 * sum(bool(marks(cell)) for cell in cells) >= len(cells)
        or (beside_an_index and not all(map(is_word, cells)))
    ]
    return replace(layout, doubtful=tuple(doubtful))


def _counts_up(cells: list[str]) -> bool:
    """Whether a column looks like row numbers or years."""
    whole = all(cell.isdecimal() and len(cell) < 20 for cell in cells)
    return whole and len(cells) > 1 and all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def _check_first_row(table: Table, sample: list[Row], first: int, width: int, headed: bool) -> None:
    """Refuse a row that could be either a header or data. The data seems to start at `sample[first]`."""
    if first >= len(sample):
        return
    (line, cells), (line_above, above) = sample[first], sample[first - 1]
    names_follow = first + 1 < len(sample) and is_word(sample[first + 1][1][0])
    if table.delimiter == " " and line_above == line - 1 and len(above) > width and marks(above[-1]):
        line, cells, advice = line_above, above, "Put quotes around a name with spaces, or give --header-line"
    elif not headed and names_follow and len(cells) > 1 and _key(cells[0]) in _HEADINGS:
        advice = f"Say which with --header-line {line} or --header-line 0"
    else:
        return
    raise InputError(f"{table.unit} {line}, {quote(' | '.join(cells))}, could be a header or data. {advice}")


def _find_rows(table: Table, options: FileOptions) -> Layout:
    sample = list(islice((row for row in table.rows() if row[0] >= (options.header_line or 0)), SAMPLE_ROWS))
    if not sample:
        raise InputError("the file is empty" if not table.comments else "the file has only comments")
    numbered = [cells for _, cells in sample if any(map(marks, cells))]
    if not numbered:
        raise InputError(
            f"no numbers were found; {table.unit} {sample[-1][0]} reads {quote(' | '.join(sample[-1][1]))}"
        )
    widths = Counter(map(len, numbered))
    width = max(widths, key=lambda size: (widths[size], size))
    # The first rows may be titles or a header with numbers in them.
    evidence = numbered[min(len(numbered) // 2, 3) :]
    numeric = [
        column for column in range(max(widths)) if _is_numeric([cell_at(cells, column) for cells in evidence])
    ]
    if table.header is not None:
        return Layout(table.header, 0, len(table.header), [1] if table.delimiter == "object" else numeric, 0)
    index = _header_index(sample, numeric, width, options)
    start = _first_data_index(sample, numeric, width) if options.header_line is None else 0
    if options.header_line is None:
        _check_first_row(table, sample, start if index is None else index + 1, width, index is not None)
    if index is None:
        comment = table.comments.get(sample[start][0] - 1, [])
        named = options.header_line is None and len(comment) == width and all(map(is_word, comment))
        return Layout(comment if named else [], sample[start][0], width, numeric, start)
    line, header = sample[index]
    if table.delimiter in ("\t", " ") and width == len(header) + 1 and header[0]:
        header = ["", *header]  # R leaves the column of row names out of the header.
    if table.delimiter is None:
        return Layout(header, line + 1, max(*widths, len(header)), numeric, index)
    return Layout(header, line + 1, len(header), [i for i in numeric if i < len(header)] or numeric, index)


def _is_numeric(cells: list[str]) -> bool:
    numbers = sum(bool(marks(cell)) for cell in cells)
    return numbers > 0 and numbers >= sum(not marks(cell) and not is_missing(cell) for cell in cells)


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    values = [cell_at(cells, column) for column in numeric]
    return any(map(marks, values)) and not any(map(is_word, values))


def _is_title(sample: list[Row], index: int) -> bool:
    """A title has several words in a cell, or an empty line under it."""
    line, cells = sample[index]
    return any(" " in cell for cell in cells) or (index + 1 < len(sample) and sample[index + 1][0] > line + 1)


def _first_data_index(sample: list[Row], numeric: list[int], width: int) -> int:
    """Without a header, every row is data but for leading titles."""
    for index, (_, cells) in enumerate(sample):
        filled = [cell for cell in cells if cell]
        alone = len(filled) == 1 and is_word(filled[0]) and _is_title(sample, index)
        if not (alone or (len(cells) > width and not _is_data(cells, numeric))):
            return index
    return 0


def _header_index(sample: list[Row], numeric: list[int], width: int, options: FileOptions) -> int | None:
    if options.header_line == 0:
        return None
    if options.header_line is not None:
        if sample[0][0] != options.header_line:
            raise InputError(f"--header-line {options.header_line}: that line is empty")
        return 0
    names = {
        _key(selector)
        for selector in options.selectors
        if not (selector.isdecimal() and int(selector[:9]) <= width)
    }
    chosen: int | None = None
    for index, (_, cells) in enumerate(sample):
        short = len(cells) == width - 1 > 1  # As R writes it, with no name over the row names.
        values = [cell_at(cells, column - short) for column in numeric if column >= short]
        data = _is_data(cells, numeric) and len(cells) <= width
        if names and names <= set(map(_key, cells)) and (index == 0 or not data):
            return index
        # A title such as "Exported, 2024" looks like data, but an empty line and a header follow it.
        if data and not (index < 3 and _header_follows(sample, index, numeric)):
            break
        if len(cells) >= width - 1 and any(map(is_word, values)):
            earlier = sample[chosen][1] if chosen is not None else []
            if chosen is not None and len(earlier) == width and not _is_title(sample, chosen):
                break  # Under a header, a word among the numbers is a fault in the data.
            if len(cells) >= min(len(earlier), width) - 1:
                chosen = index
    return chosen


def _header_follows(sample: list[Row], index: int, numeric: list[int]) -> bool:
    if index + 2 >= len(sample) or sample[index + 1][0] == sample[index][0] + 1:
        return False
    return all(is_word(cell_at(sample[index + 1][1], column)) for column in numeric)
