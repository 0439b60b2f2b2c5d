"""Power spectra in float32, by the four-step method.

The sequence is laid out as a matrix and transformed along each axis in turn. Both ways here give
the powers as a matrix whose entry [a, b] lies at the frequency `offsets`[a] + `starts`[b]. Only
offsets up to half the height are given, 0 first, since frequencies k and n − k have equal powers.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from rngbattery.kernels.jit import kernel
from rngbattery.kernels.lanes import conjugate, load, partwise, splat, store, times_i

_WIDTH = 16
_CACHED_ROWS = 4096
_COS_1, _COS_2 = math.cos(0.4 * math.pi), math.cos(0.8 * math.pi)
_SIN_1, _SIN_2 = math.sin(0.4 * math.pi), math.sin(0.8 * math.pi)


def roots(steps: np.ndarray | int, count: int, n: int) -> np.ndarray:
    """exp(−2πi·step·j/n) for j below `count`, along a new last axis."""
    return np.exp(-2j * np.pi / n * (np.multiply.outer(steps % n, np.arange(count)) % n))


class AnyLength:
    """SciPy along both axes, where it can use vector instructions and stay in the cache."""

    def __init__(self, n: int) -> None:
        self.height = next(d for d in range(math.isqrt(n // 8), 0, -1) if n % d == 0)
        self.offsets, self.starts = np.arange(self.height // 2 + 1), np.arange(0, n, self.height)
        self._twiddles = np.empty((len(self.offsets), len(self.starts)), np.complex64)
        for a, row in enumerate(self._twiddles):
            row[:] = roots(a, len(row), n)

    def powers(self, signs: np.ndarray, out: np.ndarray) -> None:
        from scipy import fft  # a run that needs only round lengths starts sooner

        columns = fft.rfft(signs.reshape(self.height, -1), axis=0)
        columns *= self._twiddles
        np.square(np.abs(fft.fft(columns, overwrite_x=True), out=out), out=out)


class Columns:
    """Eight complex columns of the height 2^i·5^j, as `lanes` lays them out."""

    def __init__(self, height: int) -> None:
        radices = _radices(height)
        self._passes = np.array(list(_passes(radices, 0, height)))
        self._roots = roots(1, height, height).astype(np.complex64)
        places = np.arange(height).reshape(radices).T.ravel()
        self.frequencies = own = np.argsort(places[: height // 2 + 1])
        """Those up to half the height, in the order of their rows."""
        self.pairs = np.column_stack([places[own], places[-own]]).astype(np.int32)
        """The rows of each of those, and of its negative."""

    def transform(self, rows: np.ndarray) -> None:
        """In place."""
        _down(rows.reshape(-1), self._passes, self._roots)


class RoundLength:
    """Four times as fast, for n = 16·2^i·5^j. Sixteen real columns travel as eight complex ones."""

    def __init__(self, n: int) -> None:
        self.height = n // _WIDTH
        self._columns = Columns(self.height)
        self.starts = self.height * np.arange(_WIDTH).reshape(-1, 2).T.ravel()
        self.offsets = self._columns.frequencies
        turns = np.vander(np.exp(-2j * np.pi / n * self.offsets), 9, increasing=True)
        self._tables = (
            self._columns.pairs,
            _as_lanes(turns[:, :8]) / 2,
            turns[:, 8].astype(np.complex64),
            _as_lanes(roots(np.arange(8), _WIDTH, _WIDTH).reshape(8, 8, 2).transpose(2, 0, 1)),
        )

    def powers(self, signs: np.ndarray, out: np.ndarray) -> None:
        self._columns.transform(signs)
        _across(signs, *self._tables, np.empty((2, _WIDTH), np.float32), out)


@lru_cache(maxsize=2)
def transform_for(n: int) -> AnyLength | RoundLength:
    return RoundLength(n) if _WIDTH * math.prod(_radices(n // _WIDTH)) == n else AnyLength(n)


_for_segments = lru_cache(maxsize=8)(RoundLength)
"""Segments are short, and a battery takes turns with several sizes."""


def summed_powers(segments: np.ndarray) -> np.ndarray:
    """At the frequencies 0 to n/2, for rows of a round length n above 16. It overwrites them."""
    transform = _for_segments(segments.shape[1])
    total, powers = np.empty((2, len(transform.offsets), _WIDTH), np.float32)
    transform.powers(segments[0], total)
    for segment in segments[1:]:
        transform.powers(segment, powers)
        total += powers
    rows, height = np.empty_like(transform.offsets), transform.height
    rows[transform.offsets] = np.arange(len(rows))
    by_start = total.take(rows, axis=0).reshape(-1, 2, _WIDTH // 2).T
    in_order = np.empty(_WIDTH // 2 * height + 1, np.float32)
    stretches, in_order[-1] = in_order[:-1].reshape(4, 2, height), by_start[4, 0, 0]
    stretches[..., : len(rows)] = by_start[:4]
    stretches[..., : -len(rows) : -1] = by_start[:3:-1, ::-1, 1:]  # n − k has the power of k
    return in_order


def aligned(size: int) -> np.ndarray:
    """Floats that start on a cache line."""
    spare = np.empty(size + _WIDTH, np.float32)
    return spare[-spare.ctypes.data % 64 // 4 :][:size]


def _radices(height: int) -> list[int]:
    twos, fives = (sum(height % p**k == 0 for k in range(1, height.bit_length())) for p in (2, 5))
    return [4] * (twos // 2) + [2] * (twos % 2) + [5] * fives


def _passes(radices: list[int], start: int, size: int) -> Iterator[tuple[int, int, int, int]]:
    """(radix, span, start, stop), depth first, so that a part is finished within the cache."""
    span = size
    for done, radix in enumerate(radices, 1):
        yield radix, span, start, start + size
        span //= radix
        if size > _CACHED_ROWS:
            for part in range(start, start + size, span):
                yield from _passes(radices[done:], part, span)
            return


def _as_lanes(numbers: np.ndarray) -> np.ndarray:
    parts = np.concatenate([numbers.real, numbers.imag], axis=-1, dtype=np.float32)
    return np.ascontiguousarray(parts.reshape(-1, _WIDTH))


@kernel
def _down(rows: np.ndarray, passes: np.ndarray, roots: np.ndarray) -> None:
    """Transform the columns in place, by decimation in frequency: the digits come out reversed."""
    cos_1, cos_2 = splat(_COS_1, _COS_1), splat(_COS_2, _COS_2)
    sin_1, sin_2 = splat(_SIN_1, _SIN_1), splat(_SIN_2, _SIN_2)
    for step in passes:
        radix, span = step[0], step[1]
        groups, gap = len(roots) // span, span // radix
        for first in range(step[2], step[3], span):
            for j in range(gap):
                i, turn = first + j, np.uint64(j * groups)
                w1, x0, x1 = roots[turn], load(rows, i), load(rows, i + gap)
                if radix == 2:
                    store(rows, i, x0 + x1)
                    store(rows, i + gap, (x0 - x1) * splat(w1.real, w1.imag))
                    continue
                x2, x3 = load(rows, i + 2 * gap), load(rows, i + 3 * gap)
                w2, w3 = roots[turn + turn], roots[np.uint64(3) * turn]
                if radix == 4:
                    evens, odds, apart, turned = x0 + x2, x1 + x3, x0 - x2, times_i(x1 - x3)
                    store(rows, i, evens + odds)
                    store(rows, i + gap, (apart - turned) * splat(w1.real, w1.imag))
                    store(rows, i + 2 * gap, (evens - odds) * splat(w2.real, w2.imag))
                    store(rows, i + 3 * gap, (apart + turned) * splat(w3.real, w3.imag))
                    continue
                x4, w4 = load(rows, i + 4 * gap), roots[np.uint64(4) * turn]
                outer, inner, wide, narrow = x1 + x4, x2 + x3, x1 - x4, x2 - x3
                even_1 = x0 + partwise(outer, cos_1) + partwise(inner, cos_2)
                even_2 = x0 + partwise(outer, cos_2) + partwise(inner, cos_1)
                odd_1 = times_i(partwise(wide, sin_1) + partwise(narrow, sin_2))
                odd_2 = times_i(partwise(wide, sin_2) - partwise(narrow, sin_1))
                store(rows, i, x0 + outer + inner)
                store(rows, i + gap, (even_1 - odd_1) * splat(w1.real, w1.imag))
                store(rows, i + 2 * gap, (even_2 - odd_2) * splat(w2.real, w2.imag))
                store(rows, i + 3 * gap, (even_2 + odd_2) * splat(w3.real, w3.imag))
                store(rows, i + 4 * gap, (even_1 + odd_1) * splat(w4.real, w4.imag))


@kernel
def _across(
    rows: np.ndarray,
    places: np.ndarray,
    twiddles: np.ndarray,
    halfway: np.ndarray,
    across: np.ndarray,
    pair: np.ndarray,
    powers: np.ndarray,
) -> None:
    """Part each complex column into its two real ones, and transform along the rows."""
    for a in range(len(powers)):
        here, mirrored = load(rows, places[a, 0]), conjugate(load(rows, places[a, 1]))
        left = here + mirrored
        right = times_i(mirrored - here) * splat(halfway[a].real, halfway[a].imag)
        store(pair, 0, (left + right) * load(twiddles, a))
        store(pair, 1, (left - right) * load(twiddles, a))
        even = odd = splat(0, 0)
        for lane in range(8):
            even = even + splat(pair[0, lane], pair[0, lane + 8]) * load(across, lane)
            odd = odd + splat(pair[1, lane], pair[1, lane + 8]) * load(across, lane + 8)
        real = splat(1, 0)
        evens, odds = partwise(even * conjugate(even), real), partwise(odd * conjugate(odd), real)
        store(powers, a, evens + times_i(odds))
