"""From options with symbols in them to a symbolic problem."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from gmpy2 import mpq

from ...errors import InputError
from ...inputs.expressions.symbols import SymbolEvaluator, field_of, lift, lower
from ...inputs.spec import ProblemSpec
from ...problem import align_runs
from ...rationals import brief, to_integer
from ...solutions.symbolic import SymbolicSolution

_MAX_GROUPS = 200


def symbolic_solution(spec: ProblemSpec, point: Mapping[str, Any], force: bool) -> SymbolicSolution:
    names = spec.symbols(point)
    if len(names) > _MAX_GROUPS:
        raise InputError(f"a problem may have at most {_MAX_GROUPS} symbols")
    field = field_of(names)
    known = {**point, **dict(zip(names, field.gens, strict=True))}
    numeric = [name for name in spec.variables("n", "k", "t") if name in names]
    if numeric:
        raise InputError(f"n, k and t must be numbers, so they cannot depend on the symbol {numeric[0]}")
    weights, k, copies, null, absolute = spec.parts(known, lambda: SymbolEvaluator(field))
    if len(weights) > _MAX_GROUPS:
        raise InputError(f"a problem with symbols may list at most {_MAX_GROUPS} probabilities")
    for value in (null, *(weight for _, weight in weights)):
        if type(value) is mpq and (value < 0 or (value >= 1 and value is null)):
            raise InputError(f"{brief(value)} cannot be a probability or a weight here")
    n = to_integer(sum(count for count, _ in weights), "n, the number of types,", 1)
    total = reduce(lambda sum_, run: sum_ + run[0] * lift(field, run[1]), weights, field.zero)
    shared = 1 - lift(field, null)
    if absolute and total != shared:
        shown = lower(total + 1 - shared)
        raise InputError(
            f"the probabilities sum to {brief(shown) if type(shown) is mpq else shown}, which is not always 1. "
            "Write the last one as 1 minus the others, or use -w for relative weights"
        )
    if not total:
        raise InputError("the weights sum to 0")
    groups = [
        (count, lift(field, w) * shared / total, t) for _, count, w, t in align_runs(weights, copies, n)
    ]
    able = sum(count for count, p, t in groups if p or not t)
    needed = n if k is None else to_integer(k, "k", 1, n)
    if able < needed:
        raise InputError(f"only {able} of the {n} types can complete, fewer than k = {needed}")
    return SymbolicSolution(field, groups, needed, force)
