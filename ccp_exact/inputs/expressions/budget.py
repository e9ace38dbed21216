"""A meter for one evaluation. It counts predicted seconds, so a refusal does not depend on the clock."""

from typing import Any

from gmpy2 import mpq

from ...errors import InputError
from ...limits import gcd_seconds, product_seconds

MAX_BITS = 1 << 25
MAX_TERMS = 1_000_000
MAX_SECONDS = 60.0


def bits_of(value: Any) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length()) if type(value) is mpq else 0


class Budget:
    def __init__(self, limit: float = MAX_SECONDS) -> None:
        self.spent, self.limit = 0.0, limit

    def spend(self, seconds: float, what: str) -> None:
        self.spent += seconds
        self.foresee(0, what)

    def foresee(self, seconds: float, what: str) -> None:
        if self.spent + seconds > self.limit:
            raise InputError(
                f"{what} is too much work: one evaluation may take about {self.limit:.0f} seconds"
            )

    def make(self, bits: Any, what: str, fraction: bool = False) -> None:
        """Account for a number of this size before it is computed."""
        if bits > MAX_BITS:
            raise InputError(
                f"{what} is too large: a number in an expression may have about 10 million digits"
            )
        self.spend(gcd_seconds(float(bits)) if fraction else product_seconds(float(bits)), what)
