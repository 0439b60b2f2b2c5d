"""Making values wider or narrower, without bias."""

import numpy as np

from rngbattery.base.shortcut import Shortcut
from rngbattery.kernels.jit import kernel
from rngbattery.stream.blocks import Blocks
from rngbattery.stream.ranges import is_power_of_two, width_of

_NARROWING = Shortcut(after=2**23)


def integers(blocks: Blocks) -> np.ndarray:
    """The values in the stream's own dtype, or as uint64 if it holds floats."""
    return blocks.values if blocks.raw.dtype.kind == "f" else blocks.raw


def join(values: np.ndarray, m: int, count: int) -> np.ndarray:
    """Each `count` values of a row as the digits of one number, the first most significant."""
    if count == 1:
        return values
    digits = values[:, : values.shape[1] // count * count]
    if m == 2 and count % 8 == 0:
        return join(np.packbits(digits.astype(np.uint8, copy=False), axis=1), 256, count // 8)
    dtype = np.min_scalar_type(m**count - 1)
    if m == 256 and count == dtype.itemsize:
        return np.ascontiguousarray(digits, np.uint8).view(f">u{count}").astype(dtype)
    numbers = digits[:, ::count].astype(dtype)
    for place in range(1, count):
        numbers *= dtype.type(m)
        np.add(numbers, digits[:, place::count], out=numbers, casting="unsafe", dtype=dtype)
    return numbers


def paired(fields: np.ndarray, width: int) -> np.ndarray:
    """Each two bytes, of which only the low `width` bits are used, as one: the first is lowest."""
    pairs = fields.view("<u2")
    if not _NARROWING.pays(pairs.size):
        return (pairs | pairs >> 8 - width).astype(np.uint8)
    octets = np.empty(pairs.shape, np.uint8)
    _pair(pairs.ravel(), np.uint8(1 << width), octets.ravel())
    return octets


def narrow(blocks: Blocks, bits: int, high: bool) -> np.ndarray:
    """The low or high bits of each value."""
    return coarsen(blocks, 1 << bits, high)


def coarsen(blocks: Blocks, levels: int, high: bool) -> np.ndarray:
    """Each value's remainder by `levels`, or which of so many equal parts of the range holds it.
    There must be no more levels than values in the range.

    Where the range is no multiple of the levels, the few values at its top would bias the result.
    They are replaced by random ones.
    """
    values = integers(blocks)
    share, spare = divmod(blocks.m, levels)
    if (share, spare) == (1, 0):
        return values
    dtype = np.min_scalar_type(levels - 1)
    in_bits = is_power_of_two(blocks.m) and is_power_of_two(levels)
    if in_bits and levels <= 256 < blocks.m <= 2**64 and _NARROWING.pays(values.size):
        coarse = np.empty(values.shape, np.uint8)
        _field(values.ravel(), width_of(share) * high, levels - 1, coarse.ravel())
    elif not high and 255 % levels == 0 and blocks.m <= 2**64 and _NARROWING.pays(values.size):
        coarse = np.empty(values.shape, np.uint8)
        _cast_out(values.ravel(), levels, coarse.ravel())
    elif high and is_power_of_two(share):
        coarse = values >> width_of(share)
    elif high:
        coarse = np.minimum(values // share, levels - 1)
    elif is_power_of_two(levels):
        coarse = values & (levels - 1)
    else:
        coarse = values - values // levels * levels  # NumPy vectorises // but not %
    coarse = coarse.astype(dtype, copy=False)
    if spare and (left_over := values >= share * levels).any():
        ties = blocks.place.ties("left over")
        coarse[left_over] = ties.integers(0, levels, np.count_nonzero(left_over), dtype)
    return coarse


@kernel
def _field(values: np.ndarray, shift: int, mask: int, fields: np.ndarray) -> None:
    """NumPy narrows integers one at a time."""
    for i in range(len(values)):
        fields[i] = values[i] >> np.uint8(shift & 63) & np.uint8(mask)


@kernel
def _cast_out(values: np.ndarray, divisor: int, remainders: np.ndarray) -> None:
    """Modulo a divisor of 255, a value equals the sum of its bytes."""
    even, inverse = np.uint64(0x00FF00FF00FF00FF), np.uint32(2**22 // divisor + 1)
    for i in range(len(values)):
        pairs = (np.uint64(values[i]) & even) + (np.uint64(values[i]) >> np.uint64(8) & even)
        fours = np.uint32(pairs + (pairs >> np.uint64(32)))
        total = np.uint32(np.uint16(fours + (fours >> np.uint32(16))))
        remainders[i] = total - np.uint32(np.uint32(total * inverse) >> np.uint32(22)) * divisor


@kernel
def _pair(pairs: np.ndarray, scale: np.uint8, octets: np.ndarray) -> None:
    for i in range(len(pairs)):
        octets[i] = np.uint8(pairs[i]) + np.uint8(pairs[i] >> np.uint8(8)) * scale
