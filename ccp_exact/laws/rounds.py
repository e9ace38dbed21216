"""T for independent parts or collectors: the round in which the last of those that are needed is done."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from gmpy2 import mpq

from ..solvers.markov.processes.process import Process
from ..solvers.markov.processes.rounds import Rounds
from ..solvers.protocol import BallSolver, ExactSolver, Sampler
from .law import Chance, Law, Variable


class RoundsWait(Law):
    """`members` are (how many, the law of their wait). T is the `finish`-th smallest of these waits."""

    variable = Variable("T", "m", "rounds")
    advice = "fewer digits, points or moments, smaller parts, or simulate"

    def __init__(self, members: Sequence[tuple[int, Law]], finish: int, force: bool) -> None:
        super().__init__(force)
        self.members, self.finish = members, finish
        self.size = sum(count for count, _ in members)

    def _deciding(self, value: Callable[[Law], float]) -> Law:
        """The member that is the `finish`-th to be done, if each takes this value."""
        missing = self.finish
        for count, law in sorted(self.members, key=lambda member: value(member[1])):
            missing -= count
            if missing <= 0:
                return law
        raise AssertionError("there are fewer members than must finish")

    @cached_property
    def least(self) -> int:
        return self._deciding(lambda law: law.least).least

    @cached_property
    def greatest(self) -> int | None:
        return self._deciding(lambda law: math.inf if law.greatest is None else law.greatest).greatest

    @property
    def groups(self) -> int:
        return max(law.groups for _, law in self.members)

    def process(self, algorithm: str, chance: Chance | None = None) -> Process:
        return Rounds([(count, law.process(algorithm, chance)) for count, law in self.members], self.finish)

    def expansions(self) -> list[ExactSolver]:
        return []

    def integrals(self) -> list[BallSolver]:
        return []

    def locate(self, q: mpq) -> tuple[int, int]:
        """Each member at the level of the `finish`-th of `size` uniform variables."""
        level = (self.finish - 1 + q) / self.size

        def guess(law: Law) -> tuple[int, int]:
            return (law.least, 1) if law.constant else law.guess(level)

        return guess(self._deciding(lambda law: guess(law)[0]))

    def sampler(self) -> Sampler:
        from ..solvers.sampling.draws import RoundsSampler

        return RoundsSampler([(count, law.sampler()) for count, law in self.members], self.finish)
