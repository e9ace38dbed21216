"""Answers as exact rationals."""

from collections.abc import Sequence
from typing import Any, Protocol

from gmpy2 import mpq

from ..arithmetic.enclosure import Enclosure, enclose_root, rational_root
from ..arithmetic.moments import convert_rising
from ..limits import Cost
from ..problem import Problem
from ..solvers.expansion.solver import ExpansionSolver
from ..solvers.flajolet import FlajoletSolver
from ..solvers.markov.solver import ChainSolver
from .engine import Engine
from .quantile import Probe, rational_probe, smaller_side
from .quantity import ROOTS, Quantity, from_moments, from_support, highest_order


class ExactSolver(Protocol):
    name: str

    def moments_cost(self, order: int) -> Cost: ...
    def distribution_cost(self, points: Sequence[int]) -> Cost: ...
    def rising_moments(self, order: int) -> list[Any]: ...
    def probability(self, kind: str, m: int) -> Any: ...


class ExactEngine(Engine):
    def __init__(
        self, problem: Problem, method: str = "auto", arithmetic: str = "gmpy2", force: bool = False
    ) -> None:
        super().__init__(problem, force)
        self._solvers: list[ExactSolver]
        if method == "auto":
            self._solvers = [ExpansionSolver(self.race), ChainSolver(self.race, "dpsa")]
        elif method == "expansion":
            self._solvers = [ExpansionSolver(self.race)]
        elif method == "flajolet":
            self._solvers = [FlajoletSolver(problem)]
        else:
            self._solvers = [ChainSolver(self.race, method, arithmetic)]
        self._rising = [mpq(1)]
        self._moments: dict[tuple[int, str], mpq] = {}
        self._planned: tuple[frozenset[Quantity], ExactSolver] = frozenset(), self._solvers[0]
        self._offer: tuple[tuple[Quantity, ...], tuple[Cost, ExactSolver]] = (), (Cost(), self._solvers[0])

    def method(self, quantities: Sequence[Quantity]) -> str:
        return self._cheapest(quantities)[1].name

    def cost(self, quantities: Sequence[Quantity]) -> Cost:
        return self._cheapest(quantities)[0]

    def require(self, quantities: Sequence[Quantity]) -> None:
        """Also settle the solver for these quantities, so that they share its work."""
        if self._planned[0].issuperset(quantities) and quantities:
            return
        cost, solver = self._cheapest(quantities)
        cost.require(
            f"the {solver.name} method" if len(self._solvers) == 1 else "the exact fraction", self.force
        )
        self._planned = frozenset(quantities), solver

    def _cheapest(self, quantities: Sequence[Quantity]) -> tuple[Cost, ExactSolver]:
        if tuple(quantities) != self._offer[0]:
            self._offer = tuple(quantities), self._predict(quantities)
        return self._offer[1]

    def _predict(self, quantities: Sequence[Quantity]) -> tuple[Cost, ExactSolver]:
        order, points = highest_order(quantities), self.points(quantities)
        offers = []
        for solver in self._solvers:
            cost = solver.moments_cost(order) if order and self.race.k else Cost()
            offers.append((cost + solver.distribution_cost(points) if points else cost, solver))
            if offers[0][0].seconds < 0.05:
                break  # Too quick for a rival to be worth its prediction.
        return min(offers, key=lambda offer: offer[0].rank)

    def _solver_for(self, quantity: Quantity) -> ExactSolver:
        self.require([quantity])
        return self._planned[1]

    def answer(self, quantity: Quantity) -> mpq | None:
        """The value, or None for a root that is irrational."""
        value = self.rational(quantity)
        return rational_root(value) if quantity.name in ROOTS else value

    def enclosure(self, quantity: Quantity, digits: int) -> Enclosure:
        value = self.rational(quantity)
        return enclose_root(value, digits) if quantity.name in ROOTS else Enclosure(value, value, digits)

    def rational(self, quantity: Quantity) -> mpq:
        """The value; for a root, its signed square."""
        known = from_support(self.race, quantity)
        if known is not None:
            return known
        if quantity.name == "quantile":
            return mpq(self.quantile(quantity.argument))
        if not quantity.is_moment:
            return mpq(self._solver_for(quantity).probability(*quantity))
        if quantity.argument >= len(self._rising):
            self._solve_moments(quantity)
        return from_moments(quantity, self._moment)

    def _solve_moments(self, quantity: Quantity) -> None:
        solver = self._solver_for(quantity)
        order = highest_order(self._planned[0])
        if order == 1 and self.race.k and solver.name == "expansion" and solver.moments_cost(2).seconds < 1:
            order = 2  # The variance usually follows, and here it comes almost free.
        moments = solver.rising_moments(order) if self.race.k else [1] + [0] * order
        self._rising = [mpq(value) for value in moments]

    def _moment(self, order: int, kind: str) -> mpq:
        if (order, kind) not in self._moments:
            self._moments[order, kind] = convert_rising(self._rising, order, kind)
        return self._moments[order, kind]

    def probe(self, m: int, q: mpq) -> Probe:
        quantity, level, sign = smaller_side(q, m)
        return rational_probe(self.rational(quantity), level, sign)
