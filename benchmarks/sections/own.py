"""One of our questions beside another."""

from collections.abc import Iterator
from pathlib import Path

import workloads as ours
from measure import PRELOADED, Work

from sections import Pair


def pairs(folder: Path) -> Iterator[Pair]:
    thousand, million = range(1, 1001), [(10**6, 1)]
    some, every = (Work(ours.certified_moments, (thousand, 2, 20, k)) for k in (900, None))
    yield Pair("1..1000, t = 2, k = 900 : k = n", some, every, 5)
    for name, m, *problem in (
        ("n = 1e6, t = 3", 20_000_000, million, 3, None),
        ("n = 1e6, k = 9e5, t = 10", 14_206_000, million, 10, 900_000),
        ("1..1000, t = 2", 1_000_000, thousand, 2, None),
        ("1..1000, k = 900, t = 2", 10_000, thousand, 2, 900),
    ):
        cdf = Work(ours.certified_value, ("cdf", m, *problem))
        yield Pair(
            f"{name}: cdf : mean and variance",
            cdf,
            Work(ours.certified_moments, (*problem[:2], 20, problem[2])),
            1,
        )
        yield Pair(
            f"{name}: quantile : cdf", Work(ours.certified_value, ("quantile", "0.99", *problem)), cdf, 20
        )
    modules = (*PRELOADED, "ccp_exact.studies.claims.verify", "lark")
    yield Pair(
        "claim over a grid : direct calls",
        Work(ours.claim_over_grid, (160,), modules),
        Work(ours.direct_calls, (160,)),
        2,
    )
    table = ("-m", "ccp_exact", "table", "mean", "-w", "1..1000", "-t", "2", "--for", "k=889..904", "--jobs")
    yield Pair(
        "table, --jobs 2 : serial", *(Work(ours.process, (*table, jobs), ()) for jobs in "21"), 1 / 1.6, 0
    )
