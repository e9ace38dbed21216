"""The paper's Monte Carlo baseline: draw coupons until k types are complete, many times over."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..limits import Cost, prediction
from ..problem import Problem, race_of
from ..progress import track
from ..race import Race
from ..rationals import Number, to_integer
from ..solutions.api import certified

_BATCH_DRAWS = 400_000
_MAX_RUNS = 10**8
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Simulation:
    """The sample mean and variance of T, and the standard error of that mean. Nothing here is certified."""

    runs: int
    seed: int
    mean: float
    variance: float
    standard_error: float


def simulate(problem: Problem, runs: Number = 10_000, seed: Number = 0, *, force: bool = False) -> Simulation:
    """Estimate the mean of T from `runs` collections. The same seed gives the same result.

    >>> estimate = simulate(Problem.uniform(6), runs=20_000, seed=1)
    >>> abs(estimate.mean - 14.7) < 4 * estimate.standard_error
    True
    """
    runs, seed = to_integer(runs, "runs", 2, _MAX_RUNS), to_integer(seed, "the seed")
    race = race_of(problem)
    if race.n >= 2**62:
        raise InputError("a simulation takes fewer than 2^62 types")
    # The certified mean serves only to refuse in time; no draw depends on it.
    _cost(problem, runs).require(
        "the simulation", force, "Fewer runs would work, or moments for the certified value"
    )
    lengths = np.zeros(runs, dtype=np.int64)
    if race.k:
        _fill(lengths, _Urn(race, np.random.default_rng(seed)))
    variance = float(lengths.var(ddof=1))
    return Simulation(runs, seed, float(lengths.mean()), variance, math.sqrt(variance / runs))


@prediction
def _cost(problem: Problem, runs: int) -> Cost:
    mean = float(certified(problem, 2).mean())
    return Cost(runs * (mean + 2) * 1.2e-7 * max(1, math.log10(mean + 1) / 2), mean * 200 + runs * 16)


class _Urn:
    """Types are numbered group by group. The blank is one more, which needs more copies than any run has."""

    def __init__(self, race: Race, generator: np.random.Generator) -> None:
        self.k, self.least, self._generator = race.k, race.least, generator
        rows = [(count, float(count * weight * race.scale), t) for count, weight, t in race.groups]
        counts, shares, copies = zip(
            *rows, *([(1, float(race.blank), 2**62)] if race.blank else []), strict=True
        )
        self._counts, self._copies = np.array(counts), np.array(copies)
        self._starts, self._edges = np.cumsum(self._counts) - self._counts, np.cumsum(shares)[:-1]
        self._dtype = np.uint16 if race.n < 2**16 else np.int64  # NumPy sorts short integers by radix.

    def draw(self, runs: int, length: int) -> Integers:
        if len(self._counts) == 1:
            return self._generator.integers(self._counts[0], size=(runs, length)).astype(self._dtype)
        groups = np.searchsorted(self._edges, self._generator.random((runs, length)), side="right")
        return (self._starts[groups] + self._generator.integers(self._counts[groups])).astype(self._dtype)

    def finishing_draw(self, types: Integers) -> Integers:
        """For each row the number of the draw that completes the k-th type, or 0 if none does."""
        length = types.shape[1]
        order = np.argsort(types, axis=1, kind="stable")
        ranked = np.take_along_axis(types, order, axis=1)
        first = np.ones(types.shape, dtype=bool)
        first[:, 1:] = ranked[:, 1:] != ranked[:, :-1]
        position = np.arange(length)
        copy_number = position + 1 - np.maximum.accumulate(np.where(first, position, 0), axis=1)
        needed = (
            self._copies[np.searchsorted(self._starts, ranked, side="right") - 1]
            if len(self._counts) > 1
            else self._copies
        )
        completions = np.where(copy_number == needed, order + 1, length + 1)
        finish = np.partition(completions, self.k - 1, axis=1)[:, self.k - 1]
        return np.where(finish <= length, finish, 0)


def _fill(lengths: Integers, urn: _Urn) -> None:
    done, length, steps = 0, 2 * urn.least, min(100, len(lengths))
    for step in track(range(1, steps + 1), steps, "runs"):
        while done < len(lengths) * step // steps:
            batch = lengths[done : done + (max(1, _BATCH_DRAWS // length) if done else 1)]
            open_runs, types = np.arange(len(batch)), urn.draw(len(batch), length)
            while len(open_runs):
                batch[open_runs] = finish = urn.finishing_draw(types)
                open_runs, types = open_runs[finish == 0], types[finish == 0]
                types = np.hstack([types, urn.draw(*types.shape)])
            done += len(batch)
            length = max(urn.least, int(1.25 * lengths[max(0, done - 1000) : done].mean()) + 1)
