"""The size of each of the paper's chains for one problem."""

from ..errors import CCPError
from ..problem import Problem, race_of
from ..solvers.markov.chain import ALGORITHMS
from ..solvers.markov.counts import Size, chain_size


def chain_sizes(problem: Problem, force: bool = False) -> dict[str, Size | CCPError]:
    """For each chain its size, or why it does not apply or has too many digits to count."""
    sizes: dict[str, Size | CCPError] = {}
    for algorithm in ALGORITHMS:
        try:
            sizes[algorithm] = chain_size(race_of(problem), algorithm, force)
        except CCPError as error:
            sizes[algorithm] = error
    return sizes
