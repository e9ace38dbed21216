"""Run ccp-exact beside each peer, check that the answers agree, and print the ratios as Markdown.

python benchmarks/run.py [SECTION ...] [--only WORD]
"""

import argparse
import compileall
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import peers
import workloads as ours
from measure import Work, measure

EMPTY_TYPER = "import typer\napp = typer.Typer()\n@app.command()\ndef main(): pass\napp()"


class Pair(NamedTuple):
    """`target` bounds the ratio of the first time to the second. `digits` of the answers must agree."""

    name: str
    first: Work
    second: Work
    target: float | None = None
    digits: int | None = None


def peer_pairs(folder: Path) -> Iterator[Pair]:
    if find_spec("stormpy"):
        storm = {n: Work(peers.storm_mean, (n, 3), ("stormpy",)) for n in (50, 100)}
        yield Pair("exact mean, n = 50, t = 3 : Storm", Work(ours.exact_mean, (50, 3)), storm[50], None, 5000)
        yield Pair(
            "exact mean, n = 100, t = 3 : Storm", Work(ours.exact_mean, (100, 3)), storm[100], 1 / 1000, 9000
        )
        yield Pair(
            "UDA over gmpy2, n = 50, t = 3 : Storm", Work(ours.chain_mean, (50, 3)), storm[50], 1, 5000
        )
    else:
        print("stormpy is not installed, so Storm is left out.\n")
    for groups, t, name in (
        ([(100, 1)], 3, "n = 100, t = 3 : UDA"),
        ([(200, 1)], 3, "n = 200, t = 3 : UDA"),
        ([(50, 3), (50, 7)], 2, "50@3,50@7, t = 2 : DPSA"),
    ):
        total = sum(count * weight for count, weight in groups)
        floats = Work(peers.paper_floats, ([(count, weight / total) for count, weight in groups], t), ())
        yield Pair(f"exact, {name} in floats", Work(ours.exact_moments, (groups, t)), floats, 1 / 50, 9)
    for weights, t, name in (
        (range(1, 301), 2, "1..300"),
        (range(1, 1001), 2, "1..1000"),
        ([(10**9, 1)], 10, "n = 1e9"),
    ):
        listed = [(1, w) for w in weights] if isinstance(weights, range) else weights
        quad = Work(peers.mpmath_moments, (listed, t, 20), ("mpmath",))
        yield Pair(
            f"20 digits, {name}, t = {t} : mpmath.quad",
            Work(ours.certified_moments, (weights, t)),
            quad,
            1 / 20,
            18,
        )
    for span in (
        range(1, 10**4 + 1),
        range(10**4 + 1, 2 * 10**4 + 1),
        range(1, 10**5 + 1),
        range(10**5 + 1, 2 * 10**5 + 1),
    ):
        quad = Work(peers.scipy_moments, (span, 2), ("scipy.integrate",))
        yield Pair(
            f"12 digits, {span[0]}..{span[-1]}, t = 2 : scipy quad",
            Work(ours.certified_moments, (span, 2, 12)),
            quad,
            5,
            9,
        )
    for options in ("-n 6", "-n 6 -t 2"):
        command = Work(ours.process, ("-m", "ccp_exact", "moments", *options.split()), ())
        yield Pair(
            f"process, moments {options} : empty Typer",
            command,
            Work(ours.process, ("-c", EMPTY_TYPER), ()),
            1.6,
        )


def own_pairs(folder: Path) -> Iterator[Pair]:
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
    modules = (*Work._field_defaults["modules"], "ccp_exact.studies.claims.verify", "lark")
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


def growth_pairs(folder: Path) -> Iterator[Pair]:
    def tenfold(
        name: str,
        function: Callable[..., Any],
        arguments: Callable[[int], Any],
        size: int,
        target: float | None = None,
    ) -> Pair:
        return Pair(
            f"{name}, {10 * size:,} : {size:,}",
            Work(function, arguments(10 * size)),
            Work(function, arguments(size)),
            target,
        )

    certified, exact = ours.certified_moments, ours.exact_moments
    yield tenfold("certified, t = 10, n", certified, lambda n: ([(n, 1)], 10), 10**8, 1.5)
    yield tenfold(
        "certified, k = n/2, t = 10, n", certified, lambda n: ([(n, 1)], 10, 20, n // 2), 10**8, 1.5
    )
    yield tenfold("certified, n = 100, t", certified, lambda t: ([(100, 1)], t), 1000)
    yield tenfold("certified, k = n, distinct weights", certified, lambda n: (range(1, n + 1), 2), 10**4, 10)
    yield tenfold(
        "certified, k = 0.9 n, distinct weights",
        certified,
        lambda n: (range(1, n + 1), 2, 20, n * 9 // 10),
        1000,
    )
    yield tenfold(
        "certified, n = 1000, t = 3, digits", certified, lambda digits: ([(1000, 1)], 3, digits), 50
    )
    centres = {10**5: 1_700_000, 10**6: 20_000_000}
    yield tenfold(
        "one cdf value, t = 3, n",
        ours.certified_value,
        lambda n: ("cdf", centres[n], [(n, 1)], 3),
        10**5,
        1.5,
    )
    yield tenfold("exact, t = 3, n", exact, lambda n: ([(n, 1)], 3), 100)
    yield tenfold("exact, n = 20, t", exact, lambda t: ([(20, 1)], t), 10)
    yield tenfold("exact, t = 2, weights 1..n, n", exact, lambda n: (range(1, n + 1), 2), 10)
    yield tenfold("exact, t = 2, weights c@3,c@7, c", exact, lambda c: ([(c, 3), (c, 7)], 2), 10)
    for distinct in (1000, 10**9):
        for rows in (10**5, 10**6):
            ours.write_counts(folder / f"{distinct}-{rows}.csv", rows, distinct)
        name = f"reading, {'all' if distinct > 1000 else '1,000'} distinct, rows"
        yield tenfold(
            name, ours.read_counts, lambda rows, d=distinct: (folder / f"{d}-{rows}.csv",), 10**5, 12
        )


def agree(first: Any, second: Any, digits: int) -> bool:
    if isinstance(first, tuple):
        return all(agree(a, b, digits) for a, b in zip(first, second, strict=True))
    if isinstance(first, str):
        return first == second
    a, b = (Fraction(*map(int, value.as_integer_ratio())) for value in (first, second))
    return abs(a - b) * 10**digits <= abs(a)


def ratio(value: float) -> str:
    return (
        f"{value:,.{2 if value < 10 else 0}f}"
        if value >= 0.5
        else f"1/{1 / value:,.{1 if value > 0.1 else 0}f}"
    )


def main() -> None:
    sections = {"peers": peer_pairs, "own": own_pairs, "growth": growth_pairs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    parser.add_argument("--only", default="", help="run the rows whose name holds this")
    options = parser.parse_args()
    # As after an ordinary install, which compiles the bytecode.
    compileall.compile_dir(Path(ours.ccp.__file__).parent, quiet=1)
    for section in options.sections or sections:
        print(
            "| A : B | A, s | B, s | time A/B | target | A, MB | memory A/B |\n|---|--:|--:|--:|---|--:|--:|"
        )
        with tempfile.TemporaryDirectory() as folder:
            for name, *works, target, digits in sections[section](Path(folder)):
                if options.only not in name:
                    continue
                first, second = measure(*works)
                if digits is not None and not agree(first.answer, second.answer, digits):
                    raise SystemExit(f"{name}: the answers differ: {first.answer} and {second.answer}")
                slower = first.seconds / second.seconds
                goal = (
                    ""
                    if target is None
                    else f"{ratio(target).removesuffix('.00')}, {'met' if slower <= target else '**missed**'}"
                )
                times = f"{first.seconds:.3g} | {second.seconds:.3g} | {ratio(slower)}"
                print(
                    f"| {name} | {times} | {goal} | {first.megabytes:.0f} | "
                    f"{ratio(first.megabytes / second.megabytes)} |",
                    flush=True,
                )
        print()


if __name__ == "__main__":
    main()
