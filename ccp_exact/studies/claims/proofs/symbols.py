"""For all p: a claim whose problem has symbols, at one point of the grid."""

import random
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from ....arithmetic.factored import from_flint
from ....errors import DisagreementError, InputError
from ....inputs.expressions.evaluate import PoleError
from ....inputs.grid import Point, describe
from ....proving.conditions import Domain
from ....solutions.choice import Settings
from ...grids.sweep import Study
from ..comparison import Outcome
from ..point import check_point
from . import one_symbol, several_symbols
from .sides import Family, Sides
from .values import empty_domain

_SIMPLE_POINTS = 2000


def check_symbols(study: Study, point: Point) -> Outcome:
    relation = study.expressions[0].root.label
    if relation == "~=":
        raise InputError("~= compares with one decimal, so the symbols need values: give them with --for")
    family: Family = study.cached(point, lambda: Family(study, point))
    method = one_symbol if len(family.symbols) == 1 else several_symbols
    try:
        sides = Sides(family, study, point)
    except PoleError:  # A solver divides by sums of weights.
        if method.is_empty(family):
            raise empty_domain(family) from None
        raise
    if sides.generic and relation != "==":
        raise InputError(
            "vertices and edges change where two weights are equal, so with symbols only == can be decided"
        )
    domain = sides.family.domain
    if sides.generic:
        domain = domain._replace(nonzero=[*domain.nonzero, *sides.family.coincidences()])
    found: Outcome | Sequence[fmpq] | None = _simple_point(sides, domain) if relation == "==" else None
    if found is None:
        found = method.decide(sides, relation, domain, study.settings)
    if not isinstance(found, Outcome):
        return _confirmed(study, point, sides, found)
    if found.finding and sides.generic and family.coincidences():
        caveats = (*found.finding.caveats, "two otherwise different probabilities coincide")
        return found._replace(finding=found.finding._replace(caveats=caveats))
    return found


def _simple_point(sides: Sides, domain: Domain) -> Sequence[fmpq] | None:
    """Small fractions at which the sides differ. Almost any will do, if they lie in the domain."""
    generator = random.Random(0)
    for attempt in range(_SIMPLE_POINTS if sides.difference else 0):
        values = [
            fmpq(generator.randint(1, 1 + attempt // 8), 3 + attempt // 4) for _ in sides.family.symbols
        ]
        if domain.contains(values) and all(each(*values) for each in (*sides.poles, sides.difference.top)):
            return values
    return None


def _confirmed(study: Study, point: Point, sides: Sides, values: Sequence[fmpq]) -> Outcome:
    """What the ordinary exact solvers find where the rational functions say that the claim fails."""
    symbols = dict(zip(sides.family.symbols, map(from_flint, values), strict=True))
    settings = Settings(study.settings.digits, exact=True, force=study.settings.force)
    try:
        outcome = check_point(
            replace(study, settings=settings, token=f"{study.token} exactly"), point | symbols
        )
    except PoleError as error:
        raise PoleError(f"the claim is undefined at {describe(symbols)}: {error}") from None
    if outcome.verdict == "holds":
        raise DisagreementError(
            f"at {describe(symbols)} the exact solver and the rational functions disagree"
        )
    return outcome._replace(symbols=symbols)
