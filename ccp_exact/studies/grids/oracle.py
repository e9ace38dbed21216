"""The quantities of one problem as expressions ask for them, and expressions refined until they decide."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from ...arithmetic.balls import precision, to_ball
from ...arithmetic.enclosure import rational_root
from ...arithmetic.refine import precisions
from ...errors import TooCostlyError
from ...inputs.expressions.reals import NeedsPrecisionError, RealEvaluator
from ...inputs.expressions.tree import MOMENT_KINDS, SIZES, Node
from ...limits import CHEAP_SECONDS
from ...problem import Problem, race_of
from ...solutions import quantity as ask
from ...solutions.choice import Chooser, Settings
from ...solutions.quantity import Quantity
from ...solvers.markov.counts import chain_size

_PLAIN = {
    str(quantity): quantity for quantity in (ask.MEAN, ask.VARIANCE, ask.STD, ask.SKEWNESS, ask.KURTOSIS)
}
_PATIENCE_SECONDS = 1.0


def quantity_named(name: str, argument: Any) -> Quantity:
    if name in _PLAIN:
        return _PLAIN[name]
    if name in MOMENT_KINDS:
        return ask.moment(argument, MOMENT_KINDS[name])
    if name == "quantile":
        return ask.quantile(argument)
    return ask.probability(name, argument)


class Solved:
    """One problem with all that has been worked out about it. `order` is the highest moment expected."""

    def __init__(self, problem: Problem, settings: Settings, order: int) -> None:
        self.problem, self._chooser, self._order = problem, Chooser(problem, settings), order
        self._exact: dict[tuple[Any, ...], mpq] = {}
        self._inexact: set[Quantity] = set()
        self.memory = 2000.0 + 300 * len(race_of(problem).groups)

    def value(self, name: str, argument: Any, bits: int, insist: bool) -> tuple[Any, float]:
        """A rational or a ball, and the predicted seconds of the ball. `insist` tries harder for a rational."""
        if name == "p":
            return self.problem.probability(argument), 0.0
        if name in SIZES:
            if (name, argument) not in self._exact:
                size = chain_size(race_of(self.problem), argument, self._chooser.settings.force)
                self._exact |= {(part, argument): mpq(count) for part, count in size._asdict().items()}
            return self._exact[name, argument], 0.0
        quantity = quantity_named(name, argument)
        ask.require_defined(race_of(self.problem), quantity)
        if quantity not in self._exact and (quantity not in self._inexact or insist):
            self._solve(quantity, insist)
        if quantity in self._exact and (insist or quantity not in self._inexact):
            return self._with_root(quantity), 0.0
        balls = self._chooser.balls
        return balls.ball(quantity, bits), balls.cost([quantity], bits).seconds

    def _solve(self, quantity: Quantity, insist: bool) -> None:
        chooser, together = self._chooser, [quantity]
        if quantity.is_moment and self._order > quantity.argument:
            # One pass gives every order, unless that would change the method.
            wider = [quantity, Quantity("raw", self._order)]
            engine = chooser.preferred(wider)
            together = (
                wider if engine is chooser.preferred(together) and engine.cost(wider).affordable else together
            )
        if insist and quantity in self._inexact:
            if (
                chooser.settings.method == "integral"
                and chooser.exact.cost([quantity]).seconds > CHEAP_SECONDS
            ):
                return
            if not chooser.exact.cost([quantity]).affordable:
                return
        elif chooser.choose(together) is not chooser.exact:
            known = chooser.balls.known(quantity)
            if known is None:
                self._inexact.add(quantity)
            else:
                self._exact[quantity] = known
            return
        self._exact[quantity] = chooser.exact.rational(quantity)
        self.memory = max(self.memory, chooser.exact.cost([quantity]).memory)

    def _with_root(self, quantity: Quantity) -> Any:
        value = self._exact[quantity]
        if quantity.name not in ask.ROOTS:
            return value
        root = rational_root(value)
        return to_ball(abs(value)).sqrt() * (1 if value > 0 else -1) if root is None else root


def evaluations(
    nodes: Sequence[Node], names: Mapping[str, Any], solved: Solved | None, start: int, insist: bool = False
) -> Iterator[tuple[list[Any], int]]:
    """Ever better values of the nodes, with their precision, until the cap or until they get costly.

    If two precisions have not satisfied the caller and nothing irrational took part, the later
    attempts take fractions wherever those are within the limits.
    """
    for attempt, bits in enumerate(precisions(start)):
        seconds = [0.0]

        def oracle(
            name: str, argument: Any, bits: int = bits, insist: bool = insist, spent: list[float] = seconds
        ) -> Any:
            assert solved is not None
            value, cost = solved.value(name, argument, bits, insist)
            spent.append(cost)
            return value

        evaluator = RealEvaluator(oracle, insist)
        try:
            with precision(bits + 32):
                values = [evaluator(node, names) for node in nodes]
        except NeedsPrecisionError:
            values = []
        except TooCostlyError:
            if attempt == 0:
                raise
            return
        if values:
            yield values, bits
        if attempt >= 2 and sum(seconds) + evaluator.budget.spent > _PATIENCE_SECONDS:
            return
        insist |= attempt >= 1 and not evaluator.irrational
