"""A number known to lie between two rationals."""

from dataclasses import dataclass

from gmpy2 import is_square, isqrt, mpq

from ..rationals import Number, to_rational
from .rounding import digits_to_bits, round_to_digits


@dataclass(frozen=True, repr=False, eq=False)
class Enclosure:
    """A proof that `lower` ≤ true value ≤ `upper`, narrow enough to settle `digits` digits.

    >>> third = Enclosure(mpq(33333, 100000), mpq(33334, 100000), 3)
    >>> str(third), "1/3" in third, third.exact
    ('0.333', True, None)
    """

    lower: mpq
    upper: mpq
    digits: int

    @property
    def exact(self) -> mpq | None:
        """The value itself, where it is known."""
        return self.lower if self.lower == self.upper else None

    @property
    def decimal(self) -> str:
        """The value rounded to nearest, ties to even."""
        return round_to_digits(self._middle, self.digits)

    @property
    def _middle(self) -> mpq:
        return self.lower if self.lower == self.upper else (self.lower + self.upper) / 2

    def __contains__(self, value: "Number | Enclosure") -> bool:
        if isinstance(value, Enclosure):
            return bool(self.lower <= value.lower and value.upper <= self.upper)
        return bool(self.lower <= to_rational(value) <= self.upper)

    def __eq__(self, other: object) -> bool:
        """Equal to a number only if known to be it, and to an enclosure with the same bounds."""
        if isinstance(other, Enclosure):
            return bool(self.lower == other.lower and self.upper == other.upper)
        return self.exact is not None and bool(self.exact == other)

    def __hash__(self) -> int:
        return hash(self.lower)

    def __bool__(self) -> bool:
        return self.exact != 0

    def __float__(self) -> float:
        return float(self._middle)

    def __str__(self) -> str:
        return self.decimal

    def __format__(self, specification: str) -> str:
        if "." in specification:
            # Rounding the rounded digits again could give a wrong one.
            raise ValueError("an Enclosure has its own digits: ask for fewer, or format float(value)")
        return format(self.decimal, specification)

    def __repr__(self) -> str:
        return f"<Enclosure {self.decimal}, {self.digits} digits certified>"

    def _repr_latex_(self) -> str:
        mantissa, _, exponent = self.decimal.partition("e")
        power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
        return rf"${mantissa}{power} \quad \text{{({self.digits} digits certified)}}$"


def is_settled(lower: mpq, upper: mpq, digits: int) -> bool:
    """Whether everything between the bounds rounds to the same digits. Rounding is monotone."""
    return round_to_digits(lower, digits) == round_to_digits(upper, digits)


def at_a_tie(lower: mpq, upper: mpq, digits: int) -> Enclosure | None:
    """Bounds that straddle a rounding tie, with the one digit more that they do settle; or None.

    >>> str(at_a_tie(mpq(2499, 1000), mpq(2501, 1000), 1)), at_a_tie(mpq(2), mpq(3), 1)
    ('2.5', None)
    """
    return Enclosure(lower, upper, digits + 1) if is_settled(lower, upper, digits + 1) else None


def rational_root(square: mpq) -> mpq | None:
    """sign(square) · √|square|, if that is rational."""
    top, bottom = abs(square.numerator), square.denominator
    if not (is_square(top) and is_square(bottom)):
        return None
    return mpq(isqrt(top), isqrt(bottom)) * (-1 if square < 0 else 1)


def enclose_root(square: mpq, digits: int) -> Enclosure:
    """sign(square) · √|square| with its digits settled.

    Scale by a power of ten to an integer part r of more than `digits` + 1 digits. An irrational
    root lies strictly between r and r + 1, and every rounding boundary is an integer there.
    """
    root = rational_root(square)
    if root is not None:
        return Enclosure(root, root, digits)
    size = abs(square)
    shift = digits + 6 - (size.numerator.num_digits() - size.denominator.num_digits()) // 2
    scale = mpq(10) ** shift
    whole = isqrt(size.numerator * scale.numerator**2 // (size.denominator * scale.denominator**2))
    bounds = sorted(end / scale * (-1 if square < 0 else 1) for end in (whole, whole + 1))
    return Enclosure(bounds[0], bounds[1], digits)


def starting_bits(digits: int) -> int:
    """Enough accuracy that a first attempt settles `digits` digits about 999 times in 1000."""
    return digits_to_bits(digits) + 10
