"""The number of hits among independent types, tilted towards a tail.

A term (c, miss, hit) stands for c types, each with the factor miss + u · hit. The wanted tail is
the sum of the coefficients of u^j, j < limit, in the product. For any tilt 0 < u ≤ 1 it is at most
u^(1−limit) Π (|miss| + u |hit|)^c, and a good tilt makes that bound nearly sharp.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

from flint import arb

from ...arithmetic.balls import Ball
from .search import settle

Terms: TypeAlias = Sequence[tuple[int, Ball, Ball]]


def best_tilt(terms: Terms, limit: int) -> arb:
    """An exact tilt in (0, 1] that moves the mean number of hits to just under `limit`."""
    sizes = [(count, miss.abs_upper(), hit.abs_upper()) for count, miss, hit in terms]

    def excess(log_tilt: arb) -> float:
        tilt, mean, variance = log_tilt.exp(), arb(0), arb(0)
        for count, miss, hit in sizes:
            share = tilt * hit / (miss + tilt * hit)
            mean += count * share
            variance += count * share * (1 - share)
        gap = float(mean - limit + 0.5) / (0.3 + 0.5 * math.sqrt(max(float(variance), 0)))
        return gap if abs(gap) <= 1 else math.copysign(1 + math.log(abs(gap)), gap)

    if not excess(arb(0)) > 1:
        return arb(1)
    tilt = settle(excess, arb(0), 1.0).exp().mid()
    return tilt if 0 < tilt < 1 else arb(1)


def chernoff_bound(terms: Terms, limit: int) -> arb:
    """An upper bound on the modulus of the tail."""
    tilt = arb(0) if limit == 1 else best_tilt(terms, limit)
    total = arb(0) if limit == 1 else (1 - limit) * tilt.log()
    for count, miss, hit in terms:
        total += count * (miss.abs_upper() + tilt * hit.abs_upper()).log()
    return total.upper().exp().upper()


def normalised(terms: Terms, limit: int, tilt: arb) -> tuple[arb, Terms]:
    """Tilt the terms and scale each to |miss| + |hit| ≤ 1.

    The tail is the first result times Σ_{j<limit} tilt^(limit−1−j) [u^j] of the new product.
    """
    if tilt == 1 and isinstance(terms[0][1], arb):
        return arb(1), terms  # Real terms are probabilities, which sum to 1.
    log_scale, scaled = (1 - limit) * tilt.log(), []
    for count, miss, hit in terms:
        size = (miss.abs_upper() + tilt * hit.abs_upper()).upper()
        log_scale += count * size.log()
        scaled.append((count, miss / size, tilt * hit / size))
    return log_scale.exp(), scaled
