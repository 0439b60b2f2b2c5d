"""Counts of overlapping patterns, and what they say about each symbol given those before it.

Overlapping counts are dependent, and their χ² law is only a limit. But whatever came before, the
next symbol of an ideal source has its usual probabilities, so a bet on it is fair. For each length
of context there are two: that all the contexts' probabilities are a little off, and that one
pattern's is. Their winnings bound the p-value at any length and in any tail.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from rngbattery.base.params import Integer
from rngbattery.base.shortcut import Shortcut
from rngbattery.checks.check import Check
from rngbattery.kernels.intrinsics import leading_zeros
from rngbattery.kernels.jit import kernel
from rngbattery.stats.bounds import bounded, least_of, log_dirichlet_ratio, log_rising, prior_weight
from rngbattery.stats.gamma import log_chi2_sf
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks
from rngbattery.stream.ranges import is_power_of_two

AMPLE = 10
"""The least expected count at which the χ² limit is reported."""
_TILE, _KNOWN = 2048, 1024
_NARROW = Shortcut(after=2**25)


def _divides_tiles(period: int) -> int:
    if period > 1 and not is_power_of_two(period):
        raise ValueError("should be 1, 2, 4 or 8.")
    return period


Period = Annotated[
    Integer,
    Field(ge=1, le=8, description="places that differ modulo this are counted apart"),
    AfterValidator(_divides_tiles),
]


class Pattern(NamedTuple):
    """The symbol that strays most from its probability, after some context."""

    context: tuple[int, ...]
    symbol: int
    share: float


class LargeTables(Check):
    """A test whose tally is from `count_patterns`, and so large that merging it takes time."""

    associative = True

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        """The counts of later pieces stay in 32 bits while all are below 2^31."""
        total = earlier + later
        return total.astype(np.int64) if total.itemsize < 8 and total.max() >= 2**31 else total


def count_patterns(
    symbols: np.ndarray, kinds: int, cells: int, blocks: Blocks, period: int = 1
) -> np.ndarray:
    """Count the longest patterns of which there are at most `cells`. Beyond pairs, a whole block
    must be able to fill them. There is a table for each place of the newest symbol modulo `period`,
    a power of two."""
    if blocks.place.whole:
        cells = min(cells, max(blocks.size, kinds**2))
    length = 1
    while kinds ** (length + 1) <= cells:
        length += 1
    counts = np.zeros((len(symbols), period * kinds**length), np.uint32)
    is_narrow = counts.shape[1] <= 2**16 and _NARROW.pays(symbols.size)
    scratch = np.empty((3, _TILE + length), np.uint16 if is_narrow else np.uint32)
    phase = (blocks.place.offset + length - 1) % period
    _count(np.ascontiguousarray(symbols, np.uint8), kinds, length, phase, scratch, counts)
    is_merged = blocks.place.offset and not blocks.place.whole
    return counts if is_merged else counts.astype(np.int64)


def at_phase(phase: int, period: int) -> str:
    """What a sentence about one of those tables ends with."""
    return f", taking n = {phase} mod {period} from x[0] on" * (period > 1)


def judge_patterns(counts: np.ndarray, shares: np.ndarray) -> Tails:
    tables = _Tables(counts, shares)
    least = counts.sum(axis=1).min() * shares.min() ** np.arange(1, len(tables.freedom) + 1)
    ample = max(int(np.count_nonzero(least >= AMPLE)) - 1, 0)
    statistic, freedom = tables.chi2[:, ample], int(tables.freedom[ample])
    log_bound = least_of(tables.log_bets().reshape(len(counts), -1))
    return bounded(log_chi2_sf(statistic, freedom), log_bound).given("chi2", statistic, freedom)


def worst_pattern(counts: np.ndarray, shares: np.ndarray) -> Pattern:
    """For one block. A longer context is named only if it tells much more than a shorter one."""
    tables, kinds = _Tables(counts[None], shares), len(shares)
    log_p = tables.log_bets()[0].min(axis=1)
    length = int(np.argmax(log_p <= max(log_p.min(), log_p.min() / 2)))
    symbol, context, hits, visits = tables.worst[0, length].tolist()
    digits = tuple(context // kinds**place % kinds for place in reversed(range(length)))
    return Pattern(digits, symbol, hits / visits)


class _Tables:
    """What the counts say, by block and for contexts of 0, 1, 2, … symbols."""

    def __init__(self, counts: np.ndarray, shares: np.ndarray) -> None:
        kinds, self.shares = len(shares), shares
        self.contexts = kinds ** np.arange(round(math.log(counts.shape[1], kinds)))
        self.freedom = self.contexts * (kinds - 1)
        self.usual = np.maximum(counts.sum(axis=1, keepdims=True) / self.contexts, 1)
        self.chi2, self.on_all = np.zeros((2, *self.usual.shape))
        self.worst = np.zeros((*self.usual.shape, 4), np.int64)
        """The symbol and the context that stray most, their count, and the context's."""
        weights, known = self.usual * prior_weight(self.freedom), np.empty((_KNOWN, 3))
        table, visits = counts.astype(np.int64), np.empty(self.contexts[-1], np.int64)
        _survey(table, shares, weights, visits, known, self.chi2, self.on_all, self.worst)

    def log_bets(self) -> np.ndarray:
        """Along a last axis, the p-values of the bet on all patterns and of the best bet on one."""
        symbol, _, hits, visits = self.worst.reshape(-1, 4).T
        on_one = log_dirichlet_ratio(
            np.column_stack([hits, visits - hits]),
            np.column_stack([self.shares[symbol], 1 - self.shares[symbol]]),
            self.usual.reshape(-1, 1) * prior_weight(1),
        ).reshape(self.usual.shape)
        return np.dstack([-self.on_all, np.log(self.contexts * len(self.shares)) - on_one])


@kernel
def _survey(
    tables: np.ndarray,
    shares: np.ndarray,
    weights: np.ndarray,
    visits: np.ndarray,
    known: np.ndarray,
    chi2: np.ndarray,
    on_all: np.ndarray,
    worst: np.ndarray,
) -> None:
    """From the longest contexts down, each table folding into the next. Counts lie close together,
    so `known` remembers their terms of the bet."""
    kinds = len(shares)
    for slot in range(len(known)):
        known[slot, 0] = -1
    for row in range(len(tables)):
        table, contexts = tables[row], len(visits)
        for level in range(weights.shape[1] - 1, -1, -1):
            weight, squares, gain, most = weights[row, level], 0.0, 0.0, -1.0
            for context in range(contexts):
                visits[context] = 0
                for symbol in range(kinds):
                    visits[context] += table[context * kinds + symbol]
                gain -= _remembered(weight, visits[context], known)
            for symbol in range(kinds):
                for context in range(contexts):
                    count = table[context * kinds + symbol]
                    expected = visits[context] * shares[symbol] + 1e-300
                    square = (count - expected) ** 2 / expected
                    squares += square
                    gain += _remembered(weight * shares[symbol], count, known)
                    if square > most:
                        most, found = square, worst[row, level]
                        found[0], found[1] = symbol, context
                        found[2], found[3] = count, visits[context]
            chi2[row, level], on_all[row, level] = squares, gain
            for cell in range(contexts, contexts * kinds):
                table[cell % contexts] += table[cell]
            contexts //= kinds


@kernel
def _remembered(prior: float, count: int, known: np.ndarray) -> float:
    slot = count & _KNOWN - 1
    if known[slot, 0] != count or known[slot, 1] != prior:
        known[slot, 0], known[slot, 1], known[slot, 2] = count, prior, log_rising(prior, count)
    return known[slot, 2]


@kernel
def _count(
    symbols: np.ndarray, kinds: int, length: int, phase: int, steps: np.ndarray, counts: np.ndarray
) -> None:
    """A tile's patterns are numbered in a few vector passes, each of which doubles their length or
    adds a symbol. That leaves one increment for each pattern."""
    singles, cells = steps[2], np.uint32(kinds**length)
    mask = np.uint32(counts.shape[1] // cells - 1)
    for row in range(len(symbols)):
        tally = counts[row]
        for start in range(0, symbols.shape[1] - length + 1, _TILE):
            tile = symbols[row, start : start + _TILE + length - 1]
            for i in range(len(tile)):
                singles[i] = tile[i]
            patterns, turn = singles[: len(tile)], 0
            for digit in range(62 - leading_zeros(np.uint64(length)), -1, -1):
                half = length >> digit + 1
                patterns = _joined(patterns, kinds**half, patterns[half:], steps[turn])
                if length >> digit & 1:
                    patterns = _joined(
                        patterns, kinds, singles[2 * half : len(tile)], steps[1 - turn]
                    )
                else:
                    turn = 1 - turn
            for i in range(len(patterns) if mask else 0):
                patterns[i] += np.uint32(np.uint32(phase + i) & mask) * cells
            for i in range(len(patterns)):
                tally[patterns[i]] += 1


@kernel
def _joined(earlier: np.ndarray, scale: int, later: np.ndarray, out: np.ndarray) -> np.ndarray:
    for i in range(len(later)):
        out[i] = np.uint32(earlier[i] * np.uint32(scale)) + later[i]
    return out[: len(later)]
