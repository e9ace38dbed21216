"""N in closed form, as a function of the number of draws m.

Let M count the types that can still complete and have not. E C(M, r) adds up, over the sets of r such types, the
chance that none of them is complete. That is P(T > m) for the problem in which the first of them to complete ends
the wait. Every moment and probability of M is linear in these binomial moments.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy

from ...arithmetic.moments import convert_rising
from ...errors import InputError
from ...inputs.spec import ProblemSpec
from ...laws.law import Terms, require_few_terms
from ...problem import groups_of
from ...solutions.quantity import ROOTS, Quantity, from_moments
from .symbols import symbolic_solution

Groups = Sequence[tuple[int, Any, int]]


def count_formula(
    wanted: Quantity, spec: ProblemSpec, terms_of: Callable[[ProblemSpec], Terms], most: float
) -> tuple[Any, list[Terms]]:
    """The quantity in the symbols b1, b2, …, which stand for E C(M, r), and the terms of each of those."""
    if spec.urn:
        raise InputError("with --urn a formula needs a number for --after")
    if wanted.name in (*ROOTS, "quantile"):
        raise InputError(f"{wanted} has no closed form in m here; the variance and the other moments have")
    groups = _groups(replace(spec, after="0"))
    full = sum(count for count, p, t in groups if p or not t)
    kinds = [index for index, (_, p, t) in enumerate(groups) if p and t]
    open_types = sum(groups[index][0] for index in kinds)
    order = min(wanted.argument, open_types) if wanted.is_moment else open_types
    require_few_terms(order, most)
    require_few_terms(min(math.comb(len(kinds) + order, order), 2 ** min(open_types, 900)), most)
    binomials = [sympy.S.One, *sympy.symbols(f"b1:{order + 1}", cls=sympy.Dummy)]

    def expectation(function: Callable[[int], Any]) -> Any:
        """By Newton's series in M."""
        values, total = [function(full - missing) for missing in range(order + 1)], sympy.S.Zero
        for binomial in binomials:
            total, values = total + values[0] * binomial, [b - a for a, b in itertools.pairwise(values)]
        return total

    if wanted.is_moment:
        rising = [expectation(lambda j, r=r: sympy.rf(j, r)) for r in range(wanted.argument + 1)]  # type: ignore[misc]
        form = from_moments(wanted, lambda r, kind: sympy.expand(convert_rising(rising, r, kind)))
    else:
        at = wanted.argument
        form = expectation(lambda j: int({"pmf": j == at, "cdf": j <= at, "sf": j > at}[wanted.name]))
    moments = [_binomial_moment(r, groups, kinds, spec, terms_of) for r in range(1, order + 1)]
    return sympy.Lambda(tuple(binomials[1:]), form), moments


def _groups(spec: ProblemSpec) -> Groups:
    return (
        symbolic_solution(spec, {}, True).problem.parts[0] if spec.symbols({}) else groups_of(spec.single({}))
    )


def _binomial_moment(
    r: int, groups: Groups, kinds: list[int], spec: ProblemSpec, terms_of: Callable[[ProblemSpec], Terms]
) -> Terms:
    total: Terms = defaultdict(int)
    n, file = sum(count for count, _, _ in groups), spec.file and replace(spec.file, copies=None)
    for taken in map(Counter, itertools.combinations_with_replacement(kinds, r)):
        if ways := math.prod(math.comb(groups[index][0], count) for index, count in taken.items()):
            copies = ",".join(
                f"{taken[i]}@{t},{count - taken[i]}@0" for i, (count, _, t) in enumerate(groups)
            )
            for key, c in terms_of(replace(spec, after=None, k=str(n - r + 1), t=copies, file=file)).items():
                total[key] += ways * c
    return total
