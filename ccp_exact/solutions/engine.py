"""What the exact, ball and floating-point engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ..limits import Cost
from ..problem import Problem, race_of
from .quantile import Probe, search
from .quantity import PROBABILITIES, Quantity, from_support

if TYPE_CHECKING:
    from ..solvers.integral.solver import IntegralSolver


class Engine(ABC):
    """One way to answer every quantity of one problem. It keeps its work for later questions."""

    def __init__(self, problem: Problem, force: bool) -> None:
        self.problem, self.race, self.force = problem, race_of(problem), force
        self._guesses: dict[mpq, tuple[int, int]] = {}
        self._quantiles: dict[mpq, int] = {}

    @abstractmethod
    def method(self, quantities: Sequence[Quantity]) -> str:
        """The name of the method that would answer."""

    @abstractmethod
    def cost(self, quantities: Sequence[Quantity]) -> Cost:
        """The predicted cost of all these together."""

    @abstractmethod
    def answer(self, quantity: Quantity) -> Any:
        """The value, in this engine's kind of number."""

    @abstractmethod
    def probe(self, m: int, q: mpq) -> Probe:
        """Decide whether P(T ≤ m) ≥ q."""

    @cached_property
    def integral(self) -> "IntegralSolver":
        from ..solvers.integral.solver import IntegralSolver

        return IntegralSolver(self.race, self.force)

    def require(self, quantities: Sequence[Quantity]) -> None:
        self.cost(quantities).require(f"the {self.method(quantities)} method", self.force)

    def quantile(self, q: mpq) -> int:
        known = from_support(self.race, Quantity("quantile", q))
        if known is not None:
            return int(known)
        if q not in self._quantiles:
            self.require([Quantity("quantile", q)])
            self._quantiles[q] = search(self.race, lambda m: self.probe(m, q), *self._guess(q))
        return self._quantiles[q]

    def points(self, quantities: Sequence[Quantity]) -> list[int]:
        """The values of m at which a solver will be asked for the distribution, or guesses at them."""
        points = []
        for quantity in quantities:
            if not quantity.is_moment and from_support(self.race, quantity) is None:
                if quantity.name in PROBABILITIES:
                    points.append(quantity.argument)
                else:
                    guess, step = self._guess(quantity.argument)
                    points += [max(guess, self.race.least) + step * i for i in range(5)]
        return points

    def _guess(self, q: mpq) -> tuple[int, int]:
        if q not in self._guesses:
            from ..solvers.integral.cost import node_cost

            # The guess takes some tens of values of S, which for a huge t is itself too much.
            node = node_cost(self.race, 30)
            Cost(20 * node.seconds, node.memory).require("finding the quantile", self.force)
            self._guesses[q] = self.integral.locate(q)
        return self._guesses[q]
