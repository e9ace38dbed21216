"""Many values of P(T ≤ m) from each circle of `contour.py`, each to within a fixed error.

The sum over the nodes at m = a + b is Σ_l (v_l ω^(−la)) · ω^(−lb), so those for a grid of a and b are one product of
matrices. The bound on the aliases above falls with m, and that on those below rises, so the ends of a run cover it.
"""

import math
import operator

from flint import acb, arb, arb_mat

from ....arithmetic.balls import log2_above, precision
from ....limits import Cost, foresee, metered, product_seconds
from ...protocol import BallSolver
from ..contour import Circle, Contour, aliases, poisson_mass
from ..fourier import root_of_unity
from ..model import Model

_DEVIATIONS = 6
"""How far a circle is read on each side, in standard deviations of its Poisson law. Farther costs more bits."""
_SPARE_BITS = 14
"""What a `Contour` adds of itself for the ends of a long reach."""


class Sweep(Contour):
    """One circle for all of a rising range."""

    def __init__(self, model: Model, points: range, bits: int) -> None:
        centre = max((points[0] + points[-1] + 1) // 2, 1)
        circle, reach = Circle.in_bulk(centre, arb(1)), max(centre - points[0], 1)
        masses = [log2_above(poisson_mass(m, circle.radius)) for m in (centre, points[0], points[-1])]
        lost = masses[0] - min(masses) - min(reach**2 / centre, _SPARE_BITS)
        super().__init__(model, model.product_side or "sf", circle, centre, reach, bits + max(int(lost), 0))
        self._points = points

    def error(self) -> arb:
        """A bound on the nodes left out and the aliases, at every point."""
        radius, length, first, last = self._circle.radius, self._length, self._points[0], self._points[-1]
        error = self._skipped + aliases(radius, self._shift, self._outer, first + length)
        return error + aliases(radius, -self._shift, self._inner, last - length) if last >= length else error

    def cdf(self) -> list[arb]:
        points, radius = self._points, self._circle.radius
        with precision(self._working):
            slack = arb(0, self.error().abs_upper())
            values = [
                (total + slack) / mass
                for total, mass in zip(self._sums(), _masses(points, radius), strict=False)
            ]
            return values if self.side == "cdf" else [1 - value for value in values]

    def _sums(self) -> list[arb]:
        points, length, width = self._points, self._length, math.isqrt(len(self._points))
        values = [value * (2 if node else 1) / length for node, value in enumerate(self._evaluate())]
        rows, columns = [], []
        for a in points[::width]:
            turned = list(map(operator.mul, values, _powers(root_of_unity(-a, length), len(values))))
            rows.append([z.real for z in turned] + [z.imag for z in turned])
        for b in range(0, width * points.step, points.step):
            roots = _powers(root_of_unity(b, length), len(values))
            columns.append([z.real for z in roots] + [z.imag for z in roots])
        return (arb_mat(rows) * arb_mat(columns).transpose()).entries()


def _powers(root: acb, count: int) -> list[acb]:
    """By doubling, since a complex ball widens at each turn."""
    powers = [acb(1)]
    while len(powers) < count:
        powers += [root * power for power in powers[: count - len(powers)]]
        root *= root
    return powers


def _masses(points: range, radius: arb) -> list[arb]:
    if points.step > 1:
        return [poisson_mass(m, radius) for m in points]
    masses = [poisson_mass(points[0], radius)]
    for m in points[1:]:
        masses.append(masses[-1] * radius / m)
    return masses


def _span(m: int) -> int:
    return 2 * _DEVIATIONS * math.isqrt(m + 1)


def sweep(model: Model, points: range, bits: int, force: bool) -> list[arb]:
    """P(T ≤ m) to within about 2^−bits."""
    values: list[arb] = []
    while points:
        circles = -(-len(points) // (_span(points[0]) // points.step + 1))
        many = -(-len(points) // circles)
        with (
            metered("the integral", force),
            precision(model.working_bits(bits + 2 * points[-1].bit_length())),
        ):
            circle = Sweep(model, points[:many], bits)
            foresee(circle.cost(model.race))
            values += circle.cdf()
        points = points[many:]
    return values


def sweep_cost(points: range, bits: int, integral: BallSolver) -> Cost:
    """A circle costs about what one value of the `integral` does."""
    places = sorted({points[0], points[len(points) // 8], points[len(points) // 2]})
    circle = sum((integral.distribution_cost([m], bits + 30, ["cdf"]) for m in places), Cost()) * (
        1 / len(places)
    )
    circles = min(len(points), 1.5 + 1.3 * (math.sqrt(points[-1]) - math.sqrt(points[0])) / _DEVIATIONS)
    nodes, product = min(bits / 2, points[-1]), product_seconds(bits + 100)
    roots = 2 * math.sqrt(len(points) * circles) * nodes * (2e-6 + 8 * product)
    each = (3e-6 if points.step == 1 else 8e-6 + 60 * product) + nodes * (3e-8 + product)
    return circle * (1.3 * circles) + Cost(roots + len(points) * each)
