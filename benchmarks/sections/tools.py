"""Single draws, beside other tools."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import peers
import workloads as ours
from measure import Work

from sections import Pair

EMPTY_TYPER = "import typer\napp = typer.Typer()\n@app.command()\ndef main(): pass\napp()"


def pairs(folder: Path) -> Iterator[Pair]:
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
        if len(groups) == 1:
            floats = Work(peers.uda_floats, (total, t), ())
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
            2,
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
