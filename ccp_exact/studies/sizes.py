"""The size of each of the paper's chains for one problem."""

from ..errors import CCPError
from ..laws.select import law_of
from ..parts import Question
from ..solvers.markov.chain import ALGORITHMS
from ..solvers.markov.counts import Size


def chain_sizes(problem: Question, force: bool = False) -> dict[str, Size | CCPError]:
    """For each chain its size, or why it does not apply or has too many digits to count."""
    sizes: dict[str, Size | CCPError] = {}
    law = law_of(problem, force)
    for algorithm in ALGORITHMS:
        try:
            sizes[algorithm] = law.chain_size(algorithm)
        except CCPError as error:
            sizes[algorithm] = error
    return sizes
