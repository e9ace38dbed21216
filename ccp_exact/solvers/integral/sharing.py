"""A sum over the many weights of a block, from a few Chebyshev points.

For any function φ, Σ_i c_i φ(w_i) is replaced by the same sum over the polynomial that matches φ
at d Chebyshev points of [low, high]. That is Σ_j ω_j φ(point_j), with real ω_j that depend on the
block alone. So the cost of a node no longer grows with the number of weights.
"""

import operator
from functools import lru_cache
from typing import Any

from flint import arb, arb_mat, ctx, fmpq, fmpz_poly
from gmpy2 import lcm

from ...arithmetic.balls import precision, to_ball
from .blocks import Block

MAX_DEGREE = 128


def interpolation_error(bound: arb, width: arb, radius: arb, degree: int) -> arb:
    """The error at one weight, if |φ| ≤ `bound` within `radius` of an interval of this `width`.

    The node polynomial is at most 2 (width/4)^d, and Cauchy gives |φ^(d)| / d! ≤ bound / radius^d.
    """
    return 2 * bound * (width / (4 * radius)) ** degree


class SharedRule:
    """The points and the ω_j of one block, for each degree that has been asked for."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._bits = 0
        self._rules: dict[int, tuple[list[arb], list[arb]]] = {}
        self._sums: list[Any] = []
        self._powers: list[Any] = []
        self._offsets: list[Any] = []
        self._span: Any = None

    def rule(self, degree: int) -> tuple[list[arb], list[arb]]:
        """(ω_j, point_j). The rule is exact on polynomials below this degree."""
        if self._bits < ctx.prec:
            self._bits, self._rules = ctx.prec, {}
            if not isinstance(self._span, int):
                self._sums = []
        if degree not in self._rules:
            # From powers to Chebyshev polynomials loses under 1.3 bits a degree.
            with precision(self._bits + 3 * MAX_DEGREE // 2):
                points, matrix = _lagrange(degree, ctx.prec)
                moments = arb_mat(degree, 1, self._moments(degree))
                low, high = (to_ball(self._block.groups[end].weight) for end in (0, -1))
                weights = [(low + high + (high - low) * point) / 2 for point in points]
                self._rules[degree] = (matrix * moments).entries(), weights
        return self._rules[degree]

    def _moments(self, degree: int) -> list[arb]:
        """Σ_i c_i x_i^l for l < degree, with the weights mapped to x in [−1, 1]."""
        if not self._sums:
            self._start()
        while len(self._sums) < degree:
            # Both change in one step, so that an interrupt cannot leave them out of line.
            powers = list(map(operator.mul, self._powers, self._offsets))
            self._powers, self._sums = powers, [*self._sums, sum(powers)]
        return [arb(total) / arb(self._span) ** power for power, total in enumerate(self._sums[:degree])]

    def _start(self) -> None:
        weights = [group.weight for group in self._block.groups]
        denominators = {weight.denominator for weight in weights}
        values: list[Any]
        if denominators == {1}:
            values = list(map(int, weights))
        elif len(denominators) <= 400 and (common := lcm(*denominators)).bit_length() <= 128:
            values = [int(weight * common) for weight in weights]
        else:
            values = [to_ball(weight - weights[0]) for weight in weights]
        ends, self._span = values[0] + values[-1], values[-1] - values[0]
        self._offsets = [2 * value - ends for value in values]
        self._powers, self._sums = self._block.counts, [self._block.count]


@lru_cache(maxsize=128)
def _lagrange(degree: int, bits: int) -> tuple[list[arb], arb_mat]:
    """The Chebyshev points, and a row of coefficients for each of their Lagrange polynomials.

    By discrete orthogonality these are (1 + 2 Σ_{0<l<d} T_l(x_j) T_l(x)) / d.
    """
    cosines = [arb.cos_pi_fmpq(fmpq(i, 2 * degree)) for i in range(4 * degree)]
    doubled = [2 * cosine for cosine in cosines]
    odd = range(1, 2 * degree, 2)
    values = [[doubled[j * order % (4 * degree)] if order else 1 for order in range(degree)] for j in odd]
    rows = [fmpz_poly.chebyshev_t(order).coeffs() + [0] * (degree - 1 - order) for order in range(degree)]
    return [cosines[j] for j in odd], arb_mat(values) * arb_mat(rows) / degree
