"""Many values of the law of N at once. One circle serves its bulk, and the waits serve the deep tails."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial

from flint import arb

from ....arithmetic.balls import floor_of, precision
from ....limits import HOPELESS, Cost, foresee, metered, prediction
from ....race import Race
from .. import cost
from ..arcs import FineArcBound, coarse_arc_bound
from ..model import Model
from ..poisson import mass
from ..standin import StandIn
from .circle import Circle, circle_bits
from .moments import ADVICE
from .spectrum import Coefficients, Transform
from .waits import WaitSolver

_SIGMAS = 7
_DEPTH_BITS = 48
"""A normal law has fallen by 36 bits at seven standard deviations. The rest is for a skewed one."""
_SPARE_VALUES = 3
_BITS_STEP = 16
_FADING = 0.5
"""The far nodes need few bits, and many of them none."""


class Outline:
    """Guesses at the mean and the standard deviation of N, from Poisson time."""

    def __init__(self, race: Race, draws: int) -> None:
        self.race, self.draws = race, draws

    @cached_property
    def stand_in(self) -> StandIn:
        return StandIn(replace(self.race, k=self.race.n // 2 + 1))

    @cached_property
    def _shape(self) -> tuple[int, float]:
        """The variance is that of Poisson time, less the part that the number of draws explains."""
        race, m, model = self.race, self.draws, Model(self.race)
        mean, variance, slope = arb(0), arb(0), arb(0)
        with precision(model.working_bits(30 + m.bit_length())):
            for block in model.blocks:
                t, means = block.copies, [weight * model.scale * m for weight in block.weights()]
                for count, rate, (a, b) in zip(
                    block.counts, means, self.stand_in.chances(t, means), strict=True
                ):
                    mean, variance = mean + count * b, variance + count * a * b
                    slope += count * t * mass(t, rate)
            return race.done + floor_of(mean + 0.5), math.sqrt(max(float(variance - slope * slope / m), 0))

    def centre(self) -> int:
        return self._shape[0]

    @property
    def deviation(self) -> float:
        return self._shape[1]

    def in_bulk(self, j: int) -> bool:
        return abs(j - self.centre()) <= _SIGMAS * self.deviation + _SPARE_VALUES


def whole_circle(model: Model, m: int, accuracy: int) -> Circle:
    """With bounds on the sum of the moduli of all coefficients, which is what they give for S at k = n + 1."""
    whole, radius = type(model)(replace(model.race, k=model.race.n + 1)), arb(m)
    return Circle(
        m,
        accuracy,
        lambda: partial(coarse_arc_bound, whole, radius),
        lambda: FineArcBound(whole, "sf", radius),
    )


class BulkSolver:
    name = "integral"

    def __init__(self, outline: Outline, singles: WaitSolver, force: bool) -> None:
        self._race, self._draws = outline.race, outline.draws
        self._outline, self._singles, self._force = outline, singles, force
        self._law: tuple[Coefficients | Transform, int] | None = None
        self._prices: dict[int, tuple[Cost, Cost]] = {}

    def moments_cost(self, order: int, bits: int) -> Cost:
        return HOPELESS

    def rising_moments(self, order: int, bits: int) -> list[arb]:
        raise HOPELESS.refusal("the integral")

    @prediction
    def distribution_cost(self, points: Sequence[int], bits: int, kinds: Collection[str] = ()) -> Cost:
        if not (cost.node_cost(self._inner, bits, True) * (bits / 8)).affordable:
            return HOPELESS
        deep = [j for j in points if not self._outline.in_bulk(j)]
        apart = self._singles.distribution_cost(deep, bits, kinds) if deep else Cost()
        if len(deep) == len(points):
            return apart
        building, reading = self._price(self._accuracy(bits))
        return building + reading * len(points) + apart

    def probability(self, kind: str, m: int, bits: int) -> arb:
        accuracy, ball = self._accuracy(bits), self._read(kind, m)
        if (
            ball.rel_accuracy_bits() < bits
            and self._outline.in_bulk(m)
            and accuracy > (self._law or (0, 0))[1]
        ):
            self._build(accuracy)
            ball = self._read(kind, m)
        return ball if ball.rel_accuracy_bits() >= bits else self._singles.probability(kind, m, bits)

    @cached_property
    def _inner(self) -> Race:
        """A race whose S costs what a value of G does."""
        return replace(self._race, k=self._race.n // 2 + 1)

    def _accuracy(self, bits: int) -> int:
        """In steps, so that a law is not made anew for a bit or two."""
        bits += _DEPTH_BITS + math.ceil(math.log2(self._outline.deviation + 1))
        return -(-bits // _BITS_STEP) * _BITS_STEP

    def _working(self, accuracy: int) -> int:
        bits = circle_bits(self._draws, accuracy) + self._draws.bit_length() + cost.guard_bits(self._inner)
        return -(-bits // 64) * 64

    def _build(self, accuracy: int) -> None:
        model, m = Model(self._inner), self._draws
        with metered("the integral", self._force, ADVICE), precision(self._working(accuracy)):
            circle = whole_circle(model, m, accuracy)
            foresee(self._node_cost(accuracy) * (circle.count * _FADING))
            tree = cost.suits_tree(self._race)
            law = Coefficients(model, circle, accuracy) if tree else Transform(model, circle, accuracy, m)
        self._law = law, accuracy

    def _read(self, kind: str, j: int) -> arb:
        if self._law is None:
            return arb(0, 1)
        (law, accuracy), j = self._law, j - self._race.done
        with precision(self._working(accuracy)):
            return law.between(*{"pmf": (j, j), "cdf": (0, j), "sf": (j + 1, self._race.n)}[kind])

    def _node_cost(self, accuracy: int) -> Cost:
        return cost.node_cost(self._inner, accuracy, True, cost.Place(self._draws)) + Cost(1e-4)

    def _price(self, accuracy: int) -> tuple[Cost, Cost]:
        """To build the law, and to read a value. The nodes are counted on a stand-in."""
        if accuracy not in self._prices:
            m, working = self._draws, self._working(accuracy)
            with metered("the survey", force=True), precision(self._working(min(accuracy, 100))):
                nodes = whole_circle(self._outline.stand_in, m, accuracy).count
            planning = cost.bounds_cost(self._inner, 8, accuracy, every_group=True, time=m)
            tree = cost.suits_tree(self._race)
            reading = Cost(2e-5) if tree else cost.reading_cost(working, 2 * nodes)
            self._prices[accuracy] = self._node_cost(accuracy) * (nodes * _FADING) + planning, reading
        return self._prices[accuracy]
