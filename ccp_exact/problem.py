"""The problem: n types with any probabilities, drawn until k of them have t copies each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

from gmpy2 import mpq

from .errors import InputError
from .limits import MAX_COPIES, MAX_LIST_ITEMS, MAX_TYPES
from .race import Group, Race
from .rationals import Number, balanced_sum, brief, quote, to_integer, to_rational
from .wording import in_shell

Runs: TypeAlias = Sequence[tuple[int, Any]]
"""A list with its repeats folded: pairs of (how many types, their common value)."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Each draw gives type i with probability p_i, or a blank. T counts draws until k types are complete.

    Make one with `uniform`, `from_weights` or `from_probabilities`.

    >>> Problem.from_weights([1, 1, 2], k=2, t=3).probability(3)
    mpq(1,2)
    """

    _groups: tuple[Group, ...]
    _scale: mpq
    n: int
    k: int
    null: mpq

    @staticmethod
    def uniform(
        n: Number, k: Number | None = None, t: Number | Iterable[Number] = 1, null: Number = 0
    ) -> "Problem":
        """n equally likely types, which share the probability 1 − null."""
        runs = [(to_integer(n, "n", 1, MAX_TYPES), mpq(1))]
        return build_problem(runs, k, copy_runs(t, None), null)

    @staticmethod
    def from_weights(
        weights: Iterable[Number] | Mapping[Any, Number],
        k: Number | None = None,
        t: Number | Iterable[Number] = 1,
        null: Number = 0,
        *,
        counts: Iterable[Number] | None = None,
    ) -> "Problem":
        """Types that share 1 − null in proportion to `weights`: a list, or a mapping from names.

        `counts[i]` types have the weight `weights[i]`. A list `t` gives the copies for each weight,
        or else for each type.
        """
        runs, names = _weight_runs(weights, counts, "weight")
        return build_problem(runs, k, copy_runs(t, runs), null, names=names)

    @staticmethod
    def from_probabilities(
        probabilities: Iterable[Number] | Mapping[Any, Number],
        k: Number | None = None,
        t: Number | Iterable[Number] = 1,
        null: Number = 0,
        *,
        counts: Iterable[Number] | None = None,
    ) -> "Problem":
        """As `from_weights`, but the probabilities and `null` must sum to exactly 1."""
        runs, names = _weight_runs(probabilities, counts, "probability")
        return build_problem(runs, k, copy_runs(t, runs), null, names=names, absolute=True)

    @cached_property
    def t(self) -> int | None:
        """The copies that every type needs, or None if the types differ."""
        copies = {group.copies for group in self._groups}
        return copies.pop() if len(copies) == 1 else None

    def probability(self, i: Number) -> mpq:
        """The probability of type i, counted from 1."""
        return weight_of_type(self._groups, i, self.n) * self._scale

    @cached_property
    def _race(self) -> Race:
        return Race.of(self._groups, self.k, self._scale, self.null)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        base = max(group.weight for group in self._groups)
        return self.k, self.null, tuple((count, weight / base, t) for count, weight, t in self._groups)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self._groups, self._scale, self.n, self.k, self.null)

    def __str__(self) -> str:
        distinct = len({group.weight for group in self._groups})
        parts = [
            f"n = {brief(self.n)}",
            f"k = {brief(self.k)}",
            "t by type" if self.t is None else f"t = {self.t}",
            "equally likely" if distinct == 1 else f"{distinct} distinct probabilities",
        ]
        return ", ".join(parts + [f"blanks {brief(self.null)}"] * (self.null != 0))

    def __repr__(self) -> str:
        return f"<Problem: {self}>"

    def _repr_markdown_(self) -> str:
        rows = [f"| {count} | {brief(w * self._scale)} | {t} |" for count, w, t in self._groups[:8]]
        more = [f"| … {len(self._groups) - 8} more rows | | |"] * (len(self._groups) > 8)
        head = [f"**Problem**: {self}", "", "| types | probability | copies |", "|--:|--:|--:|"]
        return "\n".join(head + rows + more)


def race_of(problem: Problem) -> Race:
    """The merged form that the solvers work on."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, such as Problem.uniform(6), not {type(problem).__name__}")
    return problem._race


def groups_of(problem: Problem) -> list[tuple[int, mpq, int]]:
    """(count, probability, copies) in the order given, with nothing dropped."""
    return [(count, weight * problem._scale, t) for count, weight, t in problem._groups]


def weight_of_type(groups: Iterable[tuple[int, Any, int]], i: Number, n: int) -> Any:
    """The weight of type i, counted from 1, among groups of (count, weight, copies) with n types in all."""
    position = to_integer(i, "the index of a type", 1, n)
    for count, weight, _ in groups:
        position -= count
        if position <= 0:
            return weight
    raise AssertionError("the groups hold fewer than n types")


def build_problem(
    weights: Runs,
    k: Number | None,
    copies: Runs | Number,
    null: Number,
    *,
    names: Mapping[int, str] | None = None,
    absolute: bool = False,
) -> Problem:
    """Check and assemble a problem from runs of `mpq` weights.

    `names` maps the index of a run to how messages name it. `absolute` weights are probabilities.
    """
    n = to_integer(sum(count for count, _ in weights), "n, the number of types,", 1, MAX_TYPES)
    needed = n if k is None else to_integer(k, "k", 1)
    if needed > n:
        raise InputError(f"k = {brief(needed)} is more than the number of types, n = {brief(n)}")
    blank = to_rational(null, "null")
    if not 0 <= blank < 1:
        raise InputError(f"null, the probability of a blank, must be in [0, 1), not {brief(blank)}")
    groups: list[Group] = []
    stuck, first_stuck, position = 0, "", 1
    for run, count, weight, t in align_runs(weights, copies, n):
        if weight <= 0:
            label = (names or {}).get(run) or f"type {brief(position)}"
            if weight < 0:
                noun = "probability" if absolute else "weight"
                raise InputError(f"{label} has a negative {noun}, {brief(weight)}")
            if t:
                stuck, first_stuck = stuck + count, first_stuck or label
        position += count
        if groups and groups[-1].weight == weight and groups[-1].copies == t:
            count += groups.pop().count
        groups.append(Group(count, weight, t))
    total = balanced_sum([weight if count == 1 else count * weight for count, weight, _ in groups])
    if absolute:
        _check_total(total, blank)
    if total == 0:
        raise InputError("every weight is 0, so no type can be drawn")
    if n - stuck < needed:
        raise InputError(
            f"only {brief(n - stuck)} of the {brief(n)} types can complete, fewer than k = {brief(needed)}: "
            f"{first_stuck} has weight 0. The largest k that works is {brief(n - stuck)}"
        )
    return Problem(tuple(groups), (1 - blank) / total, n, needed, blank)


def align_runs(weights: Runs, copies: Runs | Number, n: int) -> Iterator[tuple[int, int, Any, int]]:
    """Cut both lists where either changes, and yield (index of the weight's run, count, weight, t)."""
    runs = copies if isinstance(copies, list | tuple) else [(n, copies)]
    listed = sum(count for count, _ in runs)
    if listed != n:
        raise InputError(
            f"t lists copies for {brief(listed)} types, but there are {brief(n)}: "
            "give one number for all types, or one for each"
        )
    if len(runs) == 1:
        t = to_integer(runs[0][1], "t", 0, MAX_COPIES)
        yield from ((run, count, weight, t) for run, (count, weight) in enumerate(weights) if count)
        return
    pending = ((count, to_integer(t, "t", 0, MAX_COPIES)) for count, t in runs)
    left = t = 0
    for run, (count, weight) in enumerate(weights):
        while count:
            while not left:
                left, t = next(pending)
            taken = min(count, left)
            yield run, taken, weight, t
            count, left = count - taken, left - taken


def _check_total(total: mpq, blank: mpq) -> None:
    if total + blank == 1:
        return
    blanks = f" and with the blank to {brief(total + blank)}" if blank else ""
    fitting = f", or --null {brief(1 - total)} if the rest are blanks" if 0 < total <= 1 else ""
    if abs(total + blank - 1) < 1e-12:
        fitting = ", or fractions such as '1/3' in place of rounded decimals"
    relative = "-w" if in_shell() else "Problem.from_weights (or the keyword w)"
    raise InputError(
        f"the probabilities sum to {brief(total)}{blanks}, not 1. Use {relative} for relative weights{fitting}"
    )


def _listed(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"expected a list with one {what} for each type, not {type(values).__name__}")
    items = list(islice(values, MAX_LIST_ITEMS + 1))
    if len(items) > MAX_LIST_ITEMS:
        raise InputError(f"a list may have at most {MAX_LIST_ITEMS:,} items; give equal ones with counts")
    return items


def _weight_runs(values: Any, counts: Any, what: str) -> tuple[Runs, dict[int, str]]:
    named = isinstance(values, Mapping)
    weights = [to_rational(value, what) for value in _listed(values.values() if named else values, what)]
    names = {run: quote(str(name)) for run, name in enumerate(values if named else ()) if weights[run] <= 0}
    if counts is None:
        return [(1, weight) for weight in weights], names
    sizes = [to_integer(count, "a count") for count in _listed(counts, "count")]
    if len(sizes) != len(weights):
        raise InputError(f"there are {len(sizes)} counts for {len(weights)} values")
    return list(zip(sizes, weights, strict=True)), names


def copy_runs(t: Any, weights: Runs | None) -> Runs | Number:
    if isinstance(t, str) or not isinstance(t, Iterable):
        return t
    copies = _listed(t, "number of copies")
    if weights is not None and len(copies) == len(weights):
        return [(count, each) for (count, _), each in zip(weights, copies, strict=True)]
    return [(1, each) for each in copies]
