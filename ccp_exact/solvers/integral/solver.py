"""Moments and probabilities as balls of about the accuracy asked for. Whatever comes back encloses."""

import math
from collections.abc import Sequence
from functools import cached_property

from flint import arb
from gmpy2 import mpq

from ...arithmetic.balls import floor_of, log2_above, precision, to_ball
from ...errors import TooCostlyError
from ...limits import HOPELESS, MAX_ANSWER_EXPONENT, MAX_DRAWS, Cost
from ...race import Race
from . import cost, quadrature
from .contour import Circle, Contour, poisson_mass, saddle
from .model import Model, other
from .window import find_centre, find_level

_BULK_BITS = 24
_ADVICE = "Fewer digits, a lower order or fewer distinct weights would work, or --force"


class IntegralSolver:
    name = "integral"

    def __init__(self, race: Race, force: bool = False) -> None:
        self._race, self._force = race, force
        self._contour: Contour | None = None

    @cached_property
    def _model(self) -> Model:
        return Model(self._race)

    @cached_property
    def _centre(self) -> arb:
        with precision(self._model.working_bits(30)):
            return find_centre(self._model)

    def moments_cost(self, order: int, bits: int) -> Cost:
        return cost.moments_cost(self._race, order, bits)

    def distribution_cost(self, points: Sequence[int], bits: int) -> Cost:
        return cost.distribution_cost(self._race, len(points), max(points) - min(points), max(points), bits)

    def rising_moments(self, order: int, bits: int) -> list[arb]:
        model = self._model
        # Central moments cancel, by about the sharpness for each order.
        bits += math.ceil(order * math.log2(model.sharpness + 1))
        try:
            with precision(model.working_bits(30 + bits.bit_length())):
                route = quadrature.plan(model, self._centre, order, bits)
            widest = max((panel.bits for panel in route.panels), default=bits)
            price = cost.quadrature_cost(self._race, order, widest, [panel.degree for panel in route.panels])
        except OverflowError:
            HOPELESS.require("the integral", advice=_ADVICE)
        price.require("the integral", self._force, _ADVICE)
        with precision(model.working_bits(bits)):
            return quadrature.integrate(model, route, order)

    def probability(self, kind: str, m: int, bits: int) -> arb:
        """pmf, cdf or sf at an m from the least value of T to below the greatest."""
        if kind == "pmf":
            bits += m.bit_length()
        with precision(self._model.working_bits(bits + 2 * m.bit_length())):
            last, reach = self._contour, 1
            if last is not None and abs(m - last.centre) <= last.reach:
                ball = self._read(last, kind, m)
                if ball.rel_accuracy_bits() >= bits - m.bit_length() * (kind == "pmf"):
                    return ball
            if last is not None and 0 < abs(m - last.centre) <= 4 * math.isqrt(m):
                reach = 2 * math.isqrt(m)  # Neighbours are being asked for, so make room for more.
            return self._from_new_contour(kind, m, reach, bits)

    def _from_new_contour(self, kind: str, m: int, reach: int, bits: int) -> arb:
        model, radius = self._model, arb(m)
        survival = model.tail("sf", radius, _BULK_BITS + 8)
        side, small = ("sf", survival) if survival < 0.5 else ("cdf", 1 - survival)
        if log2_above(small) > -_BULK_BITS and m <= MAX_DRAWS:
            height = small.abs_upper() if kind != other(side) else arb(0.5)
            circle = Circle(radius, float(m), height, False)
            contour = self._build(model.product_side or side, circle, m, reach, bits)
            ball = self._read(contour, kind, m)
            if ball.rel_accuracy_bits() >= bits - m.bit_length() * (kind == "pmf"):
                return ball
            side = "sf" if self._read(contour, "sf", m) < 0.5 else "cdf"
        # One term of a series of positive terms is at most the sum.
        bound = model.ceiling(side, radius) / poisson_mass(m - (kind == "pmf" and side == "sf"), radius)
        small = bound.abs_upper().union(0)
        ball, enough = (1 - small, bits) if kind == other(side) else (small, 4 * MAX_ANSWER_EXPONENT)
        if log2_above(bound) < -enough:
            return ball
        if m > MAX_DRAWS:
            raise TooCostlyError(
                "the integral takes m up to 1e300; weights that lie closer together would work"
            )
        circle = saddle(model, side, m)
        reach = min(reach, 1 + int(2 * math.sqrt(circle.variance)))
        return self._read(self._build(side, circle, m, reach, bits), kind, m)

    def _build(self, side: str, circle: Circle, m: int, reach: int, bits: int) -> Contour:
        contour = Contour(self._model, side, circle, m, reach, bits)
        cost.contour_cost(self._race, bits + m.bit_length(), contour.nodes).require(
            "the integral", self._force, _ADVICE
        )
        self._contour = contour
        return contour

    def _read(self, contour: Contour, kind: str, m: int) -> arb:
        value = contour.coefficient(m)
        if kind == "pmf":
            step = value - contour.coefficient(m - 1)
            return step if contour.side == "cdf" else -step
        return value if kind == contour.side else 1 - value

    def locate(self, q: mpq) -> tuple[int, int]:
        """A guess at the q-quantile, and at a step that changes the cdf there noticeably."""
        model, side = self._model, "cdf" if 2 * q <= 1 else "sf"
        with precision(model.working_bits(30)):
            point = find_level(model, side, self._centre, log2_above(to_ball(min(q, 1 - q))))
            return floor_of(point), floor_of(point / (30 * model.sharpness)) + 1
