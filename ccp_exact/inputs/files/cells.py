"""One cell as a number: with a decimal point or comma, thousands separators, or a percent sign."""

import re

from gmpy2 import mpq

from ...rationals import parse_number

MISSING = frozenset(
    ("", "na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "-", "--", "–", "—", ".", "?")
)
_GAPS = " '’_\u00a0\u202f\u2009"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{thousands}{_GAPS}])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    body = rf"(?:{grouped}{lakhs}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[+\-−]?(?:{body})(?:[eE][+\-−]?[0-9]+)?(?:\s*%)?|[+\-−]?[0-9]+ ?/ ?[0-9]+")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _GAPS),
    ",": str.maketrans(",", ".", "." + _GAPS),
}


def clean(cell: str) -> str:
    """Without padding, and without the ways in which a spreadsheet marks text."""
    cell = cell.strip().strip("\u200b")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("'") if cell.startswith("'") else cell


def marks(cell: str) -> str:
    """The decimal marks under which the cell is a number: none, one or both of ".,"."""
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell))


def read(cell: str, mark: str) -> mpq:
    return parse_number(cell.translate(_PLAIN[mark]), "")


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def is_word(cell: str) -> bool:
    """Whether a cell could be a column's name, rather than a number that is missing or mistyped."""
    return not is_missing(cell) and not re.match(
        r"[+\-−$€£(<>~]?[.,]?[0-9]|[+-]?inf(inity)?$|#[A-Z/0]+[!?]", cell
    )
