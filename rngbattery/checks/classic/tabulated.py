"""What most textbook tests share: sort outcomes into classes, and judge the counts by χ²."""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import ClassVar

import numpy as np

from rngbattery.checks.check import Check, Classes, need
from rngbattery.kernels.jit import kernel
from rngbattery.stats.pearson import pearson
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Shape

LEAST_EXPECTED = 5


class Tabulated(Check):
    """A test whose tally is a multinomial count of independent outcomes, for each variant."""

    outcome: ClassVar[str]
    """What is counted, in the plural."""

    @abstractmethod
    def probabilities(self, m: int) -> np.ndarray:
        """The exact law of the classes for values in 0..m−1. A class may be impossible."""

    @abstractmethod
    def outcomes(self, shape: Shape) -> int:
        """How many outcomes a block gives."""

    @abstractmethod
    def describe(self, index: int, shape: Shape, variant: int) -> str:
        """Completes "12 of 100 hands ...", like "are a full house"."""

    def law(self, m: int) -> np.ndarray:
        return _law(self, m)

    def least_outcomes(self, m: int) -> float:
        """Enough for two pools of classes."""
        below = np.cumsum(self.law(m))
        return LEAST_EXPECTED / max(np.minimum(below, 1 - below).max(), 1e-15)

    def pools(self, m: int, outcomes: int) -> np.ndarray:
        """The first class of each pool. Rare classes join their neighbours."""
        return _pools(self, m, outcomes)

    def require(self, shape: Shape) -> None:
        wanted = math.ceil(self.least_outcomes(shape.levels))
        if self.outcomes(shape) < wanted:
            low, high = shape.size, 2**62
            while high - low > 1:
                middle = (low + high) // 2
                enough = self.outcomes(Shape(shape.m, middle)) >= wanted
                low, high = (low, middle) if enough else (middle, high)
            need(high, shape.size, "values")

    def least_log_p(self, shape: Shape) -> float:
        law = self.law(shape.levels)
        outcomes = self.outcomes(shape)
        rarest = np.add.reduceat(law, self.pools(shape.levels, outcomes)).min()
        return (outcomes - 1) * math.log(rarest)

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        law = self.law(shape.levels)
        counts = tallies.reshape(len(tallies), -1, len(law))
        pools = self.pools(shape.levels, int(counts[0, 0].sum()))
        return pearson(np.add.reduceat(counts, pools, axis=2), np.add.reduceat(law, pools), ties)

    def classes(self, tally: np.ndarray, shape: Shape, variant: int) -> Classes:
        law = self.law(shape.levels)
        counts = tally.reshape(-1, len(law))[variant]
        firsts = self.pools(shape.levels, int(counts.sum()))

        def phrase(index: int) -> str:
            return f"{self.outcome} {self.describe(index, shape, variant)}"

        possible = (pool[law[pool] > 0] for pool in np.split(np.arange(len(law)), firsts[1:]))
        phrases = [(phrase(int(pool[0])), phrase(int(pool[-1]))) for pool in possible]
        observed, expected = (np.add.reduceat(x, firsts) for x in (counts, counts.sum() * law))
        return Classes(phrases, observed, expected)

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        law = self.law(shape.levels)
        counts = tally.reshape(-1, len(law))[variant]
        expected = counts.sum() * law
        index = int(np.argmax(np.abs(counts - expected) / np.sqrt(expected + 1)))
        return (
            f"{counts[index]:,} of {counts.sum():,} {self.outcome}"
            f" {self.describe(index, shape, variant)},"
            f" where {expected[index]:,.{int(expected[index] < 100)}f} are expected."
        )


@lru_cache(maxsize=256)
def _law(check: Tabulated, m: int) -> np.ndarray:
    return check.probabilities(m)


@lru_cache(maxsize=256)
def _pools(check: Tabulated, m: int, outcomes: int) -> np.ndarray:
    return pools_of(check.law(m), outcomes, LEAST_EXPECTED)


def pools_of(law: np.ndarray, outcomes: int, least: float) -> np.ndarray:
    """The first class of each pool, where a pool expects at least so many."""
    expected = law * outcomes
    if expected.min() >= least:
        return np.arange(len(expected))
    starts, held = [0], 0.0
    for index, share in enumerate(expected):
        held += share
        if held >= least - 1e-9:
            starts.append(index + 1)
            held = 0.0
    if len(starts) > 2:
        return np.array(starts[:-1])  # what is left over joins the last pool
    below = np.cumsum(expected)
    return np.array([0, np.argmax(np.minimum(below, outcomes - below)) + 1])


def grouped(values: np.ndarray, size: int) -> list[np.ndarray]:
    """The first, second, ... members of each row's consecutive groups of `size`."""
    stop = values.shape[1] // size * size
    return [values[:, member:stop:size] for member in range(size)]


def histogram(classes: np.ndarray, count: int) -> np.ndarray:
    """How often each of 0..count−1 occurs in each row."""
    counts = np.zeros((len(classes), count), np.int64)
    dtype = np.uint16 if classes.dtype == np.uint16 else np.uint32
    _histogram(np.ascontiguousarray(classes, dtype), counts)
    return counts


@kernel
def _histogram(classes: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(classes)):
        for index in classes[row]:
            counts[row, index] += 1
