"""Where S falls from 1 to 0, and what the integrals ∫ r v^(r−1) S dv hold outside that window."""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq

from ...arithmetic.balls import log2_above, to_ball
from .model import Model
from .search import settle


class Edge(NamedTuple):
    """An exact point, and an upper bound there on the side that is small."""

    point: arb
    height: arb


def left_tail(edge: Edge, r: int) -> arb:
    """∫₀^a r v^(r−1) S dv. As S decreases, it lies between a^r S(a) and a^r."""
    return edge.point**r * (1 - edge.height.union(0))


def right_tail(edge: Edge, r: int) -> arb:
    """∫_b^∞ r v^(r−1) S dv.

    Throwing all copies away at b, 2b, … can only delay the end, so S(jb) ≤ S(b)^j. The stretch from
    jb to (j+1)b then holds at most ((j+1) b)^r S(b)^j ≤ b^r (2^r S(b))^j: a geometric series.
    """
    ratio = 2**r * edge.height
    return (edge.point**r * ratio / (1 - ratio)).union(0) if ratio < 1 else arb.nan()


def find_centre(model: Model) -> arb:
    """A point near the median of the finishing time."""
    sketch = model.sketch

    def balance(x: arb) -> float:
        odds = log2_above(sketch.ceiling("cdf", x.exp())) - log2_above(sketch.ceiling("sf", x.exp()))
        return math.copysign(math.sqrt(abs(odds) / 2), odds)

    slowest = sketch.race.groups[0]
    start = (slowest.copies / (to_ball(slowest.weight) * sketch.scale)).log()
    return settle(balance, start, 0.7).exp().mid()


def find_level(model: Model, side: str, centre: arb, log2_level: float, closeness: float = 40) -> arb:
    """A point where one side is about 2^log2_level: within about 1/`closeness` of a standard deviation."""
    sign = 1 if side == "cdf" else -1

    def score(x: arb) -> float:
        height = log2_above(model.relative(side, centre * x.exp(), 5 + int(closeness).bit_length()))
        return sign * closeness * math.asinh((height - log2_level) / (1 - log2_level) ** 0.5)

    return (centre * settle(score, arb(0), min(1.0, 1 / model.sharpness)).exp()).mid()


def find_quantile(model: Model, centre: arb, q: mpq, closeness: float = 40) -> arb:
    """The q-quantile of the finishing time, roughly."""
    level = log2_above(to_ball(min(q, 1 - q)))
    return find_level(model, "cdf" if 2 * q <= 1 else "sf", centre, level, closeness)


def find_edge(model: Model, side: str, centre: arb, bits: int, order: int) -> Edge:
    """A point beyond which the moments up to `order` change by about 2^−bits · centre^r."""
    outward = -1 if side == "cdf" else 1
    power, goal = (1, bits + 2) if side == "cdf" else (order, bits + order + 2)
    found = {}

    def scorer(bound: Callable[[arb], arb], slack: float) -> Callable[[arb], float]:
        def score(x: arb) -> float:
            point = (centre * (outward * x).exp()).mid()
            found["edge"] = Edge(point, bound(point).abs_upper())
            depth = -log2_above(found["edge"].height) - power * outward * float(x) / math.log(2)
            return math.log((max(depth, 0) + 4) / (goal + 4)) / slack - 1

        return score

    guess = min(1.0, math.sqrt(bits) / model.sharpness)
    x = settle(scorer(lambda v: model.sketch.ceiling(side, v), 0.04), arb(guess), guess / 2)
    if model.sketch is not model:
        settle(scorer(lambda v: model.relative(side, v, 4), 0.12), x, guess / 8)
    return found["edge"]
