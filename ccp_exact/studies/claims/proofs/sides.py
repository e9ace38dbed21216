"""The sides of a claim as rational functions of the symbols in its problem, and the values that those may take."""

from functools import cached_property
from itertools import combinations
from typing import Any

from gmpy2 import mpq

from ....arithmetic.factored import Factor, Factored, Polynomial, factors_of
from ....errors import InputError
from ....inputs.expressions.functions import FunctionEvaluator
from ....inputs.expressions.tree import SIZES
from ....inputs.grid import Point
from ....limits import metered
from ....proving.conditions import Domain
from ....solutions.quantity import KURTOSIS, VARIANCE, Quantity, require_defined
from ....solutions.symbolic import SymbolicSolution
from ...formulas.symbols import symbolic_solution
from ...grids.oracle import quantity_named
from ...grids.sweep import Study

ADVICE = "Fewer symbols, types or copies would work, or --force"
_MOST_WALLED = 6


class Family:
    """A problem with symbols, as a grid keeps it."""

    def __init__(self, study: Study, point: Point) -> None:
        self._stated = study.spec, point, study.settings.force
        self.solution = symbolic_solution(*self._stated)
        self.ring = self.solution.ring
        self.symbols: tuple[str, ...] = self.ring.names()

    def has_symbols_in(self, *options: str) -> bool:
        """As the options were typed, so the same at every point of a grid, and also where a symbol cancels."""
        return not set(self.symbols).isdisjoint(self._stated[0].variables(*options))

    @cached_property
    def equalised(self) -> SymbolicSolution:
        return symbolic_solution(*self._stated, equal=True)

    def convert(self, value: Any) -> Factored:
        return Factored.from_sympy(value, self.ring)

    def _with_its_sign(self, value: Any) -> Polynomial:
        top, bottom = self.convert(value).fraction()
        return top * bottom

    @cached_property
    def domain(self) -> Domain:
        problem = self.solution.problem
        positive = dict.fromkeys([*problem.weights, *(1 - blank for blank in problem.blanks)])
        groups = positive, problem.blanks, dict.fromkeys(problem.divisors)
        return Domain(*([self._with_its_sign(value) for value in group] for group in groups))

    def walls(self) -> list[Polynomial]:
        """Those of the coincidences that are worth cutting along, if there are few."""
        return self.coincidences() if len(self.solution.problem.chances) <= _MOST_WALLED else []

    def coincidences(self) -> list[Polynomial]:
        """One of these vanishes where two probabilities are equal that are not always."""
        pairs = combinations(dict.fromkeys(self.solution.problem.chances.values()), 2)
        return [self.convert(first - second).top for first, second in pairs]


class Sides:
    """`difference` is left − right. In the domain, the claim is defined exactly where none of `poles` vanishes.

    It is `generic` if it counts the states of a chain, which holds only where no two types merge.
    """

    def __init__(self, family: Family, study: Study, point: Point) -> None:
        self.family, self.generic = family, False
        ring, claim = self.family.ring, study.expressions[0].root
        names = study.names(point, self.family.solution.problem.stand_in)
        names |= dict(zip(ring.names(), map(Factored, ring.gens()), strict=True))
        self._evaluator = FunctionEvaluator(ring, self._quantity)
        with metered("writing the claim as one fraction", study.settings.force, ADVICE):
            self.left, self.right = (
                self._evaluator.one.like(self._evaluator(side, names)) for side in claim.arguments
            )
            self.difference = self.left - self.right
            tops = dict.fromkeys(Factor(divisor.top) for divisor in self._evaluator.divisors)
            self.poles = [f.polynomial for f in {f: 0 for top in tops for f in factors_of(top.polynomial)[1]}]

    def _quantity(self, name: str, argument: Any, uniform: bool) -> Any:
        solution = self.family.equalised if uniform else self.family.solution
        if name in SIZES:
            if len(solution.problem.parts) > 1:
                raise InputError(
                    f"{name} changes where two parts are equal, so the symbols in parts need values: "
                    "give them with --for"
                )
            self.generic |= not uniform
            return mpq(getattr(solution.law.chain_size(argument), name))
        if name == "p":
            return self.family.convert(solution.probability(argument)).lowered()
        quantity = quantity_named(name, argument)
        if name == "std":
            raise InputError("std is not a rational function of the probabilities; the variance is")
        if quantity != KURTOSIS:
            return solution.factored(quantity).lowered()
        require_defined(solution.law, quantity)
        fourth, variance = (solution.factored(each).lowered() for each in (Quantity("cumulant", 4), VARIANCE))
        return self._evaluator.combine("/", self._evaluator.combine("/", fourth, variance), variance)
