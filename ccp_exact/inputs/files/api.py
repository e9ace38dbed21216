"""`read_problem`, the Python counterpart of `--file`."""

import os
from collections.abc import Iterable, Sequence

from ...errors import InputError
from ...problem import Problem, build_problem, copy_runs
from ...rationals import Number
from .options import FileOptions
from .reader import read_weights


def read_problem(
    path: str | os.PathLike[str],
    k: Number | None = None,
    t: Number | Iterable[Number] | None = None,
    null: Number = 0,
    *,
    column: str | int | None = None,
    count_column: str | int | None = None,
    copies_column: str | int | None = None,
    group_by: str | Sequence[str | int] = (),
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    comments: str | None = None,
    missing: str | None = None,
    total: str | None = None,
) -> Problem:
    """The problem whose relative weights are in a file. Each keyword is the option of that name.

    A column or sheet is a name, or a position from 1. `t` is 1 unless it or `copies_column` is given.
    """
    if t is not None and copies_column is not None:
        raise InputError("give only one of t and copies_column")
    keys = tuple(group_by.split(",") if isinstance(group_by, str) else map(str, group_by))
    column, count_column, copies_column, sheet = (
        None if selector is None else str(selector)
        for selector in (column, count_column, copies_column, sheet)
    )
    options = FileOptions(
        column,
        count_column,
        copies_column,
        keys,
        sheet,
        delimiter,
        decimal,
        header_line,
        comments,
        missing,
        total,
    )
    file = read_weights(os.fspath(path), options)
    copies = file.copies or copy_runs(1 if t is None else t, None)
    return build_problem(file.weights, k, copies, null, names=file.names)
