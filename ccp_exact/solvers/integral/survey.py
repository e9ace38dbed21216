"""Prices for work whose size no formula gives: the real planners run on a stand-in, and we count.

The number of panels depends on where each type turns from incomplete to complete. The number of
nodes on a circle depends on how little T varies, and on how much of that the bounds can prove.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from flint import arb
from gmpy2 import mpq

from ...arithmetic.balls import floor_of, log2_above, precision
from ...arithmetic.refine import precisions
from ...errors import TooCostlyError
from ...limits import MAX_DRAWS, Cost, Meter, metered
from ...race import Race
from . import cost, quadrature
from .contour import BULK_BITS, Circle, Contour, poisson_mass, saddle, single_term
from .cost import Circles, Place
from .model import other
from .standin import StandIn
from .window import find_centre, find_quantile

Result = TypeVar("Result")
Fallback = TypeVar("Fallback")

_SIDES = ("cdf", "sf")
_BUDGET = Cost(0.8, 1e9)
"""For one survey. It comes before any refusal, so it must be short."""
_NEGLIGIBLE_SECONDS = 0.1
_SPARE_BITS = 8
"""What a value may lose to cancellation, and still be good enough at the first attempt."""
_POISSON_SIGMAS = 50
_WASTEFUL = 4
"""With this many draws for each that can be useful, T varies at least as a Poisson count does."""


class Survey:
    def __init__(self, race: Race) -> None:
        self._race = race
        self._moments: dict[tuple[int, int], Cost] = {}
        self._circles: dict[tuple[int, int, frozenset[str]], Circles] = {}

    @cached_property
    def model(self) -> StandIn:
        return StandIn(self._race)

    @cached_property
    def _centre(self) -> arb:
        with precision(self.model.working_bits(30)):
            return find_centre(self.model)

    @cached_property
    def _useful_draws(self) -> int:
        return sum(count * copies for count, _, copies in self._race.groups)

    def quantile(self, q: mpq) -> int:
        """A rough guess at the q-quantile."""
        with precision(self.model.working_bits(30)):
            return floor_of(find_quantile(self.model, self._centre, q))

    def moments_cost(self, order: int, bits: int) -> Cost:
        """With the further attempts that a tiny variance takes, as far as they can be afforded."""
        price = self._attempt(order, bits)
        lost = cost.cancelled_bits(self._race) if order > 1 and price.affordable else 0
        for earlier, later in pairwise(precisions(bits)):
            if earlier >= bits + lost - _SPARE_BITS:
                break
            growth = cost.moments_cost(self._race, order, later).seconds
            growth /= cost.moments_cost(self._race, order, bits).seconds
            if (total := price + self._attempt(order, bits) * growth).affordable:
                price = total
        return price

    def _attempt(self, order: int, bits: int) -> Cost:
        if (order, bits) not in self._moments:
            usual = cost.moments_cost(self._race, order, bits)
            groups = self._race.groups
            # Each large t that turns within the window needs narrow panels of its own.
            turns = len(groups) if groups[-1].copies > cost.FEW_COPIES else 1
            if usual.seconds * turns > _NEGLIGIBLE_SECONDS and not _is_hopeless(usual):
                usual = _within_budget(
                    lambda meter: self._count_panels(order, bits, meter), self._unknown(usual)
                )
            self._moments[order, bits] = usual
        return self._moments[order, bits]

    def _count_panels(self, order: int, bits: int, meter: Meter) -> Cost:
        route = quadrature.plan_moments(self.model, self._centre, order, bits)
        planning = max(cost.planning_cost(self._race, len(route.panels)), self._in_full(meter.seconds))
        return planning + route.cost(self._race, order)

    def distribution_cost(self, points: Sequence[int], bits: int, kinds: Collection[str] = ()) -> Cost:
        """`kinds` are those of pmf, cdf and sf that are wanted, if that is known."""
        if kinds:
            return self._all_points(points, bits + max(points).bit_length() * ("pmf" in kinds), kinds)
        price = self._all_points(points, bits + min(max(points), MAX_DRAWS).bit_length() // 3, ("cdf", "sf"))
        # The cheapest kind must not be refused for another's sake. The solver refuses that one itself.
        return price if price.affordable else min(self._all_points(points, bits, [kind]) for kind in _SIDES)

    def search_cost(self, guess: int, step: int) -> Cost:
        """The search for a quantile: two circles at least, and more as its secants must find more digits."""
        length = min(guess, MAX_DRAWS).bit_length()
        one = self._circle_near(guess, BULK_BITS + length, frozenset(_SIDES))
        centre = _within_budget(lambda _: floor_of(self._centre), guess)
        if (guess - centre) ** 2 < _POISSON_SIGMAS**2 * guess:
            # T varies less than the Poisson time that gave the guess, so the search turns to the centre.
            one = max(one, self._circle_near(centre, BULK_BITS + length, frozenset(_SIDES)))
        likely = one.cost * (2 + length / 30 + 2 * (step > one.reach))
        return likely if likely.affordable else one.cost * 2

    def _all_points(self, points: Sequence[int], bits: int, kinds: Collection[str]) -> Cost:
        places = sorted({min(points), points[len(points) // 2], max(points)})
        prices, nodes, reaches = zip(
            *(self._circle_near(m, bits, frozenset(kinds)) for m in places), strict=True
        )
        mean = sum(prices, Cost()) * (1 / len(places))
        return cost.distribution_cost(Circles(mean, max(nodes), min(reaches)), points, bits)

    def _circle_near(self, m: int, bits: int, kinds: frozenset[str]) -> Circles:
        """Each m of a long run is priced again before it is read, so neighbours share a price."""
        excess = max(m - self._race.least, 0)
        blur = max(excess.bit_length() // 2 - 1, 0)
        key = self._race.least + (excess >> blur << blur), bits, kinds
        if key not in self._circles:
            self._circles[key] = self._circle(*key)
        return self._circles[key]

    def _circle(self, m: int, bits: int, kinds: frozenset[str]) -> Circles:
        usual = cost.usual_circle(self._race, m, bits)
        if usual.cost.seconds < _NEGLIGIBLE_SECONDS:
            if m > _WASTEFUL * self._useful_draws:
                return usual
            if cost.usual_circle(self._race, m, bits, every_node=True).cost.seconds < _NEGLIGIBLE_SECONDS:
                return usual
        race = self.model.race
        m = min(max(m, race.least), (race.greatest or m + race.least + 1) - 1)
        with precision(self.model.working_bits(30 + 2 * m.bit_length())):
            unknown = usual._replace(cost=self._unknown(usual.cost))
            return _within_budget(lambda meter: self._count_nodes(m, bits, kinds, meter), unknown)

    def _in_full(self, seconds: float) -> Cost:
        """What the race's own planning costs, where the stand-in's cost this much."""
        return Cost(seconds * self.model.shrinkage)

    def _unknown(self, usual: Cost) -> Cost:
        """The price where the survey ran out of its budget. The meter has the last word."""
        price = usual * 4 + self._in_full(2 * _BUDGET.seconds)
        return price if price.affordable else usual * 0.4

    def _count_nodes(self, m: int, bits: int, kinds: frozenset[str], meter: Meter) -> Circles:
        """Follow `IntegralSolver._from_new_contour`."""
        model, race = self.model, self._race
        looking = cost.node_cost(race, BULK_BITS, place=Place(m)) * 2 + cost.bounds_cost(race, 1, time=m)
        survival = model.tail("sf", arb(m), BULK_BITS + 8)
        side, small = ("sf", survival) if survival < 0.5 else ("cdf", 1 - survival)
        if log2_above(small) > -BULK_BITS and m <= MAX_DRAWS:
            one = self._price(model.product_side or side, Circle.in_bulk(m, small.abs_upper()), m, bits)
            if one.nodes > min(bits, m) and one.cost.affordable:
                floor = log2_above(small) - _SPARE_BITS
                second = _within_budget(lambda _: self._second_circle(m, bits, kinds, floor), one)
                one = one._replace(cost=one.cost + second.cost, reach=second.reach) if second else one
        elif m > MAX_DRAWS or all(single_term(model, side, kind, m, bits) is not None for kind in kinds):
            one = Circles(Cost())
        else:
            one = self._in_tail(side, *self._saddle(side, m), m, bits)
        return one._replace(cost=max(looking, self._in_full(meter.seconds / 2)) + one.cost)

    def _second_circle(self, m: int, bits: int, kinds: frozenset[str], floor: float) -> Circles | None:
        """Where T varies less than a Poisson count, the Poisson bulk can be far in a tail of T."""
        for side in _SIDES:
            if kinds != {other(side)}:
                circle, values = self._saddle(side, m)
                if log2_above(circle.height / poisson_mass(m, circle.radius) / circle.variance**0.5) < floor:
                    return self._in_tail(side, circle, values, m, bits)
        return None

    def _saddle(self, side: str, m: int) -> tuple[Circle, int]:
        """The circle, and the values of S that the search for it took."""
        before = self.model.values
        return saddle(self.model, side, m), self.model.values - before

    def _in_tail(self, side: str, circle: Circle, values: int, m: int, bits: int) -> Circles:
        value = cost.node_cost(self._race, m.bit_length() + 16, place=Place(floor_of(circle.radius) + 1))
        one = self._price(side, circle, m, bits)
        return one._replace(cost=one.cost + value * (1.5 * values + 3))

    def _price(self, side: str, circle: Circle, m: int, bits: int) -> Circles:
        race, contour = self._race, Contour(self.model, side, circle, m, 1, bits)
        price = contour.cost(race)
        if circle.in_tail or contour.nodes > bits:
            rounds = 3 + math.log2(bits + contour.nodes) - math.log2(bits)
            price += cost.bounds_cost(race, rounds, bits, every_group=True, time=m)
        return Circles(price, contour.nodes, 2 * math.sqrt(min(circle.variance, m)))


def _is_hopeless(usual: Cost) -> bool:
    """Whether no count of panels could bring it within the limits."""
    return not Cost(usual.seconds / 100, usual.memory / 10).affordable


def _within_budget(count: Callable[[Meter], Result], otherwise: Fallback) -> Result | Fallback:
    try:
        with metered("the survey", limit=_BUDGET) as meter:
            return count(meter)
    except (TooCostlyError, OverflowError):
        return otherwise
