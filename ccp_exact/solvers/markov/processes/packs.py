"""Packs of different types, each picked in proportion to its weight among those not yet in the pack.

How many types of each lump a pack holds does not depend on the state. Within a lump they are a uniform subset,
which falls on the cells by the multivariate hypergeometric law.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from ..chain import Lump
from ..cost import log_vectors
from .levels import Cell, Levels
from .process import Graph, Process, State, Step, add_weight

Makeup = tuple[tuple[int, int], ...]
"""(index of a lump, how many of its types), for the lumps that are in a pack."""


class Packs(Levels, Process):
    """The lumps include the owned types, which have 0 copies."""

    def __init__(self, lumps: Sequence[Lump], k: int, size: int) -> None:
        super().__init__(lumps, k)
        self._size = size

    @cached_property
    def _subsets(self) -> Step:
        """For each makeup, the chance of any one set of types that has it."""
        whole = sum(size * weight for size, weight, _ in self.lumps)
        chances: dict[Makeup, Any] = {(): Fraction(1) if isinstance(whole, int) else whole / whole}
        for _ in range(self._size):
            following: dict[Makeup, Any] = {}
            for makeup, chance in chances.items():
                taken = Counter(dict(makeup))
                share = chance / (whole - sum(count * self.lumps[index].weight for index, count in makeup))
                for index, (size, weight, _) in enumerate(self.lumps):
                    if taken[index] < size:
                        # Any of the set's types from this lump can be the one that came last.
                        larger = tuple(sorted({**taken, index: taken[index] + 1}.items()))
                        add_weight(following, larger, share * weight * (taken[index] + 1))
            chances = following
        if not isinstance(whole, int):
            return Step(chances, 1)
        total = math.lcm(*(chance.denominator for chance in chances.values()))
        return Step({makeup: int(chance * total) for makeup, chance in chances.items()}, total)

    def step(self, state: State) -> Step:
        weights: dict[State, Any] = {}
        choices: dict[tuple[int, int], list[tuple[int, tuple[Cell, ...]]]] = {}
        for makeup, chance in self._subsets.weights.items():
            for index, count in set(makeup) - choices.keys():
                cells = [cell for cell in state if cell[0] == index]
                complete = self.lumps[index].size - sum(cell[2] for cell in cells)
                choices[index, count] = list(_splits(cells, complete, count))
            for choice in product(*(choices[part] for part in makeup)):
                target = self.advanced(state, (hit for _, hits in choice for hit in hits))
                add_weight(weights, target, chance * math.prod(ways for ways, _ in choice))
        return Step(weights, self._subsets.total)

    def graph(self, draws: int | None = None) -> Graph:
        size, kinds = self._size, len(self.lumps)
        vertices, cells, depth = self.count_states(draws and draws * size)
        types = sum(lump.size for lump in self.lumps)
        sets = log_vectors(types - size, size) if types > size else 0.0
        makeups = math.exp(min(log_vectors(kinds - 1, size) if kinds > 1 else 0.0, sets))
        places = math.ceil(cells) + kinds - 2
        outcomes = math.exp(min(log_vectors(places, size) if places else 0.0, sets)) + makeups
        weights = Counter(lump.weight for lump in self.lumps)
        bits, sums = sets / math.log(2) + 1, 1.0
        if len(weights) > 1:
            total = sum(lump.size * lump.weight for lump in self.lumps)
            total_bits = total.bit_length()
            sums = math.exp(min(log_vectors(len(weights), size - 1), total_bits))
            bits += min(sums * total_bits, 1.5 * size * 2.0 ** min(total_bits, 900))
        rates, per_outcome = self.count_rates(), 2e-6 + 5e-7 * (cells + min(size, cells)) + 1e-10 * bits
        preparing = makeups * kinds * size * (5e-6 + 1e-12 * bits**2) / vertices
        seconds = outcomes * per_outcome + preparing
        return Graph(
            vertices,
            min(outcomes, vertices),
            seconds,
            depth,
            bits,
            rates,
            rates * bits * depth / self.k,
            sums,
        )


def _splits(cells: Sequence[Cell], complete: int, count: int) -> Iterator[tuple[int, tuple[Cell, ...]]]:
    """Each way to take `count` types from the cells and the complete ones, with the number of such sets."""
    partial: list[tuple[int, tuple[Cell, ...], int]] = [(1, (), count)]
    rest = complete + sum(size for _, _, size in cells)
    for index, held, size in cells:
        rest -= size
        partial = [
            (ways * math.comb(size, taken), (*hits, (index, held, taken)) if taken else hits, left - taken)
            for ways, hits, left in partial
            for taken in range(max(left - rest, 0), min(size, left) + 1)
        ]
    return ((ways * math.comb(complete, left), hits) for ways, hits, left in partial)
