"""The forms in which the counting tests take their data. Each is exactly uniform."""

import math

import numpy as np

from rngbattery.checks.check import Skip
from rngbattery.kernels.intrinsics import popcount
from rngbattery.kernels.jit import kernel
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.digits import integers
from rngbattery.stream.ranges import is_power_of_two, width_of
from rngbattery.stream.views import High, Low, by_memory

_STRETCH = 256


def need_bits(shape: Shape) -> None:
    """Skip unless every bit of `words` is a fair coin."""
    if not is_power_of_two(shape.levels):
        raise Skip("it needs a range that is a power of two, as with `view: low-8`")


def need_words(shape: Shape) -> None:
    """Skip unless the values fill their memory."""
    if shape.m not in (2**8, 2**16, 2**32, 2**64):
        raise Skip("it needs words of 8, 16, 32 or 64 bits, as with `view: high-16`")


def words(blocks: Blocks) -> np.ndarray:
    """Values in 0..levels−1, in a narrow dtype. Of wider values, the low 64 bits."""
    return integers(Low(blocks.m, 64).apply(blocks) if blocks.m > 2**64 else blocks)


def symbols(blocks: Blocks, bits: int) -> np.ndarray:
    """Values in 0..min(m, 2^bits)−1: the high bits, or the whole value if it has no more."""
    return integers(High(blocks.m, bits).apply(blocks) if blocks.m > 1 << bits else blocks)


def packed(values: np.ndarray) -> np.ndarray:
    """The memory of each row as uint64, filled up with zeros."""
    if spare := -values.shape[1] % (8 // values.itemsize):
        values = np.pad(values, ((0, 0), (0, spare)))
    memory = np.ascontiguousarray(values).view(np.uint64)
    return memory if memory.flags.aligned else memory.copy()


def unordered_bits(blocks: Blocks) -> tuple[np.ndarray, np.ndarray]:
    """Each block's unbiased bits as uint64, in any order within a word, and their number."""
    if _fills_memory(blocks):
        return blocks.shared(
            "unordered", lambda: (packed(blocks.raw), np.full(blocks.count, blocks.shape.bits))
        )
    return blocks.bits.words, blocks.bits.lengths


def ones_in(blocks: Blocks, bits: int) -> np.ndarray:
    """The ones in each so many of the unbiased bits, a power of two from 8 on. A word of 16 bits or
    more is read from its lowest byte. Counts of 256 bits are made once, for all word sizes."""
    memory, lengths = unordered_bits(blocks)
    if bits < 64 and not _fills_memory(blocks):
        memory = memory.byteswap()
    if bits < _STRETCH:
        counts = np.bitwise_count(memory.view(f"u{min(bits, 64) // 8}"))
    elif (counts := by_memory(blocks).get("ones")) is None:
        counts = np.empty((blocks.count, memory.shape[1] // 4), np.int32)
        _count_stretches(memory, counts)
        by_memory(blocks)["ones"] = counts
    group = bits // (_STRETCH if bits >= _STRETCH else min(bits, 64))
    counts = counts[:, : lengths.max() // bits * group]
    for _ in range(width_of(group)):
        counts = counts[:, ::2] + counts[:, 1::2]
    return counts


def standardised(blocks: Blocks) -> np.ndarray:
    """Values with mean 0 and variance 1."""

    def compute() -> np.ndarray:
        levels = blocks.shape.levels
        scores = symbols(blocks, 64) - (levels - 1) / 2
        scores *= math.sqrt(12 / (levels**2 - 1))
        return scores

    return blocks.shared("standardised", compute)


def _fills_memory(blocks: Blocks) -> bool:
    return blocks.raw.dtype.kind == "u" and blocks.m == 1 << 8 * blocks.raw.itemsize


@kernel
def _count_stretches(memory: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(memory)):
        cells, ones = memory[row], counts[row]
        for i in range(len(ones)):
            a, b, c, d = cells[4 * i], cells[4 * i + 1], cells[4 * i + 2], cells[4 * i + 3]
            ones[i] = popcount(a) + popcount(b) + popcount(c) + popcount(d)
