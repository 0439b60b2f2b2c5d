"""Counting the low peaks of a ±1 sequence's spectrum: exactly, at the cost of a float32 transform.

The few peaks that rounding could have moved across the threshold are summed again in float64.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from rngbattery.kernels.jit import kernel
from rngbattery.stats.fourier import aligned, transform_for

_SIGNS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1) * np.float32(2) - 1
_SHORT = 2**16
_MOST_DOUBTS = 256
_SPAN = 512


def low_peaks(words: np.ndarray, n: int, threshold: float) -> np.ndarray:
    """For each row of n packed bits, how many of its first n // 2 moduli are below `threshold`."""
    rows = words.astype(">u8").view(np.uint8)
    if n < _SHORT:
        return np.concatenate([_in_float64(part, n, threshold) for part in _batches(rows, n)])
    transform = transform_for(n)
    signs = aligned(8 * rows.shape[1])
    powers = np.empty((len(transform.offsets), len(transform.starts)), np.float32)
    counts = []
    for octets in rows:
        _SIGNS.take(octets, axis=0, out=signs.reshape(-1, 8), mode="clip")
        transform.powers(signs[:n], powers)
        counts.append(_count(powers, octets, n, threshold))
    return np.array(counts)


def _batches(rows: np.ndarray, n: int) -> list[np.ndarray]:
    return np.array_split(rows, -(-len(rows) * n // (2 * _SHORT)))


def _in_float64(octets: np.ndarray, n: int, threshold: float) -> np.ndarray:
    signs = np.unpackbits(octets, axis=-1, count=n) * 2.0 - 1.0
    return (np.abs(fft.rfft(signs)[..., : n // 2]) < threshold).sum(axis=-1)


def _count(powers: np.ndarray, octets: np.ndarray, n: int, threshold: float) -> int:
    transform = transform_for(n)
    offsets, starts = transform.offsets, transform.starts
    lows = _settle(powers.ravel(), offsets, starts, octets, n, threshold)
    if lows < 0:
        return int(_in_float64(octets, n, threshold))

    # Among all n peaks, most rows stand for two, and so do the peaks but the first and middle one.
    single, middle = _landmarks(n)
    limit = threshold**2
    total = 2 * lows - np.count_nonzero(powers[single] < limit) + int(powers[0, 0] < limit)
    return (total - (1 + n % 2) * int(powers[middle] < limit)) // 2


@lru_cache(maxsize=2)
def _landmarks(n: int) -> tuple[np.ndarray, tuple[int, int]]:
    """The rows of powers that mirror themselves, and the place of frequency n // 2."""
    transform = transform_for(n)
    offsets, offset = transform.offsets, n // 2 % transform.height
    middle = int(np.argmax(offsets == offset)), int(np.argmax(transform.starts == n // 2 - offset))
    return np.flatnonzero(2 * offsets % transform.height == 0), middle


@kernel
def _settle(
    powers: np.ndarray,
    offsets: np.ndarray,
    starts: np.ndarray,
    octets: np.ndarray,
    n: int,
    threshold: float,
) -> int:
    """Move each doubtful power clear of the threshold. Return the low ones' number, or −1 if too
    many are in doubt."""
    highest = np.int32(0)
    for pattern in powers.view(np.int32):  # ordered as the floats are, and the loop vectorises
        highest = max(highest, pattern)
    # Rounding errors are near 2e-7·√n, and grow with the highest peak.
    margin = 3e-6 * math.sqrt(n) + 3e-7 * math.sqrt(np.int32(highest).view(np.float32))
    surely, perhaps = np.float32((threshold - margin) ** 2), np.float32((threshold + margin) ** 2)
    lows = doubts = 0
    for first in range(0, len(powers), _SPAN):
        part, least, most = powers[first : first + _SPAN], 0, 0
        for i in range(len(part)):
            least, most = least + (part[i] < surely), most + (part[i] < perhaps)
        lows, doubts = lows + least, doubts + most - least
        if doubts > _MOST_DOUBTS:
            return -1
        for i in range(len(part) if most > least else 0):
            if surely <= part[i] < perhaps:
                a, b = divmod(first + i, len(starts))
                low = _modulus(octets, n, offsets[a] + starts[b]) < threshold
                lows, part[i] = lows + low, 0 if low else 2 * perhaps
    return lows


@kernel
def _modulus(octets: np.ndarray, n: int, frequency: int) -> float:
    """One peak in float64. Summing 2·bit in place of ±1 changes only frequency 0."""
    by_octet, by_place = np.empty(256, np.complex128), np.empty(_SPAN, np.complex128)
    by_octet[0] = 0
    for digit in range(8):
        for lower in range(1 << digit):
            by_octet[lower + (1 << digit)] = by_octet[lower] + _root(frequency * (7 - digit), n)
    for place in range(_SPAN):
        by_place[place] = _root(8 * frequency * place, n)
    total = 0j
    for first in range(0, len(octets), _SPAN):
        part = 0j
        for place in range(min(_SPAN, len(octets) - first)):
            part += by_octet[octets[np.uint64(first + place)]] * by_place[place]
        total += part * _root(8 * frequency * first, n)
    return abs(2 * total - (0 if frequency else n))


@kernel
def _root(turns: int, n: int) -> complex:
    angle = -2 * math.pi * (turns % n) / n
    return complex(math.cos(angle), math.sin(angle))
