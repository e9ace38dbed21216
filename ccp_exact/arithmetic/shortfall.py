"""The moments of a count from those of what it lacks."""

from collections.abc import Sequence
from math import comb, factorial
from typing import Any


def rising_from_shortfall(full: int, binomial_moments: Sequence[Any], order: int) -> list[Any]:
    """The rising moments of `full` − M, from E C(M, j) for j = 0, 1, …. Those that are not given are 0.

    By Vandermonde's identity, C(full − M + r − 1, r) = Σ_j (−1)^j C(M, j) C(full + r − 1 − j, r − j).

    >>> rising_from_shortfall(5, [1, 2, 1], 3)
    [1, 3, 12, 60]
    """
    return [
        sum(
            (-1) ** j * factorial(r) * comb(full + r - 1 - j, r - j) * moment
            for j, moment in enumerate(binomial_moments[: r + 1])
        )
        for r in range(order + 1)
    ]
