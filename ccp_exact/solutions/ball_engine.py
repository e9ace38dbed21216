"""Answers as balls, refined until their digits or a comparison are settled."""

import math
from collections.abc import Sequence
from typing import Protocol

from flint import arb
from gmpy2 import mpq

from ..arithmetic.balls import is_informative, precision, to_ball, to_bounds
from ..arithmetic.enclosure import Enclosure, is_settled, starting_bits
from ..arithmetic.moments import convert_rising
from ..arithmetic.refine import precisions
from ..errors import DisagreementError, TooCostlyError, UndecidedError
from ..limits import CHEAP_SECONDS, Cost
from ..problem import Problem
from ..race import Race
from ..rationals import brief
from ..solvers.markov.solver import ChainSolver
from .engine import Engine
from .exact_engine import ExactEngine
from .quantile import Probe, smaller_side
from .quantity import KURTOSIS, SKEWNESS, STD, Quantity, from_support, highest_order


class BallSolver(Protocol):
    name: str

    def moments_cost(self, order: int, bits: int) -> Cost: ...
    def distribution_cost(self, points: Sequence[int], bits: int) -> Cost: ...
    def rising_moments(self, order: int, bits: int) -> list[arb]: ...
    def probability(self, kind: str, m: int, bits: int) -> arb: ...


class _BallChain:
    """A chain over balls. Its terms are all positive, so a few guard bits cover the rounding."""

    def __init__(self, race: Race, algorithm: str) -> None:
        self.name, self._race = algorithm, race
        self._stepper, self._bits = self._chain(0), 0

    def _chain(self, bits: int) -> ChainSolver:
        return ChainSolver(self._race, self.name, "ball", bits)

    def moments_cost(self, order: int, bits: int) -> Cost:
        return self._chain(bits).moments_cost(order)

    def distribution_cost(self, points: Sequence[int], bits: int) -> Cost:
        return self._chain(bits).distribution_cost(points)

    def rising_moments(self, order: int, bits: int) -> list[arb]:
        with precision(bits + 32 + 8 * order):
            return self._chain(bits).rising_moments(order)

    def probability(self, kind: str, m: int, bits: int) -> arb:
        if bits > self._bits:
            self._stepper, self._bits = self._chain(bits), bits + 16
        with precision(self._bits + 32):
            return self._stepper.probability(kind, m)


class BallEngine(Engine):
    """`exact` is asked only what no ball can settle: a tie, or a value of exactly 0."""

    def __init__(self, problem: Problem, method: str, digits: int, exact: ExactEngine) -> None:
        super().__init__(problem, exact.force)
        self._digits, self._exact = digits, exact
        self._guesses = exact._guesses
        self._solver: BallSolver = self.integral if method == "integral" else _BallChain(self.race, method)
        self._rising: list[arb] = []
        self._bits, self._order = 0, 2

    def method(self, quantities: Sequence[Quantity]) -> str:
        return self._solver.name

    def cost(self, quantities: Sequence[Quantity], bits: int | None = None) -> Cost:
        bits = bits or starting_bits(self._digits)
        order, points = highest_order(quantities), self.points(quantities)
        constant = self.race.least == self.race.greatest
        cost = self._solver.moments_cost(order, bits) if order and not constant else Cost()
        if all(quantity.name == "quantile" for quantity in quantities):
            bits = 64
        return cost + self._solver.distribution_cost(points, bits) if points else cost

    def require(self, quantities: Sequence[Quantity]) -> None:
        super().require(quantities)
        self._order = max(self._order, highest_order(quantities))

    def known(self, quantity: Quantity) -> mpq | None:
        """The exact value, where it needs no integration or is an integer."""
        value = from_support(self.race, quantity)
        if value is not None:
            return value
        name, argument = quantity
        if name == "quantile":
            return mpq(self.quantile(argument))
        if quantity.is_moment and self.race.least == self.race.greatest:
            rising = [mpq(1)]
            for r in range(argument):
                rising.append(rising[-1] * (self.race.least + r))
            return mpq(0) if quantity == STD else convert_rising(rising, argument, name)
        if quantity.is_moment and (argument == 0 or quantity == ("central", 1)):
            return mpq(int(argument == 0 and name != "cumulant"))
        if name == "factorial" and self.race.greatest is not None and argument > self.race.greatest:
            return mpq(0)
        return None

    def ball(self, quantity: Quantity, bits: int) -> arb:
        """An enclosure that aims at `bits` good bits. Cancellation can leave it wider."""
        known = self.known(quantity)
        if known is not None:
            with precision(bits + 16):
                return to_ball(known)
        name, argument = quantity
        if quantity.is_moment and argument < len(self._rising) and bits <= self._bits:
            return self._from_moments(quantity)
        self.cost([quantity], bits).require(f"the {self._solver.name} method", self.force)
        if not quantity.is_moment:
            return self._solver.probability(name, argument, bits)
        self._order = max(self._order, argument)
        self._rising, self._bits = self._solver.rising_moments(self._order, bits), bits
        return self._from_moments(quantity)

    def _from_moments(self, quantity: Quantity) -> arb:
        with precision(max(self._bits, *(ball.bits() for ball in self._rising)) + 32):
            if quantity not in (STD, SKEWNESS, KURTOSIS):
                return convert_rising(self._rising, quantity.argument, quantity.name)
            variance = convert_rising(self._rising, 2, "central")
            if quantity == STD:
                return variance.sqrt()
            order = quantity.argument
            return convert_rising(self._rising, order, "cumulant") / variance.sqrt() ** order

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
                raise DisagreementError(
                    f"the exact {quantity} lies outside its {self._solver.name} enclosure"
                )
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
            ball = self.ball(quantity, bits)
            with precision(bits + 32):
                ratio = ball / to_ball(level)
                if ratio > 1 or ratio < 1:
                    score = float(ratio.mid().log()) if ratio.mid() > 0 else -math.inf
                    return Probe((ratio > 1) == (sign > 0), sign * score)
            if self._exact.cost([quantity]).seconds <= CHEAP_SECONDS * 4**attempt / 16:
                break
        if not (self.force or self._exact.cost([quantity]).affordable):
            raise UndecidedError(
                f"cdf({m}) is too close to q = {brief(q)} to tell which is larger, and its exact value is "
                "too costly. A slightly different q would work, or --force"
            )
        return self._exact.probe(m, q)
