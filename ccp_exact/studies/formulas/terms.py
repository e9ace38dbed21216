"""A law's terms c v^d e^(−s v), with SymPy numbers or expressions for c and s."""

from collections import defaultdict
from typing import Any

import sympy

from ...errors import InputError
from ...laws.law import Law, Terms, most_terms, require_few_terms
from ...laws.waiting import Waiting
from ...limits import Cost
from ...solutions.symbolic import SymbolicSolution
from ...solvers import flajolet
from ...solvers.expansion import cost

IMPOSSIBLE = "these probabilities cannot all be positive"


def to_sympy(value: Any) -> Any:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def numeric_terms(law: Law) -> Terms:
    return {(d, to_sympy(rate)): to_sympy(c) for (d, rate), c in law.terms(most_terms(law.force)).items()}


def symbolic_terms(solution: SymbolicSolution, force: bool) -> Terms:
    law = solution.law
    if isinstance(law, Waiting):  # Flajolet's integrand is far quicker than the chain's partial fractions.
        (types,), count = (
            solution.problem.parts,
            cost.term_count(law.race, distinct=True) if law.race.k else 0,
        )
        require_few_terms(count, most_terms(force))
        solution.require(Cost(count * sum(size for size, _, _ in types) * 1e-3))
        integrand = (
            flajolet.integrand([(size, p.as_expr(), t) for size, p, t in types], law.race.k + law.race.done)
            if count
            else {}
        )
    else:
        integrand = {(d, rate.as_expr()): c.as_expr() for (d, rate), c in solution.terms().items()}
        require_few_terms(len(integrand), most_terms(force))
    integrand = _with_plain_rates(integrand)
    if any(rate == 0 for _, rate in integrand):
        raise InputError(IMPOSSIBLE)
    return integrand


def _with_plain_rates(integrand: Terms) -> Terms:
    """A rate such as a/(a+b) + b/(a+b) must be seen to be 1, since its terms take another form."""
    plain = {rate: sympy.cancel(rate) for rate in {rate for _, rate in integrand}}
    merged: Terms = defaultdict(int)
    for (d, rate), c in integrand.items():
        merged[d, plain[rate] if plain[rate] in (0, 1) else rate] += c
    return merged
