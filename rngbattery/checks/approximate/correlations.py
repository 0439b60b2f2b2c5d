"""The correlation of a stream of bits with itself, at every lag of a segment.

Each two bits are taken as one complex number z. From its transform Z, the products Z[k]·Z[k]* and
Z[k]·Z[−k] together hold the correlations from even places and from odd ones.
"""

import numpy as np

from rngbattery.kernels.jit import kernel
from rngbattery.kernels.lanes import conjugate, load, store
from rngbattery.stats.fourier import Columns, aligned

_SEGMENT, _LANES = 2**17, 8
_FEW = 32
"""Segments. On so few, loading the kernels would take longer than they save."""
_MASKS = (1 << np.add.outer(np.arange(8)[::-1], 8 * np.arange(_LANES)).astype(np.uint64)).ravel()
"""In a cell with a byte of each lane: the highest bit of each, then the next, and so on."""


def correlations(cells: np.ndarray) -> np.ndarray:
    """By lag, in standard deviations, for bits read from the highest. Segments wrap around. The
    second row has the signs of odd places turned."""
    size = min(_SEGMENT, 1 << (8 * len(cells)).bit_length() - 1)
    segments = cells[: len(cells) - len(cells) % (size // 64)].reshape(-1, size // 64)
    octets = segments.astype(">u8").view(np.uint8)
    own, mirrored = np.fft.ifft((_products if len(octets) <= _FEW else _in_lanes)(octets))
    from_even = np.column_stack([own.real + mirrored.real, mirrored.imag + own.imag])
    from_odd = np.column_stack([own.real - mirrored.real, np.roll(mirrored.imag - own.imag, -1)])
    both = np.array([from_even + from_odd, from_even - from_odd]).reshape(2, -1)
    return 2 * both / np.sqrt(64 * segments.size)


def _products(octets: np.ndarray) -> np.ndarray:
    """Both products by frequency, summed over the segments."""
    from scipy import fft  # a run that is too short for this starts sooner

    spectra = fft.fft((np.unpackbits(octets, 1) - np.float32(0.5)).view(np.complex64))
    others = spectra.conj(), np.roll(spectra[:, ::-1], 1, axis=1)
    return np.array([(spectra * other).sum(axis=0) for other in others], complex)


def _in_lanes(octets: np.ndarray) -> np.ndarray:
    """The same, for eight segments at a time."""
    height = 4 * octets.shape[1]
    columns, rows = Columns(height), aligned(2 * _LANES * height)
    sums = np.zeros((len(columns.pairs), 3, 2, _LANES), np.float32)
    for start in range(0, len(octets), _LANES):
        batch, lanes = octets[start : start + _LANES], np.zeros((height // 4, _LANES), np.uint8)
        lanes[:, : len(batch)] = batch.T
        halves = np.tile(np.arange(_LANES) < len(batch), 8) * np.float32(0.5)
        _spread(lanes.view("<u8").ravel(), halves, rows.reshape(-1, 64))
        columns.transform(rows)
        _add_products(rows, columns.pairs, sums)
    own, opposite, mirrored = (np.einsum("kpcl->kpc", sums).view(np.complex64)[..., 0]).T
    products = np.empty((2, height), complex)
    products[:, columns.frequencies] = own, mirrored
    products[:, -columns.frequencies] = opposite, mirrored
    return products


@kernel
def _spread(cells: np.ndarray, halves: np.ndarray, signs: np.ndarray) -> None:
    """Each bit becomes ±½, or 0 in a lane without a segment."""
    for i in range(len(cells)):
        cell, row = cells[i], signs[i]
        for j in range(len(row)):
            row[j] = halves[j] if cell & _MASKS[j] else -halves[j]


@kernel
def _add_products(rows: np.ndarray, pairs: np.ndarray, sums: np.ndarray) -> None:
    for k in range(len(pairs)):
        here, opposite = load(rows, pairs[k, 0]), load(rows, pairs[k, 1])
        store(sums, 3 * k, load(sums, 3 * k) + here * conjugate(here))
        store(sums, 3 * k + 1, load(sums, 3 * k + 1) + opposite * conjugate(opposite))
        store(sums, 3 * k + 2, load(sums, 3 * k + 2) + here * opposite)
