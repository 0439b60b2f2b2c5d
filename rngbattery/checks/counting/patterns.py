"""Counts of overlapping patterns, and what they say about each symbol given those before it.

Overlapping counts are dependent, and their χ² law is only a limit. But whatever came before, the
next symbol of an ideal source has its usual probabilities, so a bet on it is fair. For each length
of context there are two: that all the contexts' probabilities are a little off, and that one
pattern's is. Their winnings bound the p-value at any length and in any tail.
"""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from rngbattery.base.params import Integer
from rngbattery.kernels.intrinsics import leading_zeros
from rngbattery.kernels.jit import kernel
from rngbattery.stats.bounds import bounded, least_of, log_dirichlet_ratio, prior_weight
from rngbattery.stats.gamma import log_chi2_sf
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks
from rngbattery.stream.ranges import is_power_of_two

AMPLE = 10
"""The least expected count at which the χ² limit is reported."""
_TILE = 2048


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
    scratch = np.empty((3, _TILE + length), np.uint16 if counts.shape[1] <= 2**16 else np.uint32)
    phase = (blocks.place.offset + length - 1) % period
    _count(np.ascontiguousarray(symbols, np.uint8), kinds, length, phase, scratch, counts)
    is_merged = blocks.place.offset and not blocks.place.whole
    return counts if is_merged else counts.astype(np.int64)


def at_phase(phase: int, period: int) -> str:
    """What a sentence about one of those tables ends with."""
    return f", taking n = {phase} mod {period} from x[0] on" * (period > 1)


def judge_patterns(counts: np.ndarray, shares: np.ndarray) -> Tails:
    tables = _tables(counts, shares)
    least = counts.sum(axis=1).min() * shares.min() ** np.arange(1, len(tables) + 1)
    ample = tables[max(int(np.count_nonzero(least >= AMPLE)) - 1, 0)]
    statistic = ample.deviations.sum(axis=(1, 2))
    log_bound = least_of(np.hstack([table.log_bets() for table in tables]))
    tails = bounded(log_chi2_sf(statistic, ample.freedom), log_bound)
    return tails.given("chi2", statistic, ample.freedom)


def worst_pattern(counts: np.ndarray, shares: np.ndarray) -> Pattern:
    """For one block. A longer context is named only if it tells much more than a shorter one."""
    tables, kinds = _tables(counts[None], shares), len(shares)
    log_p = np.array([table.log_bets().min() for table in tables])
    length = int(np.argmax(log_p <= max(log_p.min(), log_p.min() / 2)))
    symbol, context, hits, visits = (int(x[0]) for x in tables[length].worst())
    digits = tuple(context // kinds**place % kinds for place in reversed(range(length)))
    return Pattern(digits, symbol, hits / visits)


class _Table:
    """Counts by block, next symbol and context."""

    def __init__(self, counts: np.ndarray, shares: np.ndarray) -> None:
        self.counts, self.shares = counts, shares
        self.freedom = counts.shape[2] * (len(shares) - 1)
        self.visits = counts.sum(axis=1, keepdims=True)
        expected = self.visits * shares[:, None] + 1e-300
        self.deviations = (counts - expected) ** 2 / expected

    def worst(self) -> tuple[np.ndarray, ...]:
        """Per block: the symbol and context that stray most, their count, and the context's."""
        blocks, _, contexts = self.counts.shape
        symbol, context = np.divmod(self.deviations.reshape(blocks, -1).argmax(axis=1), contexts)
        rows = np.arange(blocks)
        return symbol, context, self.counts[rows, symbol, context], self.visits[rows, 0, context]

    def log_bets(self) -> np.ndarray:
        """Per block, the p-values from the bet on all patterns and from the best bet on one."""
        usual = np.maximum(self.visits.mean(axis=2, keepdims=True), 1)
        weight = usual * prior_weight(self.freedom)
        on_all = log_dirichlet_ratio(self.counts, self.shares[:, None], weight).sum(axis=1)
        symbol, _, hits, visits = self.worst()
        on_one = log_dirichlet_ratio(
            np.column_stack([hits, visits - hits]),
            np.column_stack([self.shares[symbol], 1 - self.shares[symbol]]),
            usual[:, 0] * prior_weight(1),
        )
        return np.column_stack([-on_all, np.log(self.counts[0].size) - on_one])


def _tables(counts: np.ndarray, shares: np.ndarray) -> list[_Table]:
    """For contexts of 0, 1, 2, … symbols."""
    blocks, kinds = len(counts), len(shares)
    tables = [np.ascontiguousarray(counts.reshape(blocks, -1, kinds).swapaxes(1, 2))]
    while tables[0].shape[2] > 1:
        tables.insert(0, tables[0].reshape(blocks, kinds, kinds, -1).sum(axis=2))
    return [_Table(table, shares) for table in tables]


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
