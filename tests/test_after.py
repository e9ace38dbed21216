"""The solvers of N against a brute force, against each other, and at scale."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from games import random_game
from gmpy2 import mpq

from ccp_exact import Problem, exact, markov
from ccp_exact.arithmetic.balls import to_bounds
from ccp_exact.laws.select import law_of


def cases(count):
    """(law, its brute force), where N is not constant."""
    for seed in range(count):
        game = random_game("single" if seed % 5 else "batch", seed, 4)
        draws = 1 + seed * 7 % (9 if seed % 5 else 4)
        law = law_of(game.problem(after=draws))
        if not law.constant:
            yield law, {j: mpq(chance) for j, chance in game.law_after(draws).items()}


def rising(truth, order):
    return [sum(chance * prod(range(j, j + r)) for j, chance in truth.items()) for r in range(order + 1)]


def probabilities(truth):
    for j in truth:
        yield "pmf", j, truth[j]
        if j < max(truth):
            below = sum(chance for value, chance in truth.items() if value <= j)
            yield from [("cdf", j, below), ("sf", j, 1 - below)]


def test_each_exact_solver_matches_the_brute_force():
    checked = 0
    for law, truth in cases(90):
        for solver in law.expansions():
            assert solver.moments_cost(5).affordable and solver.distribution_cost(list(truth)).affordable
            assert solver.rising_moments(1) == rising(truth, 1)
            assert solver.rising_moments(5) == rising(truth, 5)
            for kind, j, value in probabilities(truth):
                assert solver.probability(kind, j) == value
            checked += 1
    assert checked > 100


def test_the_tail_of_n_is_the_cdf_of_the_wait():
    weights, copies = [5, 3, 3, 2, 1, 1], [2, 1, 1, 0, 3, 3]
    count = exact(Problem.from_weights(weights, t=copies, null="1/7", after=14))
    for k in range(1, 7):
        assert count.sf(k - 1) == markov(Problem.from_weights(weights, k, copies, "1/7"), "dpsa").cdf(14)


def test_the_first_example(cli):
    values = cli("moments -w 5,3,2 --after 4 --method expansion --json").json["values"]
    assert (values["mean"]["exact"], values["variance"]["exact"]) == ("11439/5000", "8734279/25000000")


@pytest.mark.parametrize("n", [10**9, 10**100])
def test_few_draws_from_very_many_types(n):
    solution = exact(Problem.uniform(n, after=3))
    assert solution.mean() == 3 - Fraction(3, n) + Fraction(1, n**2)
    assert solution.pmf(2) == Fraction(3 * (n - 1), n**2)


def holds(ball, value):
    low, high = to_bounds(ball)
    return low <= value <= high


@pytest.mark.parametrize("bits", [2, 70])
def test_each_certified_solver_encloses_the_moments(bits):
    used = Counter()
    for law, truth in cases(45):
        for solver, order in product(law.integrals(), (1, 4)):
            if solver.moments_cost(order, bits).affordable:
                balls = solver.rising_moments(order, bits)
                assert all(map(holds, balls, rising(truth, order)))
                assert balls[1].rel_accuracy_bits() >= bits - 2
                used[type(solver)] += 1
    assert len(used) == 4 and min(used.values()) > 25


@pytest.mark.parametrize("bits", [2, 70])
def test_each_certified_solver_encloses_the_law(bits):
    used = Counter()
    for law, truth in cases(45):
        for solver in law.integrals():
            if solver.distribution_cost(list(truth), bits).affordable:
                for kind, j, value in probabilities(truth):
                    ball = solver.probability(kind, j, bits)
                    assert holds(ball, value) and ball.rel_accuracy_bits() >= bits - 8
                used[type(solver)] += 1
    assert len(used) == 2 and min(used.values()) > 25
