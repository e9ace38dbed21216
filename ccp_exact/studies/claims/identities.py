"""Claims about symbolic probabilities: identities of rational functions, proved or refuted."""

import random
from typing import Any

import sympy
from gmpy2 import mpq

from ...errors import InputError
from ...inputs.expressions.symbols import SymbolEvaluator, lift, lower
from ...inputs.expressions.tree import SIZES
from ...inputs.grid import Point
from ...solutions.symbolic import SymbolicSolution
from ..formulas.symbols import symbolic_solution
from ..grids.oracle import quantity_named
from ..grids.sweep import Study
from .comparison import Outcome


def check_identity(study: Study, point: Point) -> Outcome:
    claim = study.expressions[0].root
    if claim.label != "==":
        raise InputError(
            f"with symbols only == can be decided; give the symbols values with --for to check {claim.label}"
        )
    solution = study.cached(point, lambda: symbolic_solution(study.spec, point, study.settings.force))
    field, names = solution.field, study.names(point, solution.problem.stand_in)
    names |= {str(symbol): generator for symbol, generator in zip(field.symbols, field.gens, strict=True)}
    evaluator = SymbolEvaluator(
        field,
        lambda name, argument, uniform: lower(
            _quantity(
                solution
                if not uniform
                else symbolic_solution(study.spec, point, study.settings.force, equal=True),
                name,
                argument,
            )
        ),
    )
    left, right = (lift(field, evaluator(side, names)) for side in claim.arguments)
    return (
        Outcome("holds")
        if left.numer * right.denom == right.numer * left.denom
        else _refutation(solution, left, right)
    )


def _quantity(solution: SymbolicSolution, name: str, argument: Any) -> Any:
    if name in SIZES:
        return mpq(getattr(solution.law.chain_size(argument), name))
    if name != "p":
        return solution.value(quantity_named(name, argument))
    return solution.probability(argument)


def _refutation(solution: SymbolicSolution, left: Any, right: Any) -> Outcome:
    """Both sides at simple values of the symbols that make a real problem, if such are found."""
    generator, symbols = random.Random(0), solution.field.symbols
    for attempt in range(2000):
        values = [mpq(generator.randint(1, 1 + attempt // 8), 3 + attempt // 4) for _ in symbols]
        try:
            parts = [
                [(count, _at(p, values)) for count, p, _ in types if p] for types in solution.problem.parts
            ]
            sides = _at(left, values), _at(right, values)
        except ZeroDivisionError:
            continue
        if sides[0] != sides[1] and all(map(_is_law, parts)):
            return Outcome(
                "refuted",
                str(sides[0]),
                str(sides[1]),
                symbols=dict(zip(map(str, symbols), values, strict=True)),
            )
    return Outcome("refuted", str(left.as_expr()), str(right.as_expr()))


def _is_law(chances: list[tuple[int, mpq]]) -> bool:
    return all(p > 0 for _, p in chances) and sum(count * p for count, p in chances) <= 1


def _at(function: Any, values: list[mpq]) -> mpq:
    arguments = [sympy.QQ(int(value.numerator), int(value.denominator)) for value in values]
    top, bottom = (part(*arguments) for part in (function.numer, function.denom))
    return mpq(int(top.numerator), int(top.denominator)) / mpq(int(bottom.numerator), int(bottom.denominator))
