"""Many distinct weights at 1 < k < n, and real weights."""

from collections.abc import Iterator
from pathlib import Path

import peers
import workloads as ours
from measure import PRELOADED, Work

from sections import Pair


def moments(n: int, t: int, k: int | None = None) -> Work:
    return Work(ours.certified_moments, (range(1, n + 1), t, 20, k))


def pairs(folder: Path) -> Iterator[Pair]:
    for n in (10**4, 10**5):
        for t in (2, 30):
            for k in (100, n // 2, n * 9 // 10, n - 10):
                name, every = f"1..{n}, t = {t}, k = {k}", moments(n, t)
                quantile = Work(ours.certified_value, ("quantile", "0.99", range(1, n + 1), t, k))
                yield Pair(f"{name}: mean and variance : those at k = n", moments(n, t, k), every, 5)
                yield Pair(f"{name}: quantile : mean and variance at k = n", quantile, every, 5)
    most = moments(10**5, 2, 90_000)
    doubles = Work(peers.fourier_moments, (range(1, 10**5 + 1), 2, 90_000), ("scipy.integrate",))
    yield Pair("1..100000, t = 2, k = 90000 : Fourier sum in NumPy", most, doubles, 1 / 5, 5)
    yield Pair(
        "t = 2, k = 0.9 n, distinct weights, 1,000,000 : 100,000", moments(10**6, 2, 900_000), most, 10
    )
    modules = (*PRELOADED, "ccp_exact.inputs.spec", "lark")
    for k in (10**4, 9000):
        real, rational = (Work(ours.formula_moments, (10**4, w, k), modules) for w in ("1/i^0.8", "1/i"))
        yield Pair(f"n = 10000, k = {k}, real weights 1/i^0.8 : 1/i", real, rational, 5)
