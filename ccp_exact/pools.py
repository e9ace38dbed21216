"""Packs and urns as the solvers see them. Here a type that does not count is no blank: it takes up room."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from .race import Group, Race


class Room(NamedTuple):
    """`count` types that each need `copies`, and of which each can be drawn at most `capacity` times."""

    count: int  # type: ignore[assignment]
    copies: int
    capacity: int


def most_complete(rooms: Iterable[Room], coupons: int) -> int:
    """The most types that so many coupons can complete. The rooms come in order of copies."""
    complete = 0
    for count, copies, capacity in rooms:
        if copies <= capacity:
            taken = min(count, coupons // copies)
            complete, coupons = complete + taken, coupons - taken * copies
    return complete


def fewest_complete(rooms: Iterable[Room], coupons: int) -> int:
    """The fewest types that so many coupons can complete: fill all to the brink, then the roomiest beyond it."""
    gains: Counter[int] = Counter()
    for count, copies, capacity in rooms:
        coupons -= count * min(copies - 1, capacity)
        gains[capacity - copies + 1] += count
    complete = 0
    for gain in sorted((gain for gain in gains if gain > 0), reverse=True):
        taken = min(gains[gain], max(-(-coupons // gain), 0))
        complete, coupons = complete + taken, coupons - taken * gain
    return complete


@dataclass(frozen=True)
class Album:
    """Packs of `size` different types, from the types of `race` and the `owned` ones, which need no copy.

    `race` is the same problem for single draws, so its blank is the chance of an owned type.
    """

    race: Race
    owned: tuple[Group, ...]
    size: int

    @classmethod
    def of(cls, race: Race, groups: Iterable[Group], size: int) -> "Album":
        tally: Counter[mpq] = Counter()
        for count, weight, copies in groups:
            if weight and not copies:
                tally[weight] += count
        return cls(race, tuple(Group(tally[weight], weight, 0) for weight in sorted(tally)), size)

    @cached_property
    def types(self) -> int:
        """All that can be in a pack."""
        return self.race.n + sum(group.count for group in self.owned)

    @cached_property
    def equally_likely(self) -> bool:
        return len({group.weight for group in (*self.race.groups, *self.owned)}) == 1

    def range_after(self, packs: int) -> tuple[int, int]:
        """The fewest and the most types of the race that so many packs can complete."""
        rooms = [Room(count, copies, packs) for count, _, copies in self.race.groups]
        beyond_owned = packs * (self.size - self.types + self.race.n)
        return fewest_complete(rooms, beyond_owned), most_complete(rooms, packs * self.size)

    @cached_property
    def least(self) -> int:
        """The least T: the k least demanding types need their coupons, and one pack for each copy."""
        missing, copies = self.race.k, 0
        for group in self.race.groups:
            if missing > 0:
                missing, copies = missing - group.count, group.copies
        return max(copies, -(-self.race.least // self.size))

    @cached_property
    def greatest(self) -> int | None:
        """None if the owned types and k − 1 others can fill pack after pack."""
        race = self.race
        if race.k and self.types - race.n + race.k > self.size:
            return None
        low, high = 0, sum(count * copies for count, _, copies in race.groups) * (race.k > 0)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.range_after(middle)[0] >= race.k else (middle + 1, high)
        return low


@dataclass(frozen=True)
class Urn:
    """A type of `groups` has `weight` coupons, no fewer than it needs. The `spare` coupons help no type.

    `k` of these types must complete, and `done` others are complete from the start.
    """

    groups: tuple[Group, ...]
    k: int
    spare: int
    done: int

    @classmethod
    def of(cls, race: Race) -> "Urn":
        groups = tuple(group for group in race.groups if group.weight >= group.copies)
        useful = sum(count * weight for count, weight, _ in groups)
        return cls(
            groups, min(race.k, sum(group.count for group in groups)), int(1 / race.scale - useful), race.done
        )

    @cached_property
    def n(self) -> int:
        return sum(group.count for group in self.groups)

    @cached_property
    def total(self) -> int:
        """W, all the coupons."""
        return self.spare + sum(count * int(weight) for count, weight, _ in self.groups)

    @cached_property
    def replaced(self) -> Race:
        """The same problem with each coupon put back."""
        return Race(self.groups, self.k, mpq(1, self.total), mpq(self.spare, self.total), self.done)

    def range_after(self, draws: int) -> tuple[int, int]:
        """The fewest and the most types of `groups` that so many draws can complete."""
        rooms = [Room(count, copies, int(weight)) for count, weight, copies in self.groups]
        return fewest_complete(rooms, draws - self.spare), most_complete(rooms, draws)

    @property
    def least(self) -> int:
        return self.replaced.least

    @cached_property
    def rough_wait(self) -> int:
        """The draws after which the k-th quickest type is due."""
        missing = self.k
        for due, count in sorted((t * self.total // (int(w) + 1), count) for count, w, t in self.groups):
            if (missing := missing - count) <= 0:
                return max(due, self.least)
        return 0

    @cached_property
    def greatest(self) -> int:
        """One draw more than can leave n − k + 1 types incomplete, with as few coupons as possible undrawn."""
        undrawn, incomplete = 0, self.n - self.k + 1
        for left, count in sorted((int(weight) - copies + 1, count) for count, weight, copies in self.groups):
            undrawn, incomplete = undrawn + min(count, incomplete) * left, max(incomplete - count, 0)
        return self.total - undrawn + 1 if self.k else 0
