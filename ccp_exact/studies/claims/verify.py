"""Checking a claim at every point of a grid."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ...arithmetic.rounding import round_to_digits
from ...errors import CCPError, InputError
from ...inputs.expressions.parser import parse
from ...inputs.grid import Grid, axes_of, describe
from ...inputs.spec import ProblemSpec
from ...limits import DEFAULT_DIGITS
from ...solutions.choice import Settings
from ..grids.executors import Workers
from ..grids.sweep import Study, sweep
from .comparison import last_place
from .point import check_point


@dataclass(frozen=True)
class Case:
    """A point of the grid and both sides there. A side is None if no digit of it is settled."""

    at: dict[str, str]
    left: str | None
    right: str | None
    agreeing_digits: int | None = None


@dataclass(frozen=True)
class Verdict:
    """`verdict` is holds, refuted or undecided. `cases` counts the points checked, up to a counterexample."""

    verdict: str
    cases: int
    counterexample: Case | None = None
    undecided: Case | None = None
    symbols: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __str__(self) -> str:
        case = self.counterexample or self.undecided
        if case is None:
            identity = f" as an identity in {', '.join(self.symbols)}" if self.symbols else ""
            if self.cases == 1:
                return f"holds{identity} in the 1 case checked. That is no proof beyond it."
            return f"holds{identity} in all {self.cases:,} cases checked. That is no proof beyond them."
        where = ", ".join(f"{name} = {value}" for name, value in case.at.items())
        lines = [f"{self.verdict}{where and ' at '}{where}"]
        if case.agreeing_digits is not None:
            lines[0] += f": the sides agree to {case.agreeing_digits} digits, which is no proof"
        lines += [
            f"  {side:<5} = {_readable(text)}" for side, text in (("left", case.left), ("right", case.right))
        ]
        return "\n".join(
            lines
            + [f"No counterexample among {self.cases:,} cases."] * (bool(self.undecided) and self.cases > 1)
        )

    def as_json(self) -> dict[str, Any]:
        found, open_case = self.counterexample, self.undecided
        return {
            "verdict": self.verdict,
            "cases": self.cases,
            "counterexample": found and {"at": found.at, "left": found.left, "right": found.right},
            "undecided": open_case and vars(open_case),
        }


def _readable(text: str | None) -> str:
    if text is None:
        return "not settled"
    if not text.lstrip("-").replace("/", "", 1).isdigit() or len(text) < 12:
        return text
    decimal = round_to_digits(mpq(text), DEFAULT_DIGITS)
    if len(text) > 400:
        return f"{decimal}… (an exact value of {len(text):,} characters; --json has it)"
    return f"{text} ≈ {decimal}" if "/" in text else text


def check_claim(
    claim: str, axes: Sequence[str], spec: ProblemSpec, settings: Settings, workers: Workers
) -> Verdict:
    expression, grid = parse(claim, claim=True), Grid(axes, spec)
    if expression.root.label == "~=":
        last_place(expression)
    symbols, task = grid.spec.symbols(grid.names), check_point
    if symbols:
        from .identities import check_identity

        task = check_identity
    cases, undecided = 0, None
    with closing(sweep(task, Study.over(grid, [expression], settings, symbols), grid, workers)) as outcomes:
        for point, outcome in outcomes:
            if isinstance(outcome, CCPError):
                raise type(outcome)(f"at {describe(point)}: {outcome}") if point else outcome
            cases += 1
            if outcome.verdict != "holds":
                at = {name: str(value) for name, value in {**point, **outcome.symbols}.items()}
                case = Case(at, outcome.left, outcome.right, outcome.agreeing_digits)
                if outcome.verdict == "refuted":
                    return Verdict("refuted", cases, case, symbols=tuple(symbols))
                undecided = undecided or case
    return Verdict("undecided" if undecided else "holds", cases, None, undecided, tuple(symbols))


def verify(
    claim: str,
    grid: str | Sequence[str] | Mapping[str, Any] | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    method: str = "auto",
    force: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    **problem: Any,
) -> Verdict:
    """Check `claim` over `grid`. The problem is given by keywords, named as its options are.

    Each takes the text of its option, a number or a list. The result is true only if the claim holds.

    >>> verify("mean == n*H(n)", {"n": range(1, 21)}).cases
    20
    >>> verify("mean == 3*t", "t=1..5", n=2).counterexample
    Case(at={'t': '2'}, left='11/2', right='6', agreeing_digits=None)
    """
    if not isinstance(claim, str):
        raise InputError('a claim is text, such as "mean == n*H(n)"')
    settings = Settings(digits, method, force=force)
    return check_claim(claim, axes_of(grid), ProblemSpec.of(problem), settings, Workers(jobs, scheduler))
