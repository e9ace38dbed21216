"""A weight file as runs of exact weights, with an account of what was read and what was not."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice, pairwise
from typing import Any

from gmpy2 import mpq

from ...errors import InputError
from ...limits import MAX_LIST_ITEMS
from ...rationals import quote, to_integer
from . import totals
from .cells import is_word
from .column import NumberColumn
from .content import Text, load
from .delimited import read_delimited
from .layout import Layout, find_layout
from .options import FileOptions
from .result import WeightFile
from .structured import looks_like_json, read_json, read_workbook
from .table import Row, Table, cell_at


def read_weights(path: str, options: FileOptions) -> WeightFile:
    try:
        table = _open_table(path, options)
        return _Reading(table, find_layout(table, options), options).run(path)
    except InputError as error:
        name = "standard input" if path == "-" else path if path.isprintable() else repr(path)
        raise InputError(f"{name}: {error}") from None


def _open_table(path: str, options: FileOptions) -> Table:
    data = load(path)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, options.sheet)
    if options.sheet is not None:
        raise InputError("--sheet is for .xlsx workbooks, and this is not one")
    text = Text(data)
    name = path.lower().removesuffix(".gz")
    if (
        options.delimiter is None
        and not name.endswith((".csv", ".tsv"))
        and looks_like_json(text.start, name)
    ):
        return read_json(text.whole())
    return read_delimited(text, options)


class _Reading:
    """One pass over the data rows."""

    def __init__(self, table: Table, layout: Layout, options: FileOptions) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.keys = [layout.find(selector) for selector in options.group_by]
        self.count, self.copies = self._column(options.count_column), self._column(options.copies_column)
        taken = [*self.keys, *(column.index for column in (self.count, self.copies) if column)]
        self.weight = self._column(options.column) or self._numbers(self._only_numeric_column(taken))
        if len({*taken, self.weight.index}) <= len(taken):
            raise InputError("the same column is named for two different things")
        self.labels = self.keys or [
            i for i in range(layout.width) if i not in (*layout.numeric, self.weight.index)
        ]
        self.weights: list[tuple[int, mpq]] = []
        self.demands: list[tuple[int, int]] = []
        self.names: dict[int, str] = {}
        self.groups: dict[tuple[str, ...], int] = {}
        self.events: Counter[str] = Counter()
        self.notes = list(table.notes)
        self.sum, self.rows = mpq(0), 0

    def _data(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] < self.layout.first_line, self.table.rows())

    def _numbers(self, index: int) -> NumberColumn:
        return NumberColumn(index, self._data, self.options.decimal, self.table.delimiter)

    def _column(self, selector: str | None) -> NumberColumn | None:
        return None if selector is None else self._numbers(self.layout.find(selector))

    def _only_numeric_column(self, taken: Sequence[int]) -> int:
        free = [column for column in self.layout.numeric if column not in taken]
        doubtful = [column for column in self.layout.doubtful if column not in taken]
        if len(free) > 1 or (free and doubtful):
            rows = list(islice(self._data(), 2))
            self._check_width(*next(iter(rows), (0, [])))
            across = ". The weights must run down a column, not along a row" * (len(rows) == 1)
            raise InputError(
                f"several columns {'could hold the weights' if doubtful else 'are numeric'}: "
                f"{self.layout.listing(sorted(free + doubtful))}. Choose one with --column{across}"
            )
        if not free:
            raise InputError("no column is left that holds only numbers; name the weights with --column")
        return free[0]

    def run(self, path: str) -> WeightFile:
        suspects = []
        for (line, cells), following in pairwise(_with_end(self._data())):
            self._check_width(line, cells)
            labelled = self.options.total != "keep" and (not following[0] or _starts_like_total(cells))
            labelled = labelled and totals.has_total_label(cells)
            if self.options.total == "skip" and (labelled or not following[0]) and not self.events["total"]:
                self.events["total"] += 1
                self.notes.append(f"{self._place(line)} left out as a total")
                continue
            if labelled and not following[0]:
                raise totals.refuse_total(self._place(line), cells, "it is labelled so")
            weight = self._add(line, cells)
            if labelled and weight:
                suspects.append((line, cells, weight))
            if weight is not None and not following[0] and self.options.total is None:
                unnamed = bool(self.labels) and not self._name(cells)
                note = totals.check_last_row(
                    self._place(line), cells, weight, self.sum - weight, self.rows - 1, unnamed
                )
                self.notes += [note] * bool(note)
        for line, cells, weight in suspects:
            if 2 * weight == self.sum or "sub" in " ".join(cells).lower():
                raise totals.refuse_total(self._place(line), cells, "its label says so")
        return self._result(path)

    def _place(self, line: int) -> str:
        return f"{self.table.unit} {line}"

    def _name(self, cells: list[str]) -> str:
        parts = [cells[i] for i in self.labels if cell_at(cells, i)]
        return ", ".join(parts if self.keys else parts[:1])

    def _check_width(self, line: int, cells: list[str]) -> None:
        if len(cells) > self.layout.width:
            raise InputError(
                f"{self._place(line)} has {len(cells)} cells where {self.layout.width} were expected. "
                "Quote a cell that holds the delimiter, or set --delimiter or --header-line"
            )

    def _cell(self, column: NumberColumn, line: int, cells: list[str], whole: str = "") -> Any:
        try:
            value = column.value(cells)
            if value is None and (whole or self.options.missing is None):
                found = f"is {quote(column.text(cells))}" if column.text(cells) else "is empty"
                advice = (
                    ""
                    if whole
                    else ". Use --missing zero to read it as 0, or --missing skip to leave the row out"
                )
                if self.table.unit == "row" and not column.text(cells):
                    found += ", or is a formula that was never calculated"
                raise InputError(f"the {whole or 'weight'} {found}{advice}")
            return to_integer(value, f"the {whole}") if whole else value
        except InputError as error:
            hint = ". If the header is here, say so with --header-line" * (
                self.rows < 3 and is_word(column.text(cells))
            )
            raise InputError(
                f"{self._place(line)}, column {self.layout.label(column.index)}: {error}{hint}"
            ) from None

    def _add(self, line: int, cells: list[str]) -> mpq | None:
        weight = self._cell(self.weight, line, cells)
        if weight is None:
            self.events["missing"] += 1
            if self.options.missing == "skip":
                return None
            weight = mpq(0)
        count = self._cell(self.count, line, cells, "count") if self.count else 1
        copies = self._cell(self.copies, line, cells, "number of copies") if self.copies else 1
        self.sum, self.rows = self.sum + weight, self.rows + 1
        run = len(self.weights)
        if self.keys:
            run = self.groups.setdefault(tuple(cell_at(cells, i) for i in self.keys), run)
        if run < len(self.weights):
            if self.copies and self.demands[run][1] != copies:
                raise InputError(
                    f"{self._place(line)}: the rows of {quote(self._name(cells))} differ in their copies"
                )
            self.weights[run] = 1, self.weights[run][1] + weight
        elif run and not (self.keys or self.copies) and self.weights[-1][1] == weight:
            self.weights[-1] = self.weights[-1][0] + count, weight
        elif run == MAX_LIST_ITEMS:
            raise InputError(
                f"more than {MAX_LIST_ITEMS:,} rows; give equal weights once, with --count-column"
            )
        else:
            self.weights.append((count, weight))
            if self.copies:
                self.demands.append((count, copies))
            if not weight and (self.keys or self.copies or self.count or not self.names):
                self.names[run] = (
                    f"{quote(self._name(cells)) if self._name(cells) else 'the type'} ({self._place(line)})"
                )
        return weight

    def _result(self, path: str) -> WeightFile:
        if not self.weights:
            raise InputError("there are no rows of data")
        done = "read as 0" if self.options.missing == "zero" else "left out"
        tallies = {
            "title line{} skipped": self.layout.titles,
            "comment line{} skipped": len(self.table.comments),
            f"missing weight{{}} {done}": self.events["missing"],
            "row{} added up": self.rows * bool(self.keys),
        }
        notes = self.notes + [
            f"{number} {text.format('s' * (number > 1))}" for text, number in tallies.items() if number
        ]
        notes += ["no header, so the first row is data"] * (not self.layout.header)
        notes += ["only some weights have %, and these were divided by 100"] * (len(self.weight.percents) > 1)
        notes += [self.weight.assumed] * bool(
            self.weight.assumed and self.table.delimiter not in (None, "object")
        )
        types, zeros = (
            sum(count for count, _ in self.weights),
            sum(count for count, weight in self.weights if not weight),
        )
        copies = self.demands if self.copies else None
        return WeightFile(
            path, self.layout.label(self.weight.index), self.weights, copies, self.names, types, zeros, notes
        )


def _starts_like_total(cells: list[str]) -> bool:
    return bool(cells) and "total" in cells[0].lower()


def _with_end(rows: Iterator[Row]) -> Iterator[Row]:
    yield from rows
    yield 0, []
