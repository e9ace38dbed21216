"""Weights from a formula in i."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..errors import InputError
from ..limits import MAX_LIST_ITEMS
from ..progress import track
from ..rationals import brief
from ..runs import Runs
from .lists import Names, Scalar

if TYPE_CHECKING:
    from .expressions.evaluate import Evaluator

_ROUNDING = ". Weights are never rounded for you: say how, as in floor(10^12/sqrt(i))"


def weights_by_formula(formula: Scalar, n: int, names: Names, make: Callable[[], "Evaluator"] | None) -> Runs:
    from .expressions.budget import bits_of
    from .expressions.evaluate import NotRationalError
    from .expressions.rational import RationalEvaluator

    if n > MAX_LIST_ITEMS:
        raise InputError(f"a formula can give at most {MAX_LIST_ITEMS:,} weights, not {brief(n)}")
    evaluator, inner, weights, size = (make or RationalEvaluator)(), dict(names, i=mpq(1)), [], 0
    formula.source.require_known(inner)
    for i in track(range(1, n + 1), n, "weights"):
        inner["i"] = mpq(i)
        try:
            weights.append((1, evaluator(formula.source.root, inner)))
        except InputError as error:
            rounding = _ROUNDING if isinstance(error, NotRationalError) else ""
            raise InputError(f"at i = {i}: {error}{rounding}") from None
        size += bits_of(weights[-1][1])
        if size > 1e9 or size / i * n > 4e9:
            raise InputError("these weights have too many digits in all")
        if i & (i - 1) == 0:
            evaluator.budget.foresee(evaluator.budget.spent / i * (n - i), "this formula")
    return weights
