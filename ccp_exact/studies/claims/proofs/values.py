"""The values of the symbols, in words."""

from ....errors import InputError
from .sides import Family

IDENTITY = "Both sides are the same rational function."


def _conditions(family: Family) -> str:
    zeros = any(not p for types in family.solution.problem.parts for _, p, _ in types)
    weights = f"every weight {'with a symbol ' * zeros}positive"
    blank = "the blank's probability lie in [0, 1)"
    return " and ".join([weights] * family.has_symbols_in("p", "w") + [blank] * family.has_symbols_in("null"))


def all_values(family: Family) -> str:
    """A text that is right for any domain."""
    return f"all {', '.join(family.symbols)} that make {_conditions(family)}"


def plain_values(family: Family) -> str:
    """The same, or shorter where the weights are the symbols."""
    positive, nonnegative, nonzero = family.domain
    gens = family.ring.gens()
    if not (nonnegative or nonzero) and len(positive) == len(gens) and all(x in positive for x in gens):
        return f"all positive {', '.join(family.symbols)}"
    return all_values(family)


def empty_domain(family: Family) -> InputError:
    return InputError(
        f"the domain is empty: no values of {', '.join(family.symbols)} make {_conditions(family)}"
    )
