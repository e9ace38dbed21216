"""A law: all that the engines and the studies know of a problem."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from ..errors import InputError, TooCostlyError
from ..solvers.markov.chain import ALGORITHMS
from ..solvers.protocol import BallSolver, ExactSolver, Sampler

if TYPE_CHECKING:
    from ..solvers.markov.counts import Size

Terms = dict[tuple[int, Any], Any]
"""{(d, s): c}, for P(X > m) = Σ c · m (m−1) … (m−d+1) · (1−s)^(m−d) at every m ≥ 0, with 0⁰ = 1."""


class Variable(NamedTuple):
    """How a random variable is spoken of: its letter, the letter for its values, and what it counts."""

    symbol: str
    value: str
    unit: str


class Law(ABC):
    """An integer random variable that takes every value from `least` to `greatest`.

    `force` lifts the limits on cost, for the work whose size shows only as it runs.
    """

    variable = Variable("T", "m", "draws")
    advice = "fewer digits, points or moments, a smaller t, or weights rounded to fewer distinct values"
    """What would work where no method can afford the question."""

    def __init__(self, force: bool) -> None:
        self.force = force
        self._guesses: dict[mpq, tuple[int, int]] = {}

    @property
    @abstractmethod
    def least(self) -> int: ...

    @property
    @abstractmethod
    def greatest(self) -> int | None:
        """None if there is no end."""

    @property
    @abstractmethod
    def groups(self) -> int:
        """How many kinds of type have to be told apart."""

    @abstractmethod
    def chain(self, algorithm: str, arithmetic: str, bits: int = 0) -> ExactSolver:
        """One of `ALGORITHMS` in one arithmetic, or an `InputError` if it does not apply."""

    @abstractmethod
    def chain_size(self, algorithm: str) -> "Size": ...

    @abstractmethod
    def expansions(self) -> list[ExactSolver]:
        """The exact solvers that share nothing with the chain, the likeliest to be quick first."""

    @abstractmethod
    def integrals(self) -> list[BallSolver]:
        """The certified solvers that share nothing with the chain, the likeliest to be quick first."""

    @abstractmethod
    def locate(self, q: mpq) -> tuple[int, int]:
        """A quick guess at the q-quantile, and at a step that changes the cdf there noticeably."""

    @abstractmethod
    def sampler(self) -> Sampler: ...

    @abstractmethod
    def terms(self, most: float) -> Terms:
        """The closed form, refused if it would have more than about `most` terms."""

    @property
    def constant(self) -> bool:
        return self.least == self.greatest

    @property
    def smallest_chain(self) -> str:
        return "uda" if self.groups <= 1 else "dpsa"

    def guess(self, q: mpq) -> tuple[int, int]:
        if q not in self._guesses:
            self._guesses[q] = self.locate(q)
        return self._guesses[q]

    def typical(self) -> int:
        """A value somewhat above the median, which is near the mean of a skewed law."""
        return self.least if self.constant else max(self.guess(mpq(5, 8))[0], self.least)

    def exact_solvers(self, method: str, arithmetic: str = "gmpy2") -> list[ExactSolver]:
        """The solvers among which this method may choose."""
        if method in ALGORITHMS:
            return [self.chain(method, arithmetic)]
        if method == "auto":
            return [*self.expansions(), self.chain("dpsa", "gmpy2")]
        return _applicable(self.expansions() if method == "expansion" else [], method)

    def ball_solvers(self, method: str) -> list[BallSolver]:
        from ..solvers.markov.balls import BallChain

        if method == "integral":
            return _applicable(self.integrals(), method)
        algorithm = "dpsa" if method == "auto" else method
        chain = BallChain(lambda bits: self.chain(algorithm, "ball", bits))
        return [*self.integrals(), chain] if method == "auto" else [chain]


def require_few_terms(count: float, most: float) -> None:
    if count > most:
        raise TooCostlyError(
            f"the formula would have about {count:.2g} terms, and the limit is {most:,.0f}. "
            "The other commands give its values; --force tries anyway"
        )


def _applicable(solvers: list[Any], method: str) -> list[Any]:
    if not solvers:
        raise InputError(f"the {method} method does not apply to this problem; the default method does")
    return solvers
