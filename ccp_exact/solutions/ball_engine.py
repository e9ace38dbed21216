"""Answers as balls, refined until their digits or a comparison are settled."""

import math
from collections.abc import Sequence

from flint import arb
from gmpy2 import mpq

from ..arithmetic.balls import is_informative, precision, to_ball, to_bounds
from ..arithmetic.enclosure import Enclosure, is_settled, starting_bits
from ..arithmetic.moments import convert_rising
from ..arithmetic.refine import precisions
from ..errors import DisagreementError, TooCostlyError, UndecidedError
from ..laws.law import Law
from ..limits import CHEAP_SECONDS, Cost
from ..rationals import brief
from ..solvers.protocol import BallSolver
from .engine import Engine, Offer
from .exact_engine import ExactEngine
from .quantile import Probe, smaller_side
from .quantity import KURTOSIS, SKEWNESS, STD, Quantity, from_range, highest_order

_COMPARISON_BITS = 64
"""About the precision at which a quantile's comparisons are decided."""


class BallEngine(Engine):
    """`exact` is asked only what no ball can settle: a tie, or a value of exactly 0."""

    def __init__(self, law: Law, method: str, digits: int, exact: ExactEngine) -> None:
        super().__init__(law)
        self._digits, self._exact, self._solvers = digits, exact, law.ball_solvers(method)
        self._moments: tuple[list[arb], int] = [], 0
        self._order = 2
        self._plans: dict[Quantity, Offer[BallSolver]] = {}

    def offer(self, quantities: Sequence[Quantity], bits: int | None = None) -> Offer[BallSolver]:
        wanted = bits or starting_bits(self._digits)
        compared = _COMPARISON_BITS if all(quantity.name == "quantile" for quantity in quantities) else wanted
        return self.best_offer(
            self._solvers,
            quantities,
            lambda solver, order: solver.moments_cost(order, wanted),
            lambda solver, points: solver.distribution_cost(points, compared),
        )

    def cost(self, quantities: Sequence[Quantity], bits: int | None = None) -> Cost:
        return self.offer(quantities, bits).cost

    def require(self, quantities: Sequence[Quantity]) -> None:
        """Also settle the solver of the distribution for these quantities, so that they share its work."""
        if not all(quantity in self._plans for quantity in quantities):
            offer = self.offer(quantities)
            offer.cost.require(f"the {offer.method} method", self.law.force)
            self._plans |= dict.fromkeys(quantities, offer)
        self._order = max(self._order, highest_order(quantities))

    def known(self, quantity: Quantity) -> mpq | None:
        """The exact value, where it needs no solver or is an integer."""
        if quantity.name == "quantile":
            return mpq(self.quantile(quantity.argument))
        return from_range(self.law, quantity)

    def ball(self, quantity: Quantity, bits: int, part_of: Quantity | None = None) -> arb:
        """An enclosure that aims at `bits` good bits. Cancellation can leave it wider."""
        known = self.known(quantity)
        if known is not None:
            with precision(bits + 16):
                return to_ball(known)
        if quantity.is_moment:
            return _from_moments(quantity, *self._rising_moments(quantity.argument, bits))
        kind, m = quantity
        plan = self._plans.get(part_of or quantity)
        solver = plan and plan.distribution
        if solver is None or not solver.distribution_cost([m], bits).affordable:
            solver = self._afforded(quantity, bits).distribution
        return solver.probability(kind, m, bits)

    def _afforded(self, quantity: Quantity, bits: int) -> Offer[BallSolver]:
        offer = self.offer([quantity], bits)
        offer.cost.require(f"the {offer.method} method", self.law.force)
        return offer

    def _rising_moments(self, order: int, bits: int) -> tuple[list[arb], int]:
        if order >= len(self._moments[0]) or bits > self._moments[1]:
            # One pass gives every order that is expected, unless that is too much.
            highest = max(self._order, order)
            offer = self.offer([Quantity("rising", highest)], bits)
            if not offer.cost.affordable:
                highest, offer = order, self._afforded(Quantity("rising", order), bits)
            self._moments = offer.moments.rising_moments(highest, bits), bits
        return self._moments

    def answer(self, quantity: Quantity) -> Enclosure:
        return self.enclosure(quantity, self._digits)

    def enclosure(self, quantity: Quantity, digits: int) -> Enclosure:
        known = self.known(quantity)
        if known is not None:
            return Enclosure(known, known, digits)
        near_tie, bounds = None, None
        try:
            for attempt, bits in enumerate(precisions(starting_bits(digits))):
                ball = self.ball(quantity, bits)
                bounds = to_bounds(ball) if is_informative(ball) else None
                if bounds and is_settled(*bounds, digits):
                    return Enclosure(*bounds, digits)
                if bounds and ball.rel_accuracy_bits() >= starting_bits(digits):
                    near_tie = Enclosure(*bounds, digits)
                if attempt and self._exact.cost([quantity]).seconds <= CHEAP_SECONDS * 4**attempt / 4:
                    break
                if near_tie is not None and attempt >= 3:
                    break
        except TooCostlyError:
            if bounds is None:
                raise
        return self._settle_exactly(quantity, digits, bounds, near_tie)

    def _settle_exactly(
        self, quantity: Quantity, digits: int, bounds: tuple[mpq, mpq] | None, near_tie: Enclosure | None
    ) -> Enclosure:
        if self._exact.cost([quantity]).affordable:
            value = self._exact.enclosure(quantity, digits)
            if bounds and (value.upper < bounds[0] or bounds[1] < value.lower):
                raise DisagreementError(f"the exact {quantity} lies outside its certified enclosure")
            return value
        if near_tie is not None:
            return near_tie
        where = f"; it lies between {brief(bounds[0])} and {brief(bounds[1])}" if bounds else ""
        raise UndecidedError(
            f"{digits} digits of {quantity} are not settled at the highest precision allowed{where}. "
            "Fewer digits may work, or --exact --force"
        )

    def probe(self, m: int, q: mpq) -> Probe:
        quantity, level, sign = smaller_side(q, m)
        for attempt, bits in enumerate(precisions(24 + m.bit_length())):
            if self.known(quantity) is not None:
                break
            ball = self.ball(quantity, bits, Quantity("quantile", q))
            with precision(bits + 32):
                ratio = ball / to_ball(level)
                if ratio > 1 or ratio < 1:
                    score = float(ratio.mid().log()) if ratio.mid() > 0 else -math.inf
                    return Probe((ratio > 1) == (sign > 0), sign * score)
            if self._exact.cost([quantity]).seconds <= CHEAP_SECONDS * 4**attempt / 16:
                break
        if not (self.law.force or self._exact.cost([quantity]).affordable):
            raise UndecidedError(
                f"cdf({m}) is too close to q = {brief(q)} to tell which is larger, and its exact value is "
                "too costly. A slightly different q would work, or --force"
            )
        return self._exact.probe(m, q)


def _from_moments(quantity: Quantity, rising: list[arb], bits: int) -> arb:
    with precision(max(bits, *(ball.bits() for ball in rising)) + 32):
        if quantity not in (STD, SKEWNESS, KURTOSIS):
            return convert_rising(rising, quantity.argument, quantity.name)
        deviation, order = convert_rising(rising, 2, "central").sqrt(), quantity.argument
        return deviation if quantity == STD else convert_rising(rising, order, "cumulant") / deviation**order
