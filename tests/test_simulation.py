import math

import pytest
from reference import random_case

from ccp_exact import Problem, simulate


@pytest.mark.parametrize("seed", range(20))
def test_against_the_brute_force(seed):
    case = random_case(seed)
    estimate, error = simulate(case.problem, 20_000, seed), math.sqrt(case.central_moment(2) / 20_000)
    assert abs(estimate.mean - case.raw_moment(1)) <= 4.5 * error
    assert estimate.standard_error == pytest.approx(error, rel=0.1)


def test_many_types_need_no_table_of_counts():
    """Ramanujan: the wait for a repeat is about √(πn/2) + 2/3."""
    estimate = simulate(Problem.uniform(10**7, k=1, t=2), 400)
    assert abs(estimate.mean - math.sqrt(math.pi * 10**7 / 2)) < 4.5 * estimate.standard_error


def test_the_seed_decides(cli):
    first, again, other = (cli(f"simulate -n 6 --runs 500 --seed {seed} --json").json for seed in (1, 1, 2))
    assert first == again != other
    assert first["values"]["mean"]["exact"] == "147/10"
