"""The moments of what a count leaves of a whole, in any arithmetic."""

from collections.abc import Sequence
from math import comb
from typing import Any

from ..limits import Cost, product_seconds


def rising_of_remainder(whole: int, falling: Sequence[Any], order: int) -> list[Any]:
    """The rising moments of whole − U, from E[U(U−1)…(U−j+1)] for j = 0, 1, …; those not given are 0.

    It rests on C(x − u, r) = Σ_j (−1)^j C(u, j) C(x − j, r − j), at x = whole + r − 1.

    >>> rising_of_remainder(5, [1, 2, 2], 2)
    [1, 3, 12]
    """
    factors = [1]
    for r in range(order):
        factors.append(factors[-1] * (whole + r))
    return [
        sum((-1) ** j * comb(r, j) * factors[r - j] * falling[j] for j in range(min(r + 1, len(falling))))
        for r in range(order + 1)
    ]


def combining_cost(order: int, bits: float) -> Cost:
    """To form rising moments of this length from short sums, and central moments from those."""
    seconds = order**2 * (2e-6 + 5e-11 * bits) + 2 * order * product_seconds(bits)
    return Cost(seconds, (order + 10) * (200 + bits / 2))
