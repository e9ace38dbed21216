"""The one place that picks a problem's law."""

from ..problem import Problem
from .law import Law
from .waiting import Waiting


def law_of(problem: Problem, force: bool = False) -> Law:
    return Waiting(problem, force)
