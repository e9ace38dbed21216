"""T for batches of independent coupons: the wait for single draws, divided by the size and rounded up."""

from gmpy2 import mpq

from ..solvers.markov.processes.batches import Batches
from ..solvers.markov.processes.process import Process
from ..solvers.protocol import BallSolver, ExactSolver, Sampler
from .law import Chance, Law, Variable
from .waiting import Waiting


class BatchWait(Law):
    variable = Variable("T", "m", "batches")

    def __init__(self, single: Waiting, size: int) -> None:
        super().__init__(single.force)
        self.single, self.size = single, size

    def _batches(self, coupons: int) -> int:
        return -(-coupons // self.size)

    @property
    def least(self) -> int:
        return self._batches(self.single.least)

    @property
    def greatest(self) -> int | None:
        return None if self.single.greatest is None else self._batches(self.single.greatest)

    @property
    def groups(self) -> int:
        return self.single.groups

    def process(self, algorithm: str, chance: Chance | None = None) -> Process:
        return Batches(self.single.process(algorithm, chance), self.size)

    def expansions(self) -> list[ExactSolver]:
        return []

    def integrals(self) -> list[BallSolver]:
        return []

    def locate(self, q: mpq) -> tuple[int, int]:
        coupons, step = self.single.guess(q)
        return self._batches(coupons), self._batches(step)

    def sampler(self) -> Sampler:
        from ..solvers.sampling.draws import WaitSampler
        from ..solvers.sampling.sources import Batched

        return WaitSampler(Batched(self.single.race, self.size), self.single.race.k, self.least, self.typical)
