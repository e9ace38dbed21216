"""Urns in balls: against a brute force, against fractions at middling sizes, and against formulas at scale."""

import pytest
from gmpy2 import mpq
from test_urns import counts, questions, rising_moments, waits

from ccp_exact import Problem
from ccp_exact.arithmetic.balls import precision, to_bounds
from ccp_exact.arithmetic.moments import convert_rising
from ccp_exact.laws.select import law_of


def assert_encloses(ball, value, bits):
    lower, upper = to_bounds(ball)
    assert lower <= mpq(value) <= upper
    assert upper - lower <= abs(mpq(value)) * mpq(2) ** (2 - bits)


def assert_moments(solver, exact, bits):
    balls = solver.rising_moments(len(exact) - 1, bits)
    for ball, value in zip(balls, exact, strict=True):
        assert_encloses(ball, value, bits)
    if len(exact) > 2:
        with precision(max(ball.bits() for ball in balls) + 32):
            variance = convert_rising(balls, 2, "central")
        assert_encloses(variance, convert_rising(exact, 2, "central"), bits - 12)


def urn(weights, k=None, t=1, after=None):
    return law_of(Problem.from_weights(list(weights), k, t, urn=True, after=after))


@pytest.mark.parametrize(("cases", "seeds"), [(waits, 50), (counts, 25)])
def test_every_solver_encloses_the_brute_force(cases, seeds):
    checked = 0
    for checked, (law, masses) in enumerate(cases(range(seeds)), 1):
        bits, order = (3, 20, 70)[checked % 3], 1 + checked % 4
        for solver in law.integrals():
            if solver.moments_cost(order, bits).affordable:
                assert_moments(solver, rising_moments(masses, order), bits)
        for kind, value, expected in questions(masses):
            assert_encloses(solver.probability(kind, value, bits), expected, bits)
    assert checked > 20


MIDDLING = {
    "distinct": (range(1, 41), 25, 1),
    "all of them": (range(3, 30), None, 3),
    "the first": ([4] * 200, 1, 2),
    "a large group": ([3] * 400, 250, 1),
    "nearly constant": ([1] * 600 + [2] * 3, 300, 1),
    "one dominant": ([1500, 3, 2, 2, 1], 3, 1),
    "many copies": ([300, 400, 500], 2, 150),
    "mixed copies": ([200, 30, 30, 7, 90, 2], 3, [120, 1, 30, 0, 4, 5]),
}


def spread(law):
    """Both ends, both tails and the bulk."""
    least, greatest, middle = law.least, law.greatest - 1, min(law.typical(), law.greatest - 1)
    return sorted(
        {least, (least + middle) // 2, max(middle - 1, least), middle, (middle + greatest) // 2, greatest}
    )


@pytest.mark.parametrize("name", MIDDLING)
@pytest.mark.parametrize("share", [None, 0.02, 0.4, 0.97])
def test_middling_urns_agree_with_fractions(name, share):
    weights, k, t = MIDDLING[name]
    law = urn(weights, k, t) if share is None else urn(weights, None, t, int(share * sum(weights)))
    if law.constant:
        assert name in ("many copies",)
        return
    (exact,), solvers, bits = law.expansions(), law.integrals(), 8 if share == 0.4 else 40
    for solver in solvers:
        for order in (2, 4):
            if solver.moments_cost(order, bits).affordable:
                assert_moments(solver, exact.rising_moments(order), bits)
    for value in spread(law):
        for kind in ("pmf", "cdf", "sf"):
            assert_encloses(solvers[-1].probability(kind, value, bits), exact.probability(kind, value), bits)
