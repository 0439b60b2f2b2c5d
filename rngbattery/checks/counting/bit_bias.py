"""The share of ones in each bit position."""

from functools import cache

import numpy as np

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.checks.check import Check, need
from rngbattery.checks.counting.readings import packed, words
from rngbattery.checks.counting.wording import noun, show_shares
from rngbattery.kernels.jit import kernel
from rngbattery.stats.binomial import fair_coin
from rngbattery.stats.bounds import least_of, log_two_sided
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.ranges import is_power_of_two, width_of
from rngbattery.stream.views import by_memory

# A tally: the worst position of the worst piece, the number of pieces, then the ones by position.
_SCORE, _BIT, _SHARE, _START, _SIZE, _PIECES, _ONES = range(7)
_RISK_OF_PIECES = 0.1
_BATCH = 240  # words whose count at one position fits in a byte


_STUCK = (
    "If that bit is not meant to be random, choose the others with --bits. Otherwise follow it "
    "back through each mask, shift or wire."
)


class BitBias(Check):
    """Is any bit position 1 too often, or too seldom?

    Statistic: The number of ones in each bit position. A long block also keeps its worst piece, so
        that good data does not dilute a bad stretch.
    Law: Each count is binomial, with the probability that the range gives it. When the range is a
        power of two, the positions are independent and the law of the worst is exact. Otherwise a
        union bound covers the choice. The worst piece is judged by Hoeffding's inequality.
    Needs: 32 values.
    Failure: The bit named is biased or stuck, throughout or in one stretch.
    Source: The monobit test of NIST SP 800-22, revision 1a, section 2.1, for each position.
    """

    type = "bit-bias"
    flaw = "biased"
    associative = True
    depth = 2

    def require(self, shape: Shape) -> None:
        need(32, shape.size, "values")

    def least_log_p(self, shape: Shape) -> float:
        shares = _shares(shape.levels)
        return float(np.log(len(shares)) + shape.size * np.log(shares.min()))

    def tally(self, blocks: Blocks) -> np.ndarray:
        shares, size = _shares(blocks.shape.levels), blocks.size
        ones = _count_ones(blocks)[:, : len(shares)]
        excess = ones - size * shares
        bit = np.abs(excess).argmax(axis=1)
        worst = excess[np.arange(blocks.count), bit]
        tally = np.empty((blocks.count, _ONES + len(shares)))
        tally[:, _SCORE], tally[:, _BIT] = 2 * worst**2 / size, bit
        tally[:, _SHARE] = shares[bit] + worst / size
        tally[:, _START:_ONES] = blocks.place.offset, size, 1
        tally[:, _ONES:] = ones
        return tally

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        merged = earlier + later
        worse = later if later[0, _SCORE] > earlier[0, _SCORE] else earlier
        merged[:, :_PIECES] = worse[:, :_PIECES]
        return merged

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        ones, shares = tallies[:, _ONES:], _shares(shape.levels)
        if tallies[:, _PIECES].max() > 1:
            whole = least_of(log_two_sided(ones, shape.size, shares)) - np.log1p(-_RISK_OF_PIECES)
            return Tails.conservative(np.minimum(whole, _log_piece(tallies)))
        if not is_power_of_two(shape.levels):
            return Tails.conservative(least_of(log_two_sided(ones, shape.size, shares)))
        each, width = fair_coin(ones, np.array(shape.size), ties), len(shares)
        uniform = 1 - (1 - each.uniform.min(axis=1)) ** width
        exact = np.log(np.maximum(1 - (-np.expm1(each.log_p.min(axis=1))) ** width, 1e-8))
        log_p = np.minimum(exact, least_of(each.log_p))
        return Tails.of(log_p, width * each.log_good.max(axis=1), uniform)

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        ones, shares, unit = tally[_ONES:], _shares(shape.levels), noun(shape.m)
        log_p = log_two_sided(ones, shape.size, shares)
        bit = int(log_p.argmin())
        share, where = ones[bit] / shape.size, ""
        if tally[_PIECES] > 1 and _log_piece(tally[None])[0] < least_of(log_p):
            bit, share, start = int(tally[_BIT]), tally[_SHARE], int(tally[_START])
            where = f" among {unit}s {start + 1:,} to {start + int(tally[_SIZE]):,}"
        elif log_p[bit] > -1:
            return (
                f"Every bit position is balanced to within {np.ptp(ones):.0f} in {shape.size:,} "
                f"{unit}s, more evenly than chance allows."
            )
        seen, expected = show_shares(share, shares[bit])
        subject = "A bit" if shape.m == 2 else f"Bit {bit} of each {unit}"
        fact = f"{subject} is 1 in {seen} of cases{where}, where {expected} is right."
        if share in (0, 1) and is_power_of_two(shape.m) and not shape.lowest:
            return Diagnosis(fact, "that bit is stuck.", _STUCK)
        if bit and bit == len(shares) - 1:
            return f"{fact} So the {unit}s run {'high' if share > shares[bit] else 'low'}."
        return fact


@cache
def _shares(m: int) -> np.ndarray:
    """The chance that each bit of a value is 1, from the lowest."""
    ones = ((m >> j + 1 << j) + max(m % (2 << j) - (1 << j), 0) for j in range(width_of(m)))
    return np.array([count / m for count in ones])


def _log_piece(tallies: np.ndarray) -> np.ndarray:
    chances = 2 * (tallies.shape[1] - _ONES) * tallies[:, _PIECES] / _RISK_OF_PIECES
    return np.log(chances) - tallies[:, _SCORE]


def _count_ones(blocks: Blocks) -> np.ndarray:
    """Per block, the ones at each bit position of the dtype. One pass serves all word sizes."""
    values, store = words(blocks), by_memory(blocks)
    if "lanes" not in store:
        memory, sums = packed(values), np.empty(8, "<u8")
        lanes = np.zeros((blocks.count, 64), np.int64)
        _count_lanes(memory, sums, sums.view(np.uint8), lanes)
        rest = memory[:, memory.shape[1] // 3 * 3 :, None] >> np.arange(64, dtype=np.uint64) & 1
        ones = lanes.reshape(-1, 8, 8).swapaxes(1, 2).reshape(-1, 64)
        store["lanes"] = ones + rest.sum(axis=1, dtype=np.int64)
    return store["lanes"].reshape(blocks.count, -1, 8 * values.itemsize).sum(axis=1)


@kernel
def _count_lanes(rows: np.ndarray, sums: np.ndarray, octets: np.ndarray, lanes: np.ndarray) -> None:
    """Byte j of sums[k] counts bit 8j + k in a batch, and lanes[row, 8k + j] in all. Words are
    first added in threes, two bits to a position, so a row's last one or two may be left out."""
    one, two, four, six = np.uint64(1), np.uint64(2), np.uint64(4), np.uint64(6)
    halves, quarter = np.uint64(0x5555555555555555), np.uint64(0x0303030303030303)
    for row in range(len(rows)):
        own = lanes[row]
        for start in range(0, rows.shape[1], _BATCH):
            run = rows[row, start : start + _BATCH]
            third = len(run) // 3
            x, y, z = run[:third], run[third:], run[2 * third :]
            a = b = c = d = e = f = g = h = np.uint64(0)
            for i in range(third):
                even = (x[i] & halves) + (y[i] & halves) + (z[i] & halves)
                odd = (x[i] >> one & halves) + (y[i] >> one & halves) + (z[i] >> one & halves)
                a, b = a + (even & quarter), b + (odd & quarter)
                c, d = c + (even >> two & quarter), d + (odd >> two & quarter)
                e, f = e + (even >> four & quarter), f + (odd >> four & quarter)
                g, h = g + (even >> six & quarter), h + (odd >> six & quarter)
            for k, total in enumerate((a, b, c, d, e, f, g, h)):
                sums[k] = total
            for i in range(64):
                own[i] += octets[i]
