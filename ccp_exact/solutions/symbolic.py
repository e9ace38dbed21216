"""Problems whose probabilities are rational functions of symbols, solved by the same chain."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ..arithmetic.functions import RationalFunction
from ..arithmetic.moments import convert_rising
from ..arithmetic.systems import Arithmetic
from ..errors import InputError
from ..limits import Cost
from ..race import Group, Race
from ..solvers.markov.chain import Chain, Lump
from ..solvers.markov.cost import symbolic_cost
from ..solvers.markov.recurrence import draws, sweep
from .quantity import PROBABILITIES, ROOTS, Quantity, from_moments

_SMALL_CHAIN = 6


class SymbolicSolution:
    """`groups` are (count, probability in `field`, copies) in the order given.

    A small chain runs over SymPy's rational functions, and a larger one over FLINT's.
    """

    def __init__(
        self, field: Any, groups: Sequence[tuple[int, Any, int]], k: int, force: bool = False
    ) -> None:
        self.field, self.groups, self.k, self._force = field, groups, k, force
        tally: dict[tuple[Any, int], int] = {}
        for count, p, t in groups:
            if p and t:
                tally[p, t] = tally.get((p, t), 0) + count
        self._lumps = [Lump(count, p, t) for (p, t), count in tally.items()]
        self._missing = max(k - sum(count for count, _, t in groups if t == 0), 0)
        self._in_sympy = field.ngens <= 2 and sum(size * t for size, _, t in self._lumps) <= _SMALL_CHAIN
        self._system = Arithmetic(self._convert(field.one))
        self._rising = [self._system.one]
        self._rows: list[dict[str, Any]] = []

    @cached_property
    def shape(self) -> Race:
        """A numeric problem with the same chain, and the same least and greatest T."""
        groups = [Group(size, mpq(index), t) for index, (size, _, t) in enumerate(self._lumps, 1)]
        blank = mpq(int(sum(size * p for size, p, _ in self._lumps) != 1), 2)
        total = sum(count * weight for count, weight, _ in groups) or 1
        return Race.of(groups, self._missing, (1 - blank) / total, blank)

    def value(self, quantity: Quantity) -> Any:
        """The quantity, in `field`."""
        value = self._solve(quantity)
        return value if self._in_sympy else value.to_sympy(self.field)

    def _convert(self, value: Any) -> Any:
        return value if self._in_sympy else RationalFunction.from_sympy(value)

    def cost(self, quantity: Quantity) -> Cost:
        order, draws = (quantity.argument, 0) if quantity.is_moment else (0, quantity.argument)
        return symbolic_cost(self.shape, self._degree, self.field.ngens, order, draws)

    def _solve(self, quantity: Quantity) -> Any:
        if quantity.name in (*ROOTS, "quantile"):
            raise InputError(f"{quantity} is not a rational function of the probabilities")
        if quantity.name in PROBABILITIES:
            self.require(self.cost(quantity))
            while len(self._rows) <= quantity.argument:
                self._rows.append(next(self._steps))
            return self._rows[quantity.argument][quantity.name]
        if quantity.argument >= len(self._rising):
            self.require(self.cost(quantity))
            self._rising = sweep(self._chain, quantity.argument, self._system).moments
        return from_moments(quantity, lambda order, kind: convert_rising(self._rising, order, kind))

    def require(self, cost: Cost) -> None:
        cost.require(
            "the symbolic chain", self._force, "Fewer symbols, types or copies would work, or --force"
        )

    @cached_property
    def _degree(self) -> int:
        parts = [part for _, p, _ in self._lumps for part in (p.numer, p.denom)]
        return max((sum(powers) for part in parts for powers in part), default=1) or 1

    @cached_property
    def _chain(self) -> Chain:
        return Chain(
            [lump._replace(weight=self._convert(lump.weight)) for lump in self._lumps], self._missing
        )

    @cached_property
    def _steps(self) -> Iterator[dict[str, Any]]:
        return draws(self._chain, self._system)
