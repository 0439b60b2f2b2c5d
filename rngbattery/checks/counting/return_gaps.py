"""The gaps between occurrences of each value."""

import numpy as np
from pydantic import Field

from rngbattery.base.params import Integer
from rngbattery.checks.check import Check, need
from rngbattery.checks.counting.readings import symbols
from rngbattery.checks.counting.wording import noun, show_mean, times
from rngbattery.kernels.jit import kernel
from rngbattery.stats.bounds import bounded, least_of, log_gamma_ratio, prior_weight
from rngbattery.stats.gamma import log_chi2_sf
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape

# The shortest gap of each class: every gap up to 63, then 32 classes to a doubling.
_EDGES = np.array(
    [*range(64), *(lead << shift for shift in range(1, 18) for lead in range(32, 64))]
)
_CLASSES = len(_EDGES) - 1
_AMPLE = 10
_TILE, _NEVER = 512, 2**30
# A gap's bin is its float without the last 18 bits. A bin's total counts above bit 47, and sums
# the floats' bits below, which holds for a run of gaps.
_FINE, _ONE, _RUN = 18, 47, 2**16
_BIN_OF_1, _BINS = 127 * 32, 159 * 32


class ReturnGaps(Check):
    """Does a value come back too soon, or too late?

    Statistic: Every value's distance from its last occurrence, counted in classes about 2% wide.
    Law: However long one of m values has been away, it comes next with probability 1/m. So a class
        should have 1/m of the chances that it was given, unfinished gaps included. The p-value is
        that of a fair bet: that all the classes' rates are a little off, or that one is.
    Needs: 512 values by default.
    Failure: Values recur at favoured distances, or avoid recurring, as when a small table is
        shuffled.
    Source: The gap test of D. E. Knuth, The Art of Computer Programming, volume 2, section 3.3.2,
        for all values at once.
    """

    type = "return-gaps"
    flaw = "correlated"
    bits: Integer = Field(8, ge=1, le=16, description="high bits kept of a value that has more")

    def require(self, shape: Shape) -> None:
        need(max(2 * self._kinds(shape.m), 256), shape.size, "values")

    def tally(self, blocks: Blocks) -> np.ndarray:
        """By class: the gaps that ended in it, then the chances they had to."""
        tally = np.zeros((blocks.count, 2 * _CLASSES), np.int64)
        values = np.ascontiguousarray(symbols(blocks, self.bits), np.uint16)
        scratch = np.empty(self._kinds(blocks.m), np.int32), np.empty((2, _TILE), np.int32)
        _count(values, _EDGES, *scratch, np.zeros(_BINS, np.uint64), tally)
        return tally

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        counts, expected = tallies[:, :_CLASSES], tallies[:, _CLASSES:] / self._kinds(shape.m)
        usual = self._usual(shape)
        freedom = max(int(np.count_nonzero(usual > 1)), 1)
        on_all = log_gamma_ratio(counts, expected, usual * prior_weight(freedom)).sum(axis=1)
        on_one = least_of(-log_gamma_ratio(counts, expected, usual * prior_weight(1)))
        ample = expected >= _AMPLE
        statistic = (ample * (counts - expected) ** 2 / np.maximum(expected, 1)).sum(axis=1)
        classes = np.maximum(ample.sum(axis=1), 1)
        log_bound = least_of(np.column_stack([-on_all, on_one]))
        return bounded(log_chi2_sf(statistic, classes), log_bound).given("chi2", statistic, classes)

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        kinds, unit = self._kinds(shape.m), noun(shape.m)
        counts, expected = tally[:_CLASSES], tally[_CLASSES:] / kinds
        worst = log_gamma_ratio(counts, expected, self._usual(shape) * prior_weight(1)).argmax()
        first, last = _EDGES[worst], _EDGES[worst + 1] - 1
        gap = f"{first:,}" if first == last else f"{first:,} to {last:,}"
        subject = (
            f"A {unit} comes" if kinds == shape.m else f"A {unit}'s high {self.bits} bits come"
        )
        return (
            f"{subject} back {times(int(counts[worst]))} at a distance of {gap}, where chance "
            f"gives {show_mean(expected[worst])}."
        )

    def _kinds(self, m: int) -> int:
        return min(m, 1 << self.bits)

    def _usual(self, shape: Shape) -> np.ndarray:
        """Roughly each class's count, known before the data, to size the bets by."""
        longer = (1 - 1 / self._kinds(shape.m)) ** np.maximum(_EDGES - 1, 0)
        return np.maximum(-np.diff(longer) * shape.size, 1)


@kernel
def _count(
    values: np.ndarray,
    edges: np.ndarray,
    last: np.ndarray,
    scratch: np.ndarray,
    totals: np.ndarray,
    tally: np.ndarray,
) -> None:
    size = values.shape[1]
    for row in range(len(values)):
        ended, chances = tally[row, :_CLASSES], tally[row, _CLASSES:]
        for symbol in range(len(last)):
            last[symbol] = -_NEVER
        for start in range(0, size, _RUN):
            _bin_gaps(values[row, start : start + _RUN], start, last, scratch, totals)
            _settle(totals, edges, 1, ended, chances)
        for symbol in range(len(last)):
            _bin(np.float32(size - 1 - last[symbol]).view(np.uint32), totals)
        _settle(totals, edges, 0, ended, chances)


@kernel
def _bin_gaps(
    values: np.ndarray, first: int, last: np.ndarray, scratch: np.ndarray, totals: np.ndarray
) -> None:
    """The gaps of one tile are binned while the next waits for its entries of `last`. Before the
    first tile they are 0, whose bin is never read."""
    before, floats = scratch[0], scratch[1]
    for i in range(_TILE):
        floats[i] = 0
    for start in range(0, len(values), _TILE):
        tile, place = values[start : start + _TILE], first + start
        for i in range(len(tile)):
            symbol, gap = tile[i], np.uint32(floats[i])
            before[i], last[symbol] = last[symbol], place + i
            _bin(gap, totals)
        for i in range(len(tile)):
            floats[i] = np.float32(np.int32(np.int32(place + i) - before[i])).view(np.int32)
    for i in range(_TILE):
        _bin(np.uint32(floats[i]), totals)


@kernel
def _bin(gap: np.uint32, totals: np.ndarray) -> None:
    totals[np.uint64(gap) >> np.uint64(_FINE)] += np.uint64(gap) + np.uint64(1 << _ONE)


@kernel
def _settle(
    totals: np.ndarray, edges: np.ndarray, finished: int, ended: np.ndarray, chances: np.ndarray
) -> None:
    """Empty the bins into the classes. A gap had a chance to end at every length up to its own.
    First occurrences lie beyond the bins that are read."""
    longer, reached = 0, _CLASSES - 1
    for index in range(_BIN_OF_1 + 30 * 32 - 1, _BIN_OF_1 - 1, -1):
        if not totals[index]:
            continue
        count = int(np.int64(totals[index] >> np.uint64(_ONE)))
        rest = np.int64(totals[index] & np.uint64((1 << _ONE) - 1)) - (count * index << _FINE)
        totals[index], power = 0, (index - _BIN_OF_1) // 32
        length = (count * (32 + index % 32) << _FINE) + rest << max(power - 23, 0)
        length >>= max(23 - power, 0)
        rank = length // count if power < 5 else min(index - _BIN_OF_1 - 4 * 32, _CLASSES - 1)
        while reached > rank:
            reached -= 1
            chances[reached] += longer * (edges[reached + 1] - edges[reached])
        ended[rank] += count * finished
        chances[rank] += length - count * (edges[rank] - 1)
        longer += count
    for rank in range(1, reached):
        chances[rank] += longer * (edges[rank + 1] - edges[rank])
