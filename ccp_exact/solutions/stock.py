"""The memory of a list of certified values. Their bounds are fractions, as long as the exponent is large."""

from ..arithmetic.enclosure import Enclosure
from ..errors import TooCostlyError
from ..limits import MAX_BYTES

_SMALL_BYTES = 1000
"""A million values of this size fit, so their trend does not matter."""


class Stock:
    """Counts `expected` values as they come, in order of their argument, and refuses soon if they will not fit."""

    def __init__(self, expected: int, force: bool) -> None:
        self._left, self._force = expected, force
        self._bytes = self._last = 0.0

    def add(self, value: object) -> None:
        self._left -= 1
        # The solvers price their own fractions.
        if self._force or not isinstance(value, Enclosure) or value.exact is not None:
            return
        size = (value.lower.denominator.bit_length() + value.upper.denominator.bit_length()) / 8
        total = self._bytes + size + (self._still_to_come(size) if size > _SMALL_BYTES else 0)
        self._bytes, self._last = self._bytes + size, size
        if total > MAX_BYTES:
            raise TooCostlyError(
                f"these values are so tiny that their bounds would take about {total / 1e9:,.1f} GB; the limit is "
                f"{MAX_BYTES / 1e9:.0f} GB. Fewer values at a time would work, or --force"
            )

    def _still_to_come(self, size: float) -> float:
        """If the sizes stay as they are, or go on falling at this rate."""
        if not self._last:
            return 0
        fall = max(self._last - size, 0)
        count = min(self._left, size / fall) if fall else self._left
        return count * (size - fall * count / 2)
