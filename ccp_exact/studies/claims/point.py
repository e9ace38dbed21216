"""Deciding a claim at one point of a grid."""

from ...arithmetic.enclosure import starting_bits
from ...inputs.grid import Point
from ..grids.oracle import evaluations
from ..grids.sweep import Study
from .comparison import Outcome, agreeing_digits, decide, shown


def check_point(study: Study, point: Point, limit: float | None = None) -> Outcome:
    """For `limit`, see `evaluations`."""
    claim, digits = study.expressions[0], study.settings.digits
    names, solved = study.at(point)
    outcome = Outcome("undecided", agreeing_digits=0)
    for (left, right), bits in evaluations(
        claim.root.arguments,
        names,
        solved,
        starting_bits(digits) + 16,
        study.settings.exact,
        claim.root.label == "~=",
        limit,
    ):
        holds = decide(claim, left, right, bits)
        if holds:
            return Outcome("holds")
        agreeing = agreeing_digits(left, right, bits)
        if holds is None:
            if outcome.verdict != "refuted":
                outcome = Outcome(
                    "undecided",
                    shown(left, digits),
                    shown(right, digits),
                    min(agreeing, (bits - 32) * 3 // 10),
                )
            continue
        # Enough digits to show the difference.
        outcome = Outcome("refuted", *(shown(side, max(digits, agreeing + 3)) for side in (left, right)))  # type: ignore[arg-type]
        if outcome.left and outcome.right:
            break
    return outcome
