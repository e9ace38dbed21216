"""A problem as its options state it. With variables in them, it is a family of problems."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from ..errors import InputError
from ..limits import MAX_LIST_ITEMS, MAX_TYPES
from ..problem import Problem, Runs, build_problem
from ..progress import track
from ..rationals import brief, to_integer, to_rational
from .lists import Item, Names, Scalar, expand, explained, parse_list

if TYPE_CHECKING:
    from .expressions.evaluate import Evaluator
    from .files.result import WeightFile

_FLAGS = {"n": "-n", "p": "-p", "w": "-w", "null": "--null", "k": "-k", "t": "-t"}
_ROUNDING = ". Weights are never rounded for you: say how, as in floor(10^12/sqrt(i))"
NO_PROBLEM = "no problem is given: use -n for equally likely types, or -p, -w or --file for unequal ones"


class Parts(NamedTuple):
    """The arguments of `build_problem`, before they are checked against each other."""

    weights: Runs
    k: Any
    copies: Any
    null: Any
    absolute: bool


@dataclass(frozen=True)
class ProblemSpec:
    n: str | None = None
    p: str | None = None
    w: str | None = None
    null: str | None = None
    k: str | None = None
    t: str | None = None
    file: "WeightFile | None" = None

    def __post_init__(self) -> None:
        sources = [
            flag
            for flag, given in (("-p", self.p), ("-w", self.w), ("--file", self.file))
            if given is not None
        ]
        if len(sources) > 1:
            raise InputError(f"give only one of {' and '.join(sources)}")
        if self.file is not None and self.file.copies is not None and self.t is not None:
            raise InputError("give only one of -t and --copies-column")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "ProblemSpec":
        """From Python or TOML values: text as on the command line, numbers, or lists of either."""
        unknown = sorted(set(options) - set(_FLAGS))
        if unknown:
            raise InputError(f"unknown option {unknown[0]!r}; a problem has {', '.join(_FLAGS)}")
        texts: dict[str, Any] = {
            name: as_text(value, name) for name, value in options.items() if value is not None
        }
        return cls(**texts)

    def with_variables(self, variables: Iterable[str]) -> "ProblemSpec":
        """A variable named n, k or t sets that option where it is not given."""
        settings: dict[str, Any] = {name: getattr(self, name) for name in (*_FLAGS, "file")}
        settings |= {name: name for name in variables if name in ("n", "k", "t") and settings[name] is None}
        return ProblemSpec(**settings)

    @property
    def given(self) -> bool:
        return any(source is not None for source in (self.n, self.p, self.w, self.file))

    @cached_property
    def _items(self) -> dict[str, list[Item]]:
        items = {}
        for name, flag in _FLAGS.items():
            if getattr(self, name) is not None:
                with explained(flag):
                    items[name] = parse_list(getattr(self, name))
                    if name in ("n", "k", "t") and re.fullmatch(r"[0-9. ]+% *", getattr(self, name)):
                        raise InputError(
                            "expected a count, not a percentage; for 90% of the types write ceil(0.9*n)"
                        )
                    if name in ("n", "k", "null") and not _is_single(items[name]):
                        raise InputError(
                            "expected one number, with no commas; for several, use --for with table"
                        )
        return items

    def variables(self, *options: str) -> list[str]:
        """The names that these options use, or that any does."""
        lists = [items for name, items in self._items.items() if not options or name in options]
        return list(dict.fromkeys(name for items in lists for item in items for name in item.variables))

    def symbols(self, known: Iterable[str]) -> list[str]:
        """The names in the probabilities that nothing gives a value."""
        bound = {*known, "n", "k", "t", *(["i"] if self._formula else [])}
        return [name for name in self.variables("p", "w", "null") if name not in bound]

    @cached_property
    def _formula(self) -> Scalar | None:
        items = self._items.get("w") or self._items.get("p") or []
        return items[0].bounds[0] if _is_single(items) and "i" in items[0].variables and self.n else None

    def constants(self, names: Names) -> dict[str, Any]:
        """`names`, and whichever of n, k and t the options settle from them."""
        known = dict(names)
        for name in ("n", "t", "k"):
            items = self._items.get(name, [])
            if name not in known and _is_single(items) and set(items[0].variables) <= set(known):
                with explained(_FLAGS[name]):
                    known[name] = items[0].bounds[0].value(known)
            elif name == "n" and name not in known and not items and (listed := self._listed_count(known)):
                known[name] = mpq(listed)
        return known

    def _listed_count(self, names: Names) -> int:
        if self.file is not None:
            return self.file.types
        items = self._items.get("w") or self._items.get("p") or []
        total = 0
        with explained("-w" if self.w else "-p"):
            for item in items:
                shape = [item.repeat, *(item.bounds if len(item.bounds) > 1 else ())]
                if any(name not in names for part in shape if part for name in part.variables):
                    return 0
                count = to_integer(item.repeat.value(names), "the count before @") if item.repeat else 1
                total += count * (item.span(names)[2] if len(item.bounds) > 1 else 1)
        return total

    def build(self, names: Names | None = None) -> Problem:
        loose = self.symbols(names or {})
        if loose:
            advice = "a formula in i needs -n" if "i" in loose else "only formula and verify take symbols"
            raise InputError(f"{loose[0]!r} is not a number or a known name ({advice})")
        weights, k, copies, null, absolute = self.parts(names or {})
        return build_problem(
            weights, k, copies, null, names=self.file.names if self.file else None, absolute=absolute
        )

    def parts(self, names: Names, evaluator: Callable[[], "Evaluator"] | None = None) -> Parts:
        if not self.given:
            raise InputError(NO_PROBLEM)
        known = self.constants(names)
        if loose := [name for name in self.variables("n", "k", "t") if name not in known]:
            raise InputError(f"n, k and t must be numbers, and {loose[0]!r} has no value")
        values = {}
        for name in ("n", "k", "t", "null"):
            if name in self._items:
                with explained(_FLAGS[name]):
                    runs = expand(self._items[name], known, evaluator=evaluator if name == "null" else None)
                values[name] = runs[0][1] if _is_single(self._items[name]) else runs
        n = to_integer(values["n"], "n, the number of types,", 1, MAX_TYPES) if "n" in values else None
        weights = self._weights(n, known, evaluator)
        listed = sum(count for count, _ in weights)
        if n is not None and n != listed:
            raise InputError(f"n is {brief(n)}, but the weights list {brief(listed)} types")
        copies = values.get("t", 1) if self.file is None or self.file.copies is None else self.file.copies
        null = values.get("null", mpq(0)) if self.file is None else self.file.null_with(values.get("null"))
        return Parts(weights, values.get("k"), copies, null, self.p is not None)

    def _weights(self, n: int | None, names: Names, evaluator: Callable[[], "Evaluator"] | None) -> Runs:
        if self.file is not None:
            return self.file.weights
        option = "w" if self.w is not None else "p"
        if option not in self._items:
            return [(n or 0, mpq(1))]
        with explained(_FLAGS[option]):
            if self._formula is None or n is None or "i" in names:
                return expand(self._items[option], names, evaluator=evaluator)
            return _weights_by_formula(self._formula, n, names, evaluator)


def _weights_by_formula(
    formula: Scalar, n: int, names: Names, make: Callable[[], "Evaluator"] | None
) -> Runs:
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


def _is_single(items: list[Item]) -> bool:
    return len(items) == 1 and items[0].repeat is None and len(items[0].bounds) == 1


def as_text(value: Any, what: str) -> str:
    """A Python value as it would be typed."""
    if isinstance(value, str):
        return value
    if isinstance(value, range) and value:
        return f"{value[0]}..{value[-1]}..{value.step}"
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return ",".join(as_text(item, what) for item in value)
    return str(to_rational(value, what))
