"""Telling a row of totals from one more type."""

import re

from gmpy2 import mpq

from ...errors import InputError
from ...rationals import quote

_LABEL = re.compile(
    r"\W*(grand |sub-?)?(totals?|sum|summe|gesamt|insgesamt|totale|totaal|somme|suma|all|overall|average|"
    r"итого|合计|合計|σ)"
    r"\W*(\(.*\)|\w+ \w+)?",
    re.IGNORECASE,
)
_CHANCE_ROWS = 5


def has_total_label(cells: list[str]) -> bool:
    return any(_LABEL.fullmatch(cell) for cell in cells)


def refuse_total(place: str, cells: list[str], reason: str) -> InputError:
    return InputError(
        f"{place}, {quote(' | '.join(cells))}, looks like a total: {reason}. "
        "Use --total skip to leave it out, or --total keep if it is a type"
    )


def check_last_row(place: str, cells: list[str], weight: mpq, others: mpq, rows: int, unnamed: bool) -> str:
    """Refuse a last row that equals the sum of the rows above, unless that may well be chance, as in 1, 2, 3."""
    if rows < 2 or weight != others or not weight:
        return ""
    if unnamed or rows >= _CHANCE_ROWS:
        raise refuse_total(place, cells, "it equals the sum of the rows above")
    return f"{place} equals the sum of the rows above and was read as a type (--total skip leaves it out)"
