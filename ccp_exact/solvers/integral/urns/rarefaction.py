"""Hurlbert's mean and Heck's variance, where each type needs one copy. With h(d) = C(W − d, m) / C(W, m),

    E M = Σ_i h(w_i),        E C(M, 2) = Σ_{i<j} h(w_i + w_j)

for the M unseen types. Squaring Σ z^(w_i) merges the pairs with equal sums. As h falls, both sums stop early.
"""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate

from flint import arb, fmpz_mpoly_ctx

from ....arithmetic.balls import log2_above, power_of_two, precision
from ....arithmetic.missing import rising_from_missing
from ....limits import HOPELESS, Cost, prediction
from ....pools import Urn
from ..cost import function_seconds, operation_seconds
from .cost import DEEPEST_BITS

Tally = Iterable[tuple[int, int]]
"""(d, how many types or pairs have d coupons), in rising d."""

_LONGEST_STEP = 40
"""Over a longer gap in d, two gamma functions are quicker than a ratio of integers."""


def unseen(total: int, draws: int, tally: Tally) -> Iterator[tuple[int, arb]]:
    """Each count with its h(d)."""
    left, last, chance = total - draws, 0, arb(1)
    offset = arb(left + 1).lgamma() - arb(total + 1).lgamma()
    for d, count in tally:
        if d > left:
            chance = arb(0)
        elif d - last <= _LONGEST_STEP:
            chance = chance * math.perm(left - last, d - last) / math.perm(total - last, d - last)
        else:
            chance = (offset + arb(total - d + 1).lgamma() - arb(left - d + 1).lgamma()).exp()
        last = d
        yield count, chance


def cut_sum(terms: Iterable[tuple[int, arb]], members: int, floor: arb) -> tuple[arb, int]:
    """Σ h over so many members, and how many terms it took. A member that no term counts must be under `floor`."""
    total, taken = arb(0), 0
    for count, chance in terms:
        if chance < floor:
            break
        total, members, taken = total + count * chance, members - count, taken + 1
    return total + (members * floor).union(0), taken


def pairs_of(tally: Sequence[tuple[int, int]]) -> Tally:
    types = fmpz_mpoly_ctx.get(("z",), "lex").from_dict({(w,): count for w, count in tally})
    pairs = (types * types - types.inflate([2])) / 2
    return ((int(pairs.monomial(i)[0]), int(pairs.coefficient(i))) for i in reversed(range(len(pairs))))


class Rarefaction:
    name = "integral"

    def __init__(self, urn: Urn, draws: int) -> None:
        self._urn, self._draws = urn, draws
        self._tally = [(int(weight), count) for count, weight, _ in urn.groups]

    def _depth(self, bits: int) -> int:
        """The variance is what is left of n², and after a few draws it is only about 1/W."""
        return bits + 2 * self._urn.n.bit_length() + self._urn.total.bit_length() + 8

    @prediction
    def moments_cost(self, order: int, bits: int) -> Cost:
        if order > 2 or self._urn.groups[-1].copies > 1:
            return HOPELESS
        depth, weights = self._depth(bits), [w for w, _ in self._tally]
        cut = weights[0] + math.ceil(0.7 * depth) * self._urn.total // self._draws
        weights = weights[: bisect_right(weights, cut)]
        step = 2e-6 + 4 * operation_seconds(depth)
        leap = step + 8 * function_seconds(depth)
        seconds, sums = 1e-4 + leap * len(weights), 0
        if order == 2:
            # The light types fill a range of sums, and each heavier one adds a sum for each lighter one.
            later = accumulate(range(len(weights), 0, -1), initial=0)
            sums = min(2 * w + rest for w, rest in zip(reversed(weights), later, strict=False))
            sums = min(sums, len(weights) ** 2 // 2 + 1)
            sparse = min(sums, weights[-1] / _LONGEST_STEP) if weights[-1] > 100 * len(weights) ** 2 else 0
            seconds += 1e-8 * len(weights) ** 2 + sums * step + sparse * leap
        return Cost(seconds, 100 * sums)

    def distribution_cost(self, points: Sequence[int], bits: int, kinds: Collection[str] = ()) -> Cost:
        return HOPELESS

    def probability(self, kind: str, m: int, bits: int) -> arb:
        raise AssertionError("the distribution is never offered")

    def rising_moments(self, order: int, bits: int) -> list[arb]:
        urn, depth = self._urn, self._depth(bits)
        working = depth + urn.total.bit_length() + 16
        with precision(working):
            _, largest = next(unseen(urn.total, self._draws, self._tally))
            floor = largest * power_of_two(-depth)
            mean, kept = cut_sum(unseen(urn.total, self._draws, self._tally), urn.n, floor)
            moments = [arb(1), mean]
            if order == 2:
                terms = unseen(urn.total, self._draws, pairs_of(self._tally[:kept]))
                moments.append(cut_sum(terms, math.comb(urn.n, 2), floor)[0])
        full = urn.done + urn.n
        with precision(working + 2 * full.bit_length() + math.ceil(min(-log2_above(largest), DEEPEST_BITS))):
            return rising_from_missing(moments, full, order)
