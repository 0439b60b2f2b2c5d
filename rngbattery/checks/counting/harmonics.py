"""The Fourier transform of the counts of patterns.

Given the past, a term exp(2πi·sum/m) has mean 0, and in any direction a variance of ½, or at most 1
if it can only change its sign.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from rngbattery.base.params import Integer
from rngbattery.checks.check import need
from rngbattery.checks.counting.patterns import LargeTables, Period, at_phase, count_patterns
from rngbattery.checks.counting.readings import symbols
from rngbattery.checks.counting.wording import show_shares, term
from rngbattery.kernels.jit import kernel
from rngbattery.stats.bounds import least_of
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.ranges import is_power_of_two, width_of

_DIRECTIONS = 32


class _Peak(NamedTuple):
    log_p: float
    modulus: int
    factors: tuple[int, ...]
    """Of the digits of a pattern in that modulus, the oldest first."""


class Harmonics(LargeTables):
    """Is some sum of multiples of successive values, or some xor of their bits, uneven?

    Statistic: The largest Fourier coefficient of the counts of overlapping patterns. One transform
        judges every such sum at once, and sees a single biased one in far less data than χ² does.
        A `period` of 2 also shows a bias whose sign follows a counter.
    Law: Bernstein's inequality bounds each coefficient in each of 32 directions, and a union bound
        covers the choice.
    Needs: 1,024 values by default.
    Failure: Nearby values obey a linear relation more often than chance allows. A rotation is a
        multiplication modulo 2^w − 1, so additions and rotations leave such relations modulo 3, 5
        and 17.
    """

    type = "harmonics"
    flaw = "correlated"
    bits: Integer = Field(8, ge=1, le=8, description="high bits kept of a value that has more")
    cells: Integer = Field(2**17, ge=2, le=2**18, description="the most patterns to count")
    least: Integer = Field(
        1024, ge=1024, description="the fewest values that are worth a transform"
    )
    period: Period = 1

    def require(self, shape: Shape) -> None:
        need(self.least, shape.size, "values")

    def tally(self, blocks: Blocks) -> np.ndarray:
        values, kinds = symbols(blocks, self.bits), self._kinds(blocks.m)
        return count_patterns(values, kinds, self.cells, blocks, self.period)

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        kinds, tables = self._kinds(shape.m), tallies.reshape(len(tallies) * self.period, -1)
        log_p = np.array([_highest(counts, kinds).log_p for counts in tables])
        return Tails.conservative(least_of(log_p.reshape(-1, self.period)))

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        kinds, tables = self._kinds(shape.m), tally.reshape(self.period, -1)
        peak, phase = min((_highest(counts, kinds), i) for i, counts in enumerate(tables))
        tally = tables[phase]
        modulus, newest_first = peak.modulus, list(enumerate(reversed(peak.factors)))
        sums = sum(np.ix_(*(factor * np.arange(modulus) for factor in peak.factors))) % modulus
        step = math.gcd(modulus, *peak.factors)
        shares = np.bincount(np.ravel(sums), tally, modulus)[::step] / tally.sum()
        value = int(shares.argmax())
        if modulus == kinds:
            terms = [f"{c}·" * (c > 1) + term(lag) for lag, c in newest_first if c]
            subject = f"{' + '.join(terms)} mod {modulus}"
        else:
            places = [divmod(place, width_of(kinds)) for place, c in newest_first if c]
            subject = "B" + " xor ".join(f"bit {bit} of {term(lag)}" for lag, bit in places)[1:]
        seen, expected = show_shares(shares[value], step / modulus)
        cut = f"Keeping the high {self.bits} bits: " if kinds < shape.m else ""
        return (
            f"{cut}{subject} is {value * step} in {seen} of {tally.sum():,} cases, where "
            f"{expected} is right{at_phase(phase, self.period)}."
        )

    def _kinds(self, m: int) -> int:
        return min(m, 1 << self.bits)


def _highest(counts: np.ndarray, kinds: int) -> _Peak:
    """Among the sums modulo `kinds`, and the xors of bits, that involve the newest value."""
    from scipy import fft  # a run that is too short for this starts sooner

    total, peaks = counts.sum(), []
    for modulus in {kinds, 2} if is_power_of_two(kinds) else {kinds}:
        grid = (modulus,) * round(math.log(len(counts), modulus))
        if modulus == 2:
            heights = np.abs(_walsh(counts)) / math.sqrt(2)
            heights[::kinds] = 0
        else:
            heights = np.abs(fft.rfftn(np.reshape(counts - total / len(counts), grid)))
            heights[..., 0] = 0
            heights[..., -1] /= math.sqrt(2 - modulus % 2)
            grid = heights.shape
        height = heights.max() * math.cos(math.pi / _DIRECTIONS)
        log_p = math.log(2 * heights.size * _DIRECTIONS) - height**2 / (total + 2 * height / 3)
        peaks.append(
            _Peak(log_p, modulus, tuple(map(int, np.unravel_index(heights.argmax(), grid))))
        )
    return min(peaks, key=lambda peak: peak.log_p)


def _walsh(counts: np.ndarray) -> np.ndarray:
    """Entry k counts the patterns with an even number of the bits of k, less the others."""
    return _butterflies(counts.astype(np.int64), np.empty(len(counts), np.int64))


@kernel
def _butterflies(sums: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Each pass transforms the lowest bit, and makes it the highest."""
    half, done = len(sums) // 2, 1
    while done < len(sums):
        even, odd = spare[:half], spare[half:]
        for i in range(half):
            a, b = sums[np.uint64(2 * i)], sums[np.uint64(2 * i + 1)]
            even[i], odd[i] = a + b, a - b
        sums, spare, done = spare, sums, 2 * done
    return sums
