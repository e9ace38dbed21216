"""The numbers of one column, all under the same decimal mark."""

from collections.abc import Callable, Iterator

from gmpy2 import mpq

from ...errors import InputError
from ...rationals import quote
from . import cells
from .table import Row, cell_at

_REMEMBERED = 100_000


class NumberColumn:
    """`1,234` means what the column's other cells say; if they say nothing, it is refused.

    Equal cells give the same object, so that a long file stores each weight once.
    """

    def __init__(
        self, index: int, rows: Callable[[], Iterator[Row]], mark: str | None, delimiter: str | None
    ) -> None:
        self.index, self._rows, self._mark, self._delimiter = index, rows, mark, delimiter
        self._seen: dict[str, mpq] = {}
        self.assumed = ""
        self.percents: set[bool] = set()

    def text(self, row: list[str]) -> str:
        return cell_at(row, self.index)

    def value(self, row: list[str]) -> mpq | None:
        """The number in this row, or None if it is missing."""
        text = self.text(row)
        value = self._seen.get(text)
        if value is None:
            if text.isascii() and text.isdigit() and len(text) < 100:
                value = mpq(int(text))
            elif cells.is_missing(text):
                return None
            else:
                value = self._read(text)
            if value:
                self.percents.add(text.endswith("%"))
            if len(self._seen) < _REMEMBERED:
                self._seen[text] = value
        return value

    def _read(self, text: str) -> mpq:
        possible = cells.marks(text)
        if not possible:
            raise InputError(f"{quote(text)} is not a number")
        if self._mark is None and ("." in text or "," in text):
            self._mark = possible if len(possible) == 1 else self._mark_from_others(text)
        mark = self._mark or possible[0]
        if mark not in possible:
            raise InputError(
                f"{quote(text)} is not a number with the decimal mark {mark!r} that this column uses"
            )
        value = cells.read(text, mark)
        if value < 0:
            raise InputError(f"{quote(text)} is negative")
        return value

    def _mark_from_others(self, text: str) -> str:
        some_plain = False
        for _, row in self._rows():
            other = self.text(row)
            if "." not in other and "," not in other:
                some_plain |= other.isdigit()
            elif len(possible := cells.marks(other)) == 1:
                return possible
        # Files with decimal commas are not split at commas, and a count rarely has three decimals throughout.
        if "." in text and (
            self._delimiter in (",", None, "object") or (self._delimiter != ";" and not some_plain)
        ):
            self.assumed = f"{quote(text)} read with a decimal point (--decimal ',' would read thousands)"
            return "."
        as_thousands, as_decimal = ("','", ".") if "." in text else (".", "','")
        raise InputError(
            f"{quote(text)} could have a decimal mark or a thousands separator. "
            f"Use --decimal {as_decimal} for the first, or --decimal {as_thousands} for the second"
        )
