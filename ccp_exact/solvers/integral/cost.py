"""Predicted cost of the integrals. The constants are fitted by `benchmarks/predictions.py`."""

import math

from ...limits import MAX_DRAWS, Cost, prediction, product_seconds
from ...race import Race


def suits_tree(race: Race) -> bool:
    """Whether the groups are small enough that a product tree beats a Fourier sum."""
    return race.n <= 24 * len(race.groups) + 200


def guard_bits(race: Race) -> int:
    """Bits that rounding takes from a value of S."""
    bits = 14 + race.n.bit_length() + 2 * race.groups[-1].copies.bit_length()
    if race.k == 1:
        # S is then a product of every e^(−λ), and the fastest type's λ can be huge.
        weights = [group.weight for group in race.groups]
        bits += int(max(weights) / min(weights)).bit_length()
    return bits


def _operation(bits: float) -> float:
    return 1.3e-7 + product_seconds(bits)


@prediction
def node_cost(race: Race, bits: int, complex_node: bool = False) -> Cost:
    """One value of S."""
    groups, bits = len(race.groups), bits + guard_bits(race) + 16
    t = race.groups[len(race.groups) // 2].copies
    terms = t if t <= 32 else math.sqrt(1.4 * t * bits) + bits / 8
    function = 1e-6 + 12 * math.log2(bits / 64 + 1) * product_seconds(bits)
    chance = 8 * _operation(bits) + function + terms * (5e-8 + product_seconds(bits))
    memory = 600 * groups + (groups + 3 * terms) * bits / 2
    if race.k in (1, race.n):
        points: float = groups
        if groups > 200 and bits < 400 and race.groups[0].copies == race.groups[-1].copies:
            points = min(groups, bits * max(2, math.sqrt(t)))
        seconds = 2e-6 + points * (chance + function) * (1 if race.groups[0].copies == t else 3)
    elif suits_tree(race):
        width = min(race.n, bits + math.sqrt(bits * min(race.k, race.n - race.k)))
        merging = (groups + race.n / 4) * math.log2(width + 1) * (2.5e-7 + 2 * product_seconds(bits))
        seconds = 2e-5 + 1.5 * (groups * chance + merging)
    else:
        nodes = bits / 3
        seconds = groups * 2 * chance + nodes * (groups + 3) * (1.5 * function + 6 * _operation(bits))
    return Cost(seconds * (2.5 if complex_node else 1), memory)


@prediction
def quadrature_cost(race: Race, order: int, bits: int, degrees: list[int]) -> Cost:
    """Panels with these numbers of nodes, including the roots of the Legendre polynomials."""
    node = node_cost(race, bits)
    roots = sum(degree * (1e-5 + degree * (2e-8 + product_seconds(bits) / 8)) for degree in set(degrees))
    seconds = sum(degrees) * (node.seconds + 2 * order * _operation(bits)) + roots
    return Cost(seconds + order**2 * 3 * _operation(bits), node.memory + sum(set(degrees)) * (300 + bits / 2))


@prediction
def moments_cost(race: Race, order: int, bits: int) -> Cost:
    """A first estimate, before the panels are planned."""
    bits += 6 * order
    panels = 4 if 1 < race.k < race.n and race.n > 100 else math.ceil(math.log2(bits))
    degrees = [bits // 3 + i % 3 for i in range(panels)]
    return quadrature_cost(race, order, bits, degrees) + Cost(1e-3 + 5e-6 * len(race.groups))


@prediction
def contour_cost(race: Race, bits: int, nodes: float) -> Cost:
    node = node_cost(race, bits, True)
    return Cost(
        5e-4 + nodes * (node.seconds + 1e-5 + 60 * product_seconds(bits)), node.memory + nodes * (200 + bits)
    )


@prediction
def distribution_cost(race: Race, points: int, span: int, last: int, bits: int) -> Cost:
    """A first estimate for `points` values of m, which cover `span` and end at `last`."""
    last, span, nodes = min(last, MAX_DRAWS), min(span, MAX_DRAWS), bits / 2.5
    if race.groups[-1].copies == 1 and 2 * race.k < race.n and last < 2 * race.k:
        # Few draws are wasted, so T hardly varies and the nodes fade slowly.
        nodes *= math.sqrt(last / (20 + race.k**2 / race.n + float(race.blank) * last) + 1)
    one = contour_cost(race, bits, nodes)
    circles = min(points, 1 + span / (3 * math.sqrt(last + 1)))
    sums = points * (5e-5 + nodes * (4e-6 + 40 * product_seconds(bits)))
    return Cost(circles * one.seconds * (1 if points == 1 else 2) + sums, one.memory + points * (400 + bits))
