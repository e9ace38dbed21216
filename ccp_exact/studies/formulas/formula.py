"""Closed forms, as SymPy expressions.

With S(v) = Σ c v^d e^(−s v), the distribution and its generating function are

    P(T > m) = Σ c · m (m−1) … (m−d+1) · (1−s)^(m−d),
    E[z^T] = 1 − (1−z) Σ c · d! z^d / (1 − (1−s) z)^(d+1).

A term with s = 1 counts at m = d alone, which is why a formula in m starts where it does.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from ...errors import InputError, TooCostlyError
from ...inputs.expressions.parser import parse
from ...inputs.expressions.rational import RationalEvaluator
from ...inputs.expressions.tree import MOMENT_KINDS, PLAIN_QUANTITIES, Expression
from ...inputs.spec import ProblemSpec
from ...laws.law import Law, Terms, require_few_terms
from ...laws.select import law_of
from ...laws.waiting import Waiting
from ...limits import MAX_DRAWS, Cost
from ...parts import Question
from ...problem import groups_of
from ...solutions.choice import Chooser, Settings
from ...solutions.quantity import PROBABILITIES, ROOTS, Quantity
from ...solutions.symbolic import SymbolicSolution
from ...solvers import flajolet
from ...solvers.expansion import cost
from ..grids.oracle import quantity_named
from .counts import count_formula
from .latex import to_latex, to_text
from .sizes import size_formula, size_symbols
from .symbols import symbolic_solution

_WANTED = "mean, variance, moment(r), central_moment(r), rising_moment(r), cumulant(r), pgf, pmf(m), cdf(m) or sf(m)"
_IMPOSSIBLE = "these probabilities cannot all be positive"
_CHAIN_SECONDS = 2
_MAX_TERMS = 2000
_FACTORED_TERMS = 40


@dataclass(frozen=True, repr=False)
class Formula:
    """`expression` is a SymPy object. A formula in m holds for every integer m ≥ `valid_from`."""

    expression: Any
    valid_from: int | None = None
    below: str = field(default="", compare=False)

    @property
    def text(self) -> str:
        return self._printed(to_text)

    @property
    def latex(self) -> str:
        return self._printed(to_latex)

    @property
    def validity(self) -> str:
        return "" if self.valid_from is None else f"for m >= {self.valid_from}{self.below}"

    def _printed(self, printer: Callable[[Any], str]) -> str:
        try:
            return printer(self.expression)
        except ValueError:
            raise TooCostlyError(
                "the formula has numbers too long to print: see sys.set_int_max_str_digits"
            ) from None

    def __str__(self) -> str:
        return f"{self.text}   {self.validity}".rstrip()

    def __repr__(self) -> str:
        return f"<Formula {self}>"

    def _repr_latex_(self) -> str:
        return f"${self.latex}" + ("$" if self.valid_from is None else rf" \qquad (m \ge {self.valid_from})$")


def formula(
    quantity: str, problem: Question | None = None, *, force: bool = False, **options: Any
) -> Formula:
    """The closed form of a quantity, for a `Problem` or for the keywords of its options.

    >>> from ccp_exact import Problem
    >>> print(formula("mean", p="a,1-a", k=1, t=2))
    -2*a**2 + 2*a + 2
    >>> print(formula("sf(m)", Problem.uniform(2)))
    2/2**m   for m >= 1; below that it is 1
    """
    if problem is not None and options:
        raise InputError("give either a Problem or its options, not both")
    return closed_form(quantity, problem or ProblemSpec.of(options), force)


def closed_form(text: str, source: Question | ProblemSpec, force: bool) -> Formula:
    wanted = _wanted(parse(text))
    if isinstance(source, ProblemSpec) and size_symbols(source):
        return Formula(size_formula(wanted, source))
    if isinstance(source, ProblemSpec) and (source.after or "").strip() == "m":
        return _of_the_draws(wanted, source, force)
    if isinstance(source, ProblemSpec) and source.symbols({}):
        return _symbolic(wanted, source, force)
    problem = source.build() if isinstance(source, ProblemSpec) else source
    if isinstance(wanted, Quantity):
        chooser = Chooser(problem, Settings(exact=True, force=force))
        chooser.choose([wanted])
        return Formula(_with_root(wanted, _rational(chooser.exact.rational(wanted))))
    law = law_of(problem, force)
    return _from_terms(wanted, _numeric_terms(law), law.least)


def _numeric_terms(law: Law) -> Terms:
    return {(d, _rational(rate)): _rational(c) for (d, rate), c in law.terms(_most_terms(law.force)).items()}


def _of_the_draws(wanted: Quantity | str, spec: ProblemSpec, force: bool) -> Formula:
    """A quantity of N, where the number of draws is the variable."""
    if not isinstance(wanted, Quantity) or "m" in spec.symbols({}):
        raise InputError(
            "m is the number of draws here, so ask for a moment, or for a probability at a number"
        )

    def terms_of(k: int, copies: list[tuple[int, int]]) -> Terms:
        listed, file = (
            ",".join(f"{count}@{t}" for count, t in copies),
            spec.file and replace(spec.file, copies=None),
        )
        wait = replace(spec, after=None, k=str(k), t=listed, file=file)
        if wait.symbols({}):
            return _symbolic_terms(symbolic_solution(wait, {}, force), force)
        return _numeric_terms(law_of(wait.build(), force))

    fresh = replace(spec, after="0")
    groups = (
        symbolic_solution(fresh, {}, True).problem.parts[0]
        if spec.symbols({})
        else groups_of(fresh.single({}))
    )
    combine, moments = count_formula(wanted, groups, spec.urn, terms_of, _most_terms(force))
    parts = [_from_terms("sf", terms, MAX_DRAWS) for terms in moments]
    start = max((part.valid_from or 0 for part in parts), default=0)
    binomials = sympy.symbols(f"b1:{len(parts) + 1}", cls=sympy.Dummy)
    form = sympy.Lambda(binomials, combine([sympy.S.One, *binomials], sympy.expand))
    return Formula(form(*(part.expression for part in parts)), start)


def _wanted(expression: Expression) -> Quantity | str:
    """A quantity with a definite value, or the name of a function of m or z."""
    node = expression.root
    if node.kind == "name" and node.label == "pgf":
        return "pgf"
    if node.kind == "name" and node.label in PLAIN_QUANTITIES:
        return quantity_named(node.label, None)
    if node.kind == "call" and node.label in (*MOMENT_KINDS, *PROBABILITIES):
        if node.label in PROBABILITIES and node.arguments[0][:2] == ("name", "m"):
            return node.label
        expression.require_known(
            [], "; the order of a moment is a number, and a probability is at a number or at m"
        )
        return quantity_named(node.label, RationalEvaluator()(node.arguments[0], {}))
    raise InputError(f"formula takes one of {_WANTED}")


def _rational(value: Any) -> Any:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def _with_root(quantity: Quantity, value: Any) -> Any:
    if quantity.name not in ROOTS:
        return value
    return sympy.sign(value) * sympy.Pow(abs(value), sympy.S.Half, evaluate=abs(value).p.bit_length() < 300)


def _most_terms(force: bool) -> float:
    return math.inf if force else _MAX_TERMS


def _symbolic(wanted: Quantity | str, spec: ProblemSpec, force: bool) -> Formula:
    solution = symbolic_solution(spec, {}, force)
    if not isinstance(wanted, Quantity):
        if ("z" if wanted == "pgf" else "m") in map(str, solution.field.symbols):
            raise InputError(
                "m and z are the variables of the formula, so the probabilities need other symbols"
            )
        return _from_terms(wanted, _symbolic_terms(solution, force), solution.law.least)
    by_rates = (
        wanted.name in ("raw", "central", "rising")
        and wanted.argument > 0
        and solution.law.greatest != 0
        and solution.law.steps is None
    )
    forms = []
    if not by_rates or solution.cost(wanted).seconds < _CHAIN_SECONDS:
        try:
            value = solution.value(wanted)
        except ZeroDivisionError:
            raise InputError(_IMPOSSIBLE) from None
        if len(value.numer) < 5 * _FACTORED_TERMS:
            fraction = value.as_expr()
            forms = [fraction, sympy.factor(fraction)]
        elif not by_rates:
            forms = [value.as_expr()]
    if by_rates and not (forms and sympy.count_ops(forms[-1]) <= 10):
        forms.append(_by_rates(wanted, _symbolic_terms(solution, force)))
    return Formula(min(forms, key=lambda form: len(str(form))))


def _symbolic_terms(solution: SymbolicSolution, force: bool) -> Terms:
    law = solution.law
    if isinstance(law, Waiting):  # Flajolet's integrand is far quicker than the chain's partial fractions.
        (types,), count = (
            solution.problem.parts,
            cost.term_count(law.race, distinct=True) if law.race.k else 0,
        )
        require_few_terms(count, _most_terms(force))
        solution.require(Cost(count * sum(size for size, _, _ in types) * 1e-3))
        integrand = (
            flajolet.integrand([(size, p.as_expr(), t) for size, p, t in types], law.race.k + law.race.done)
            if count
            else {}
        )
    else:
        integrand = {(d, rate.as_expr()): c.as_expr() for (d, rate), c in solution.terms().items()}
        require_few_terms(len(integrand), _most_terms(force))
    integrand = _with_plain_rates(integrand)
    if any(rate == 0 for _, rate in integrand):
        raise InputError(_IMPOSSIBLE)
    return integrand


def _with_plain_rates(integrand: Terms) -> Terms:
    """A rate such as a/(a+b) + b/(a+b) must be seen to be 1, since its terms take another form."""
    plain = {rate: sympy.cancel(rate) for rate in {rate for _, rate in integrand}}
    merged: Terms = defaultdict(int)
    for (d, rate), c in integrand.items():
        merged[d, plain[rate] if plain[rate] in (0, 1) else rate] += c
    return merged


def _by_rates(quantity: Quantity, integrand: Terms) -> Any:
    """A moment as a sum over the rates s, which is often far shorter than one fraction."""

    def moment(order: int, kind: str) -> Any:
        # E[T^r] mixes the rising moments with signed Stirling numbers.
        stirling = sympy.functions.combinatorial.numbers.stirling
        mix = (
            {order: 1}
            if kind == "rising"
            else {r: (-1) ** (order - r) * stirling(order, r) for r in range(1, order + 1)}
        )
        powers: Terms = defaultdict(int)
        for r, weight in mix.items():
            for (d, rate), c in integrand.items():
                powers[d + r, rate] += weight * r * sympy.factorial(d + r - 1) * c
        return sympy.Add(
            *(sympy.factor(c) / sympy.factor(rate) ** power for (power, rate), c in powers.items())
        )

    order = quantity.argument
    if quantity.name != "central":
        return moment(order, quantity.name)
    mean = moment(1, "raw")
    parts = (
        sympy.binomial(order, j) * (-1) ** (order - j) * moment(j, "raw") * mean ** (order - j)
        for j in range(2, order + 1)
    )
    return sympy.Add(*parts) + (-1) ** order * (1 - order) * mean**order


def _from_terms(name: str, integrand: Terms, least: int) -> Formula:
    if name == "pgf":
        return Formula(_generating_function(integrand))
    m = sympy.Symbol("m")
    start = 1 + max((d for d, rate in integrand if rate == 1), default=-1) + (name == "pmf")
    polynomials: dict[Any, Any] = defaultdict(int)
    for (d, rate), c in integrand.items():
        if rate != 1:
            base = sympy.factor(1 - rate)
            polynomial = sympy.ff(m - 1, d) / base - sympy.ff(m, d) if name == "pmf" else sympy.ff(m, d)
            polynomials[base] += c * polynomial / base**d
    sign = -1 if name == "cdf" else 1
    general = sympy.Add(int(name == "cdf"), *(_tidy(sign * p) * base**m for base, p in polynomials.items()))
    start = max(start, int(name == "pmf"))
    if not integrand and name == "pmf":
        return Formula(general, 1, "; pmf(0) is 1")
    if start <= least:
        return Formula(general, start, f"; below that it is {int(name == 'sf')}" * (start > 0))

    def survival(at: int) -> Any:
        if at < 0:
            return sympy.S.One
        return sympy.Add(
            *(c * sympy.ff(at, d) * (1 - rate) ** (at - d) for (d, rate), c in integrand.items() if d <= at)
        )

    def value(at: int) -> Any:
        return survival(at - 1) - survival(at) if name == "pmf" else int(name == "cdf") + sign * survival(at)

    cases = [(_tidy(value(at)), sympy.Eq(m, at)) for at in range(least, start)]
    pieces = [(int(name == "sf"), m < least)] * (least > 0) + [*cases, (general, True)]
    return Formula(sympy.Piecewise(*pieces, evaluate=False), 0)


def _tidy(expression: Any) -> Any:
    return (
        sympy.factor(expression)
        if sympy.count_ops(expression) < 50 * _FACTORED_TERMS
        else sympy.expand(expression)
    )


def _generating_function(integrand: Terms) -> Any:
    z = sympy.Symbol("z")
    tail = sympy.Add(
        *(
            c * sympy.factorial(d) * z**d / (1 - (1 - rate) * z) ** (d + 1)
            for (d, rate), c in integrand.items()
        )
    )
    forms = [1 - (1 - z) * tail]
    if len(integrand) * len(forms[0].free_symbols) ** 2 <= _FACTORED_TERMS:
        forms.append(sympy.factor(forms[0]))
    return min(forms, key=lambda form: len(str(form)))
