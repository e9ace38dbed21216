"""The options that state a problem."""

from typing import Any

from ..inputs.spec import ProblemSpec
from .file_options import FILE_OPTIONS, weight_file
from .options import text_options

_PROBLEM = {
    "n": ("-n", "N", "N equally likely types."),
    "p": ("-p --probabilities", "LIST", "Probabilities that, with --null, sum to 1."),
    "w": ("-w --weights", "LIST", "Relative weights: 1,2,5 or 1..100 or 50@1,50@9; with -n, a formula in i."),
    "null": ("--null", "P", "Probability of a blank."),
    "k": ("-k", "K", "How many types must be complete. Default: all."),
    "t": ("-t", "T", "Copies: one number, or a list with one for each type. Default: 1."),
}
PROBLEM_OPTIONS = text_options(_PROBLEM, "Problem") | FILE_OPTIONS


def problem_spec(**values: Any) -> ProblemSpec:
    file = weight_file(**{name: values.pop(name) for name in FILE_OPTIONS})
    return ProblemSpec(**values, file=file)
