"""The three public solutions: `exact`, `certified` and `markov`."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from gmpy2 import mpq

from ..arithmetic.enclosure import Enclosure, starting_bits
from ..arithmetic.systems import to_fraction
from ..errors import InputError
from ..limits import DEFAULT_DIGITS
from ..parts import Question
from ..rationals import Number, brief
from ..solvers.markov.chain import ALGORITHMS
from . import quantity as ask
from .answers import value_of
from .choice import Chooser, Settings
from .engine import Engine
from .quantity import Quantity

N = TypeVar("N")


class Solution(Generic[N]):
    """The law of one problem. Nothing is computed until it is asked for, and work is shared."""

    def __init__(self, chooser: Chooser, label: str, read: Callable[[Engine, Quantity], N]) -> None:
        self._chooser, self._label, self._read = chooser, label, read
        self._values: dict[Quantity, N] = {}

    @property
    def problem(self) -> Question:
        return self._chooser.problem

    def mean(self) -> N:
        """E[T]."""
        return self._value(ask.MEAN)

    def variance(self) -> N:
        """E[T²] − E[T]²."""
        return self._value(ask.VARIANCE)

    def moment(self, order: Number, kind: str = "raw") -> N:
        """A `raw`, `central`, `factorial` (falling) or `rising` moment, or a `cumulant`."""
        return self._value(ask.moment(order, kind))

    def pmf(self, m: Number) -> N:
        """P(T = m)."""
        return self._value(ask.probability("pmf", m))

    def cdf(self, m: Number) -> N:
        """P(T ≤ m)."""
        return self._value(ask.probability("cdf", m))

    def sf(self, m: Number) -> N:
        """P(T > m), with its own significant digits however small it is."""
        return self._value(ask.probability("sf", m))

    def quantile(self, q: Number) -> int:
        """The least m with P(T ≤ m) ≥ q."""
        quantity = ask.quantile(q)
        return self._chooser.choose([quantity]).quantile(quantity.argument)

    def _value(self, quantity: Quantity) -> N:
        if quantity not in self._values:
            ask.require_defined(self._chooser.law, quantity)
            self._values[quantity] = self._read(self._chooser.choose([quantity]), quantity)
        return self._values[quantity]

    def __repr__(self) -> str:
        return f"<{self._label} solution: {self.problem}>"

    def _repr_markdown_(self) -> str:
        rows = [
            f"| {quantity} | {brief(v) if isinstance(v, mpq) else v} |"
            for quantity, v in self._values.items()
        ]
        table = ["", "| asked so far | value |", "|---|---|", *rows[:12]] if rows else []
        return "\n".join([f"**{self._label} solution**: {self.problem}", *table])


class CertifiedSolution(Solution[Enclosure]):
    """Also gives the quantities that need not be rational."""

    def std(self) -> Enclosure:
        """The standard deviation."""
        return self._value(ask.STD)

    def skewness(self) -> Enclosure:
        """The third cumulant over the cube of the standard deviation."""
        return self._value(ask.SKEWNESS)

    def kurtosis(self) -> Enclosure:
        """The excess kurtosis: the fourth cumulant over the square of the variance."""
        return self._value(ask.KURTOSIS)


def exact(problem: Question, *, method: str = "auto", force: bool = False) -> Solution[mpq]:
    """Answers as `gmpy2.mpq`, by the cheapest exact method or the one named.

    >>> from ccp_exact import Problem
    >>> exact(Problem.uniform(6)).mean()
    mpq(147,10)
    """
    chooser = Chooser(problem, Settings(method=method, exact=True, force=force))
    return Solution(chooser, "Exact", lambda engine, quantity: engine.answer(quantity))


def certified(
    problem: Question, digits: int = DEFAULT_DIGITS, *, method: str = "auto", force: bool = False
) -> CertifiedSolution:
    """Answers as `Enclosure`s whose first `digits` significant digits are proved, at any size.

    >>> from ccp_exact import Problem
    >>> print(certified(Problem.uniform(10**9, t=10), digits=15).mean())
    42460679831.5556
    """
    chooser = Chooser(problem, Settings(digits, method, force=force))

    def read(engine: Engine, quantity: Quantity) -> Any:
        return value_of(chooser, engine, quantity).enclosure

    return CertifiedSolution(chooser, "Certified", read)


def markov(
    problem: Question,
    algorithm: str = "auto",
    arithmetic: str = "gmpy2",
    digits: int = DEFAULT_DIGITS,
    *,
    force: bool = False,
) -> Solution[Any]:
    """Answers from the chain `ba`, `uda` or `dpsa`; by default the smallest.

    They are numbers of the arithmetic: `gmpy2.mpq`, `Fraction`, `mpmath.mpf` or `flint.arb`.
    `digits` matters for the last two.

    >>> from ccp_exact import Problem
    >>> markov(Problem.uniform(3, t=2), "ba", arithmetic="fraction").mean()
    Fraction(347, 36)
    """
    if algorithm not in ("auto", *ALGORITHMS):
        raise InputError(f"the chain must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")
    chooser = Chooser(problem, Settings(digits, algorithm, arithmetic or "gmpy2", force=force))
    chooser.law.chain(chooser.method, "gmpy2")  # Refuses a chain that does not apply.

    def read(engine: Engine, quantity: Quantity) -> Any:
        value = engine.answer(quantity)
        if arithmetic == "ball":
            from ..arithmetic.balls import precision, to_ball

            with precision(starting_bits(chooser.settings.digits) + 64):
                return to_ball(value.lower).union(to_ball(value.upper))
        return to_fraction(value) if arithmetic == "fraction" else value

    return Solution(chooser, f"{chooser.method.upper()} ({arithmetic})", read)
