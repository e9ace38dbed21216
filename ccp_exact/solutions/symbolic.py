"""Problems whose probabilities are rational functions of symbols, solved by the same chain."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ..arithmetic.moments import convert_rising
from ..arithmetic.systems import Arithmetic
from ..errors import InputError
from ..limits import Cost
from ..race import Group, Race
from ..solvers.markov.chain import Chain, Lump
from ..solvers.markov.cost import symbolic_cost
from ..solvers.markov.recurrence import draws, sweep
from .quantity import PROBABILITIES, ROOTS, Quantity, from_moments


class SymbolicSolution:
    """`groups` are (count, probability in `field`, copies) in the order given."""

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
        self._rising = [field.one]
        self._rows: list[dict[str, Any]] = []

    @cached_property
    def shape(self) -> Race:
        """A numeric problem with the same chain, and the same least and greatest T."""
        groups = [Group(size, mpq(index), t) for index, (size, _, t) in enumerate(self._lumps, 1)]
        blank = mpq(int(sum(size * p for size, p, _ in self._lumps) != 1), 2)
        total = sum(count * weight for count, weight, _ in groups) or 1
        return Race.of(groups, self._missing, (1 - blank) / total, blank)

    def value(self, quantity: Quantity) -> Any:
        if quantity.name in (*ROOTS, "quantile"):
            raise InputError(f"{quantity} is not a rational function of the probabilities")
        if quantity.name in PROBABILITIES:
            self.require(symbolic_cost(self.shape, self._degree, self.field.ngens, draws=quantity.argument))
            while len(self._rows) <= quantity.argument:
                self._rows.append(next(self._steps))
            return self._rows[quantity.argument][quantity.name]
        if quantity.argument >= len(self._rising):
            self.require(symbolic_cost(self.shape, self._degree, self.field.ngens, order=quantity.argument))
            self._rising = sweep(self._chain, quantity.argument, Arithmetic(self.field.one)).moments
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
        return Chain(self._lumps, self._missing)

    @cached_property
    def _steps(self) -> Iterator[dict[str, Any]]:
        return draws(self._chain, Arithmetic(self.field.one))
