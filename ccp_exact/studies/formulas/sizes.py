"""Closed forms in which n or k is a symbol."""

from typing import Any

import sympy
from gmpy2 import mpq

from ...arithmetic.moments import KINDS
from ...errors import InputError
from ...inputs.expressions.symbols import SymbolEvaluator, field_of, lift
from ...inputs.lists import Scalar, explained
from ...inputs.spec import ProblemSpec
from ...limits import MAX_TYPES
from ...rationals import to_integer
from ...solutions.quantity import Quantity
from .stages import equal_share, stage_moment


def size_symbols(spec: ProblemSpec) -> list[str]:
    """The names in -n and -k that stand for no number. A problem that lists its types has none."""
    if spec.n is None:
        return []
    in_n = spec.variables("n")
    known = spec.constants({})
    return [name for name in spec.variables("n", "k") if name not in known and (name != "n" or name in in_n)]


def size_formula(wanted: Quantity | str, spec: ProblemSpec) -> Any:
    symbols = size_symbols(spec)
    share = None if spec.symbols({}) else equal_share(spec, {}, symbols)
    if share is None:
        raise InputError(
            f"{symbols[0]!r} has no value, and n and k can be symbols only in the wait for equally likely types, "
            "drawn singly, with t = 1"
        )
    if not isinstance(wanted, Quantity) or wanted.name not in KINDS:
        raise InputError(
            "with a symbol for n or k, formula takes the mean, the variance and the other moments"
        )
    n, k = _sizes(spec, symbols)
    _require_possible(n, k)
    scale = n * sympy.Rational(int(share.denominator), int(share.numerator))
    power, left = sympy.Dummy(), sympy.expand(n - k)
    sums = sympy.symbols(f"h1:{wanted.argument + 1}", cls=sympy.Dummy)
    form = sympy.expand(stage_moment(wanted.argument, wanted.name, power, lambda d: sums[d - 1]))
    return form.xreplace(
        {power: scale} | {h: _harmonic(n, d) - _harmonic(left, d) for d, h in enumerate(sums, 1)}
    )


def _require_possible(n: Any, k: Any) -> None:
    """Refuse sizes that are seen to miss 1 ≤ k ≤ n at every value, as k = 2n does."""
    positive = {size: sympy.Dummy(positive=True) for size in (n, k) if size.is_Symbol}
    if sympy.expand(n - k).xreplace(positive).is_negative:
        raise InputError("k is more than the number of types, n")
    if k.xreplace(positive).is_nonpositive:
        raise InputError("k is less than 1, whatever n is")


def _harmonic(argument: Any, order: int) -> Any:
    """A number is written out only while it is short."""
    return sympy.harmonic(
        argument, *[order] * (order > 1), evaluate=bool(argument.is_number and argument <= 4)
    )


def _sizes(spec: ProblemSpec, symbols: list[str]) -> tuple[Any, Any]:
    field = field_of(symbols)
    names, sizes = {**spec.constants({}), **dict(zip(symbols, field.gens, strict=True))}, []
    for name in "nk":
        with explained(f"-{name}"):
            value = Scalar.parse(str(getattr(spec, name) or spec.n)).value(
                names, lambda: SymbolEvaluator(field, [])
            )
        if type(value) is mpq:
            to_integer(value, name, 1, MAX_TYPES)
        names.setdefault(name, value)
        sizes.append(lift(field, value).as_expr())
    return sizes[0], sizes[1]
