"""Which column has the weights, where --column does not say."""

import re
from collections.abc import Sequence
from itertools import compress

from ...errors import InputError
from ...rationals import quote
from .cells import RECALCULATE, UNCALCULATED, is_word, marks
from .layout import Layout
from .table import Caution

_AMOUNT = re.compile(r"[$€£¥<>~≈≤≥] ?[0-9][0-9.,]*|[0-9][0-9.,]*(?: ?[$€£¥]| [^\W\d]+)")


def only_weights(layout: Layout, taken: Sequence[int]) -> int:
    """The column of weights where none was asked for. No other may look as if it could be meant."""
    if layout.table.weights is not None and layout.table.weights not in taken:
        return layout.table.weights
    free = [column for column in layout.numeric if column not in taken]
    doubtful = [column for column in _doubtful(layout) if column not in taken]
    if len(free) == 1 and not doubtful:
        return free[0]
    layout.check_width(*next(layout.data(), (0, [])))
    formulas = [column for column in doubtful if UNCALCULATED in layout.filled.get(column, ())]
    if formulas:
        advice = ", or choose another with --column" * bool(free)
        raise InputError(f"in column {layout.label(formulas[0])} {RECALCULATE}{advice}")
    if not free:
        raise InputError("no column is left that holds only numbers; name the weights with --column")
    raise _several(layout, sorted(free + doubtful), "could hold the weights" if doubtful else "are numeric")


def _doubtful(layout: Layout) -> list[int]:
    """The columns that may be the weights although they are not numeric, being empty or full of faults."""
    beside_an_index = any(map(layout.counts_up, layout.numeric))
    present = {*layout.filled, *compress(range(layout.width), layout.header)} - set(layout.numeric)
    return [
        column
        for column in sorted(present)
        for cells in [layout.filled.get(column, [])]
        if 3 * (sum(map(bool, map(marks, cells))) + cells.count(UNCALCULATED)) >= layout.height
        or (beside_an_index and sum(map(is_word, cells)) < layout.height)
    ]


def _several(layout: Layout, columns: list[int], verdict: str) -> InputError:
    if _has_row_names(layout) and columns[0] == 0:
        columns = columns[1:]
    if len(columns) == 1:
        return InputError(
            f"the first column has no name, and looks like labels. If the weights are {layout.listing(columns)}, "
            "say so with --column"
        )
    return InputError(
        f"several columns {verdict}: {layout.listing(columns)}. Choose one with --column if the weights "
        "run down a column, or give --row if they run along a row"
    )


def _has_row_names(layout: Layout) -> bool:
    """Whether the first column is as R and pandas write labels: unnamed, and with no value twice."""
    cells = layout.filled.get(0, [])
    return len(layout.header) > 1 and not layout.header[0] and len(set(cells)) == layout.height


def passed_over(layout: Layout, columns: list[int]) -> list[str]:
    """A note if one of these columns of text is mostly amounts such as `$5` or `12 kg`, which may be meant."""
    for column in columns if layout.table.weights is None else ():
        amounts = [cell for cell in layout.filled.get(column, ()) if _AMOUNT.fullmatch(cell)]
        if 2 * len(amounts) > layout.height:
            what = f"column {layout.label(column)}, with cells like {quote(amounts[0])},"
            return [Caution(f"{what} was read as text (--column names the weights)")]
    return []
