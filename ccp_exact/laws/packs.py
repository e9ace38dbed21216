"""T and N for packs of different types."""

from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..pools import Album
from ..solvers.markov.processes.packs import Packs
from ..solvers.markov.processes.process import Process
from ..solvers.protocol import BallSolver, ExactSolver, Sampler
from .counted import Counted
from .law import Chance, Law, Variable, lumps
from .waiting import locate_wait

if TYPE_CHECKING:
    from ..solvers.sampling.sources import Source

_ADVICE = "--batch in place of --pack, which allows repeats and is close for small packs; or simulate"


def _process(album: Album, algorithm: str, chance: Chance | None) -> Process:
    groups = [*album.race.groups, *album.owned]
    return Packs(lumps(groups, algorithm, chance), album.race.k, album.size)


def _source(album: Album) -> "Source":
    from ..solvers.sampling.sources import Packed

    return Packed(album)


class PackWait(Law):
    variable = Variable("T", "m", "packs")
    advice = _ADVICE

    def __init__(self, album: Album, force: bool) -> None:
        super().__init__(force)
        self.album = album

    @property
    def least(self) -> int:
        return self.album.least

    @property
    def greatest(self) -> int | None:
        return self.album.greatest

    @property
    def groups(self) -> int:
        return len(self.album.race.groups)

    def process(self, algorithm: str, chance: Chance | None = None) -> Process:
        return _process(self.album, algorithm, chance)

    def expansions(self) -> list[ExactSolver]:
        return []

    def integrals(self) -> list[BallSolver]:
        return []

    def locate(self, q: mpq) -> tuple[int, int]:
        coupons, step = locate_wait(self.album.race, q, self.force)
        return coupons // self.album.size, step // self.album.size + 1

    def sampler(self) -> Sampler:
        from ..solvers.sampling.draws import WaitSampler

        return WaitSampler(_source(self.album), self.album.race.k, self.least, self.typical)


class PackCount(Counted):
    advice = _ADVICE

    def __init__(self, album: Album, packs: int, force: bool) -> None:
        super().__init__(packs, album.race.done, album.race.n, force)
        self.album = album

    @property
    def groups(self) -> int:
        return len(self.album.race.groups)

    def open_range(self) -> tuple[int, int]:
        return self.album.range_after(self.draws)

    def process(self, algorithm: str, chance: Chance | None = None) -> Process:
        return _process(self.album, algorithm, chance)

    def expansions(self) -> list[ExactSolver]:
        return []

    def integrals(self) -> list[BallSolver]:
        return []

    def source(self) -> "Source":
        return _source(self.album)
