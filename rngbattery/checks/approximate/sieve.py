"""Finding the most biased xor of a few columns of bits, among millions of such xors.

All of them are counted on a short stretch. The best go on to a stretch four times as long, and so
on, so nearly all the time goes into the first. Nothing here is evidence: it only picks candidates.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from rngbattery.kernels.intrinsics import popcount, trailing_zeros
from rngbattery.kernels.jit import kernel
from rngbattery.kernels.vectors import (
    HEADS,
    LANES,
    MOST_BYTES,
    SQUARES,
    mark_outliers,
    transpose_squares,
)

STEP = 4
"""The first stretch is a whole number of these, in words of 64 cases."""
_SURVIVORS = 2**16
MOST_COLUMNS = 5
"""In one xor."""
_TILE = 512
"""Words of each column that stay in the cache while many xors are counted."""


class Family(NamedTuple):
    """Each row of `heads` names some columns, and is joined in turn by every column after its
    last one, up to `columns`. The index −1 names none. The sieve is fastest if neighbouring rows
    end alike."""

    heads: np.ndarray
    columns: int

    @property
    def size(self) -> int:
        return int((self.columns - 1 - self.heads[:, -1]).sum())

    def extended(self) -> "Family":
        """With one more column in each xor. The heads are in order of their last column."""
        ends = range(self.heads[0, -1] + 1, self.columns)
        counts = np.searchsorted(self.heads[:, -1], ends)
        earlier = np.vstack([self.heads[:count] for count in counts])
        lasts = np.repeat(np.array(ends, np.int16), counts)
        return Family(np.column_stack([earlier, lasts]), self.columns)


@cache
def subsets(columns: int, weight: int, first: int) -> Family:
    """All sets of 2 to `weight` columns that have one of the `first`, the smallest sets first."""
    families = [Family(np.arange(first, dtype=np.int16)[:, None], columns)]
    while len(families) < weight - 1:
        families.append(families[-1].extended())
    padded = [
        np.pad(family.heads, ((0, 0), (len(families) - 1 - i, 0)), constant_values=-1)
        for i, family in enumerate(families)
    ]
    return Family(np.vstack(padded), columns)


def sliced(cases: np.ndarray, memory: np.ndarray | None = None) -> np.ndarray:
    """A column for each bit of a row of uint64, as a row of words that hold 64 cases each. It lies
    in `memory`, if that has the room."""
    words, width = len(cases) // 64, cases.shape[1]
    if words < SQUARES:
        return sliced(np.resize(cases, (64 * SQUARES, width)))[:, :words].copy()
    if memory is None or len(memory) < 64 * width * words:
        memory = np.empty(64 * width * words, np.uint64)
    columns = memory[: 64 * width * words].reshape(width, 64, words)
    _slice(np.require(cases[: 64 * words], requirements=["C", "W"]).ravel(), columns)
    return columns.reshape(-1, words)


def most_biased(
    columns: np.ndarray, family: Family, first: int, among: np.ndarray | None = None
) -> tuple[list[int], int]:
    """The columns of the best xor, and its ones in all the cases. The first stretch has about
    `first` words. The array needs at least `STEP` words for each column. The family's numbers stand
    for the columns that `among` lists, if it is given, where −1 is a column of zeros."""
    total = columns.shape[1]
    words = max(min(first, total, MOST_BYTES // 8) // STEP, 1) * STEP
    among = np.append(np.arange(family.columns) if among is None else among, -1)
    # Where the first stretch has to be shorter than was asked, more of the xors go on.
    wanted = min(max(family.size * max(first // words, 1) ** 2 // 16, 64), family.size, _SURVIVORS)
    limit = -special.ndtri(wanted / family.size / 2) * math.sqrt(16 * words)
    rows = columns[:, :words][among]
    rows[among < 0] = 0
    found = _screened(rows, family, int(limit), wanted)
    xors = np.full((len(found), MOST_COLUMNS), -1)
    xors[:, : family.heads.shape[1] + 1] = among[
        np.column_stack([family.heads[found[:, 0]], found[:, 1]])
    ]
    ones, counted = np.zeros(len(xors), np.int64), 0
    while True:
        words = min(4 * words, total)
        _count(columns, xors, counted, words, ones)
        excess, counted = np.abs(2 * ones - 64 * words), words
        if words == total:
            best = np.lexsort(((xors >= 0).sum(axis=1), -excess))[0]
            return [int(i) for i in xors[best] if i >= 0], int(ones[best])
        bar = np.sort(excess)[-min(len(xors) // 16 + 8, len(xors))]
        kept = np.flatnonzero(excess >= bar)[: len(xors) // 8 + 16]
        xors, ones = xors[kept], ones[kept]


def _screened(rows: np.ndarray, family: Family, limit: int, wanted: int) -> np.ndarray:
    """The head and last column of each xor whose ones are `limit` or more from half, and of at
    least one. The last of the rows is zero."""
    tiles = np.zeros((-(-family.columns // LANES), 8 * rows.shape[1], LANES), np.uint8)
    found = np.empty((2 * wanted, 2), np.int64)
    _tile(rows[:-1].view(np.uint8), tiles)
    scratch = np.empty(rows.shape[1], np.uint64), np.zeros((HEADS, tiles.shape[1]), np.uint32)
    count = _screen(rows, tiles, family.heads, limit, *scratch, np.empty(HEADS, np.uint64), found)
    return found[:count] if count else np.array([[0, family.heads[0, -1] + 1]])


@kernel
def _slice(cells: np.ndarray, columns: np.ndarray) -> None:
    """The last squares may overlap those before them."""
    width, _, words = columns.shape
    for start in range(0, words, SQUARES):
        at = min(start, words - SQUARES)
        for j in range(width):
            transpose_squares(cells, 64 * width * at + j, width, columns[j], at)


@kernel
def _tile(rows: np.ndarray, tiles: np.ndarray) -> None:
    """A square at a time, which stays in the cache."""
    for first in range(0, len(rows), LANES):
        tile, count = tiles[first // LANES], min(LANES, len(rows) - first)
        for start in range(0, rows.shape[1], LANES):
            for lane in range(count):
                row, square = rows[first + lane, start : start + LANES], tile[start:]
                for k in range(len(row)):
                    square[k, lane] = row[k]


@kernel
def _screen(
    rows: np.ndarray,
    tiles: np.ndarray,
    heads: np.ndarray,
    limit: int,
    xor: np.ndarray,
    fourfolds: np.ndarray,
    marks: np.ndarray,
    found: np.ndarray,
) -> int:
    """A few heads at a time meet each tile, which has the bytes of its columns side by side."""
    count, half, octets = 0, 32 * rows.shape[1], xor.view(np.uint8)
    for first in range(0, len(heads), HEADS):
        group, start = heads[first : first + HEADS], len(rows)
        for i in range(len(group)):
            fourfold, row = fourfolds[i], rows[group[i, -1]]
            for k in range(len(xor)):
                xor[k] = row[k]
            for place in range(group.shape[1] - 1):
                row = rows[group[i, place]]
                for k in range(len(xor)):
                    xor[k] ^= row[k]
            for k in range(len(octets)):
                fourfold[k] = octets[k] * np.uint32(0x01010101)
            start = min(start, group[i, -1] + 1)
        for tile in range(start // LANES, len(tiles)):
            mark_outliers(fourfolds, tiles[tile], half - limit, half + limit, marks)
            for i in range(len(group)):
                marked = marks[i]
                while marked:
                    column = LANES * tile + trailing_zeros(marked)
                    marked &= marked - np.uint64(1)
                    found[count, 0], found[count, 1] = first + i, column
                    count += group[i, -1] < column < len(rows) - 1
                    if count == len(found):
                        return count
    return count


@kernel
def _count(columns: np.ndarray, xors: np.ndarray, start: int, stop: int, ones: np.ndarray) -> None:
    """Add the ones in a stretch of words. A missing column is column 0 under an empty mask."""
    for first in range(start, stop, _TILE):
        begin, end = np.uint64(first), np.uint64(min(first + _TILE, stop))
        for n in range(len(xors)):
            (a, p), (b, q), (c, r) = _masked(xors[n, 0]), _masked(xors[n, 1]), _masked(xors[n, 2])
            (d, s), (e, t), total = _masked(xors[n, 3]), _masked(xors[n, 4]), 0
            if r | s | t:
                for k in range(begin, end):
                    word = columns[a, k] & p ^ columns[b, k] & q ^ columns[c, k] & r
                    total += popcount(word ^ columns[d, k] & s ^ columns[e, k] & t)
            else:
                for k in range(begin, end):
                    total += popcount(columns[a, k] & p ^ columns[b, k] & q)
            ones[n] += total


@kernel
def _masked(column: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(max(column, 0)), np.uint64(~column >> 63)
