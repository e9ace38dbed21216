"""Predicted against measured cost, for each solver over a range of shapes.

The constants in the `cost.py` files are fitted so that these ratios stay near 1.

python benchmarks/predictions.py [WORD]
"""

import shlex
import sys

from measure import Work, measure

from ccp_exact.inputs.spec import ProblemSpec
from ccp_exact.solutions import quantity as ask
from ccp_exact.solutions.answers import answer_all
from ccp_exact.solutions.choice import Chooser, Settings

CASES = """
expansion -n 400 -t 3
expansion -n 300000
expansion -n 60 -t 20
expansion -n 6 -t 600
expansion -n 300 -k 150 -t 3
expansion -n 3000 -k 1 -t 5
expansion -n 150 -t 3 --order 10
expansion -w 1..70 -t 2
expansion -w 1..200
expansion -w 1..40 -k 20 -t 2
expansion -w 1..60 -k 3 -t 3
expansion -w 1..1500 -k 1 -t 2
expansion -w 80@3,80@7 -t 2
expansion -w 20@1,20@101,20@1009 -t 1
expansion -n 13 -w 1000+i^5 -t 2
expansion -n 300 --cdf 300000
expansion -n 150 -t 3 --cdf 20000
expansion -n 2000 -t 2 --cdf 4100
expansion -n 1e6 -k 1 -t 3 --cdf 3000
expansion -n 60 -w 1/i -k 30 --cdf 60
expansion -n 200 -w 1000+i^3 -t 2 --cdf 450
uda -n 80 -t 3
uda -n 15000
uda -n 4 -t 50
uda -n 35 -t 3 --arithmetic fraction
uda -n 60 -t 3 --arithmetic mpmath
uda -n 100 -t 3 --arithmetic ball
uda -n 25 -t 3 --cdf 200
uda -n 15 -t 3 --cdf 150 --arithmetic fraction
dpsa -w 20@3,20@7 -t 2
dpsa -w 1..10 -t 2
dpsa -n 8 -w 1000+i^5 -t 2
ba -n 16
ba -w 1..100 -k 3
flajolet -n 30 -t 3
flajolet -w 1..8 -t 2
flajolet -w 8@3,8@7 -t 2 -k 10
integral -n 1000 -t 3 --digits 600
integral -n 1000 -k 500 -t 3 --digits 150
integral -n 100 -t 3 --order 100
integral -n 10 -t 1e7
integral -w 1..100000 -t 2
integral -w 1..1000 -t 2 --digits 80
integral -w 1..3000 -k 2000 -t 2
integral -w 1000@1..100 -k 50000 -t 2
integral -w 1..300 -t 1..300
integral -w 1..3000 -k 2000 -t 2 --cdf 7700
integral -n 1000 -t 3 --cdf 12000 --digits 2000
""".strip().splitlines()


def prepare(case: str) -> tuple[Chooser, list[ask.Quantity]]:
    method, *words = shlex.split(case)
    options = {flag.lstrip("-"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    settings = Settings(int(options.pop("digits", 20)), method, options.pop("arithmetic", None), force=True)
    asked = [ask.MEAN, ask.VARIANCE, ask.moment(options.pop("order", 2))]
    if "cdf" in options:
        asked = [ask.probability("cdf", options.pop("cdf"))]
    return Chooser(ProblemSpec.of(options).build(), settings), asked


def solve(case: str) -> None:
    answer_all(*prepare(case))


def main() -> None:
    print(
        "| case | predicted, s | measured, s | ratio | predicted, MB | measured, MB |\n|---|--:|--:|--:|--:|--:|"
    )
    for case in CASES:
        if all(word in case for word in sys.argv[1:]):
            chooser, asked = prepare(case)
            cost, (run,) = chooser.preferred(asked).cost(asked), measure(Work(solve, (case,)), repeats=1)
            times = f"{cost.seconds:.2g} | {run.seconds:.2g} | {cost.seconds / run.seconds:.2f}"
            print(f"| {case} | {times} | {cost.memory / 1e6:.0f} | {run.megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
