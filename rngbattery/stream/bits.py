"""Values as packed bits, most significant first, without bias for any range.

A range that is not a power of two is a union of ranges that are: 13 = 8 + 4 + 1. A value gives its
position within its part, so 0..7 give three bits, 8..11 give two, and 12 gives none. Whatever the
lengths turn out to be, the bits of an ideal source are fair and independent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rngbattery.base.shortcut import Shortcut
from rngbattery.kernels.intrinsics import leading_zeros
from rngbattery.kernels.jit import kernel
from rngbattery.stream.ranges import is_power_of_two, to_integers, width_of

_PACKING = Shortcut(after=2**12)


@dataclass(frozen=True)
class Bits:
    """Rows of bits. Bit i of a row is bit 63 − i % 64 of its word i // 64; the rest are zero."""

    words: np.ndarray
    lengths: np.ndarray

    def unpacked(self, row: int = 0) -> np.ndarray:
        """One row, a bit to a byte."""
        octets = self.words[row].astype(">u8").view(np.uint8)
        return np.unpackbits(octets, count=int(self.lengths[row]))


@cache
def bits_per_value(m: int) -> float:
    """The mean number of unbiased bits in a value."""
    return sum((k << k) / m for k in range(m.bit_length()) if m >> k & 1)


def pack(raw: np.ndarray, m: int) -> Bits:
    """The unbiased bits of each row of values."""
    raw = to_integers(raw, m)
    rows, size = raw.shape
    width = width_of(m)
    if m > 2**64:
        return _pack_wide(raw, m, width)
    if m == 2**64:
        return Bits(np.require(raw, np.uint64, ["C", "W"]), np.full(rows, size * width))
    if m == 2 or (is_power_of_two(m) and width in (8, 16, 32)):
        if m == 2:
            octets = np.packbits(raw.astype(np.uint8, copy=False), axis=1)
        else:
            octets = np.ascontiguousarray(raw, f">u{width // 8}").view(np.uint8)
        return Bits(_to_words(octets), np.full(rows, size * width))
    if not _PACKING.pays(raw.size):
        return _pack_wide(raw.astype(object), m, m.bit_length() - 1)
    words = np.zeros((rows, -(-size * (m.bit_length() - 1) // 64)), np.uint64)
    return Bits(words, _pack(np.ascontiguousarray(raw, np.uint64), np.uint64(m), words))


def join(parts: Sequence[tuple[Bits, int, int]]) -> Bits:
    """One row from the ranges (bits, start, stop) of several one-row parts."""
    total = sum(stop - start for _, start, stop in parts)
    words = np.zeros((1, -(-total // 64)), np.uint64)
    position = 0
    for bits, start, stop in parts:
        _copy(words[0], position, bits.words[0], start, stop - start)
        position += stop - start
    return Bits(words, np.array([total]))


def cut(bits: Bits, rows: int, size: int, stride: int | None = None) -> Bits:
    """One row as `rows` rows of `size` bits, which start `stride` apart if that is given."""
    if rows == 1 and size == bits.lengths[0]:
        return bits
    words = np.zeros((rows, -(-size // 64)), np.uint64)
    _cut(words, bits.words[0], size, stride or size)
    return Bits(words, np.full(rows, size))


def _to_words(octets: np.ndarray) -> np.ndarray:
    if spare := -octets.shape[1] % 8:
        octets = np.pad(octets, ((0, 0), (0, spare)))
    return np.ascontiguousarray(octets).view(">u8").astype(np.uint64)


def _pack_wide(raw: np.ndarray, m: int, most: int) -> Bits:
    """From Python integers, each of which gives at most `most` bits."""
    octets = np.zeros((len(raw), -(-raw.shape[1] * most // 8)), np.uint8)
    lengths = np.zeros(len(raw), np.int64)
    for row, values in enumerate(raw):
        free = "".join(bin(x | 1 << m.bit_length())[-k:] for x in values if (k := _free(x, m)))
        packed = np.packbits(np.frombuffer(free.encode(), np.uint8) & 1)
        octets[row, : len(packed)], lengths[row] = packed, len(free)
    return Bits(_to_words(octets), lengths)


def _free(x: int, m: int) -> int:
    """The highest bit in which x differs from m tells its part; the bits below it are free."""
    return (x ^ m).bit_length() - 1


@kernel
def _pack(values: np.ndarray, m: np.uint64, words: np.ndarray) -> np.ndarray:
    lengths = np.zeros(len(values), np.int64)
    for row in range(len(values)):
        word, used, full = np.uint64(0), 0, 0
        for x in values[row]:
            free = 63 - leading_zeros(x ^ m)
            top = (x << np.uint64(1)) << np.uint64(63 - free)
            word |= top >> np.uint64(used)
            used += free
            if used >= 64:
                words[row, full] = word
                full += 1
                used -= 64
                word = top << np.uint64(free - used)
        if used:
            words[row, full] = word
        lengths[row] = 64 * full + used
    return lengths


@kernel
def _copy(target: np.ndarray, to: int, source: np.ndarray, start: int, count: int) -> None:
    while count > 0:
        take = min(count, 64 - (to & 63))
        index, shift = start >> 6, start & 63
        word = source[index] << np.uint64(shift)
        if shift + take > 64:
            word |= source[index + 1] >> np.uint64(64 - shift)
        word = word >> np.uint64(64 - take) << np.uint64(64 - take)
        target[to >> 6] |= word >> np.uint64(to & 63)
        to, start, count = to + take, start + take, count - take


@kernel
def _cut(rows: np.ndarray, source: np.ndarray, size: int, stride: int) -> None:
    for row in range(len(rows)):
        _copy(rows[row], np.int64(0), source, row * stride, size)
