"""Run ccp-exact beside each peer, check that the answers agree, and print the ratios as Markdown.

python benchmarks/run.py [SECTION ...] [--only WORD]
"""

import argparse
import compileall
import pkgutil
import tempfile
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any

import sections
import workloads as ours
from measure import measure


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
    names = [module.name for module in pkgutil.iter_modules(sections.__path__)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(names))
    parser.add_argument("--only", default="", help="run the rows whose name holds this")
    options = parser.parse_args()
    # As after an ordinary install, which compiles the bytecode.
    compileall.compile_dir(Path(ours.ccp.__file__).parent, quiet=1)
    for section in options.sections or names:
        print(
            "| A : B | A, s | B, s | time A/B | target | A, MB | memory A/B |\n|---|--:|--:|--:|---|--:|--:|"
        )
        with tempfile.TemporaryDirectory() as folder:
            for name, *works, target, digits in import_module(f"sections.{section}").pairs(Path(folder)):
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
