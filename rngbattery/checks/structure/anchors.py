"""Anchors: places where the data meets a rare condition, so that a copy has them too.

An anchor is a row of three uint64: the two words of the fingerprint of the values that start there,
and its place, counted from 1. A table of anchors is indexed by fingerprint, and place 0 is empty.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rngbattery.kernels.intrinsics import trailing_zeros
from rngbattery.kernels.jit import kernel
from rngbattery.kernels.vectors import prefetch

_BITS_AN_ANCHOR = 2048
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


@cache
def spacing(m: int) -> int:
    """About how many values lie between two anchors."""
    return math.ceil(_BITS_AN_ANCHOR / math.log2(m))


@cache
def span(m: int) -> int:
    """Values in a fingerprint. Each half has 64 bits or more, and is kept modulo 2^64."""
    half = 1
    while m**half < 2**64:
        half += 1
    return 2 * half


def anchors_of(values: np.ndarray, m: int, offset: int) -> np.ndarray:
    """In order of place. Degenerate data could have far too many, and gives only its first."""
    steps = max(round(math.log(spacing(m), m)), 1)
    width = max(m // spacing(m), 1) if steps == 1 else 1
    base, half = np.uint64(m % 2**64), np.uint64(span(m) // 2)
    found = np.empty((64 + 2 * len(values) // spacing(m), 3), np.uint64)
    low, width = values.dtype.type(m // 3), values.dtype.type(width)
    values, marked = np.ascontiguousarray(values), np.empty((256, 2), np.uint64)
    count = _scan(values, low, width, steps, base, half, offset, marked, found)
    return found[:count]


def file(table: np.ndarray, anchors: np.ndarray, newest: bool) -> np.ndarray:
    """Enter anchors in a table, and return the places (earlier, later) of those already there.

    A slot keeps its newest anchor, or else its least fingerprint: a fair sample of all time.
    """
    pairs = np.empty((len(anchors), 2), np.uint64)
    return pairs[: _file(table, anchors, 65 - len(table).bit_length(), newest, pairs)]


@intrinsic
def _marks(context: Any, values: Any, start: Any, low: Any, width: Any) -> Any:
    """Bit i says whether low ≤ values[start + i] < low + width, for 64 values in vector steps."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(args[2].type, 64)
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        pointer = builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())
        blank, first = ir.Constant(vector, None), ir.Constant(ir.IntType(32), 0)
        spread = ir.Constant(ir.VectorType(first.type, 64), None)
        lows, widths = (
            builder.shuffle_vector(builder.insert_element(blank, x, first), blank, spread)
            for x in args[2:]
        )
        inside = builder.icmp_unsigned(
            "<", builder.sub(builder.load(pointer, align=1), lows), widths
        )
        return builder.bitcast(inside, ir.IntType(64))

    return types.uint64(values, types.intp, values.dtype, values.dtype), emit


@kernel
def _scan(
    values: np.ndarray,
    low: int,
    width: int,
    steps: int,
    base: np.uint64,
    half: np.uint64,
    offset: int,
    marked: np.ndarray,
    found: np.ndarray,
) -> int:
    """An anchor has `steps` values in a row within a narrow interval. The marks of a tile are
    collected first, since a branch on each would be mispredicted."""
    count, end = 0, len(values) - 2 * int(np.int64(half)) - 62
    for tile in range(0, end, 64 * len(marked)):
        filled = np.uint64(0)
        for start in range(tile, min(tile + 64 * len(marked), end), 64):
            marks = _marks(values, start, low, width)
            for step in range(1, steps):
                marks &= _marks(values, start + step, low, width)
            marked[filled, 0], marked[filled, 1] = marks, start
            filled += np.uint64(marks != 0)
        for entry in range(filled):
            marks = marked[entry, 0]
            while marks and count < len(found):
                place = marked[entry, 1] + np.uint64(trailing_zeros(marks))
                marks &= marks - np.uint64(1)
                first = second = np.uint64(0)
                for i in range(half):
                    first = first * base + np.uint64(values[place + i])
                    second = second * base + np.uint64(values[place + half + i])
                found[count, 0] = (first + second * _SCATTER) * _SCATTER  # one to one for a second
                found[count, 1], found[count, 2] = second, place + np.uint64(offset + 1)
                count += 1
    return count


@kernel
def _file(
    table: np.ndarray, anchors: np.ndarray, shift: int, newest: bool, pairs: np.ndarray
) -> int:
    count = 0
    for i in range(len(anchors)):
        coming = anchors[min(i + 8, len(anchors) - 1), 0] >> np.uint64(shift)
        prefetch(table, 3 * np.int64(coming) + 1)
        key, rest, place = anchors[i, 0], anchors[i, 1], anchors[i, 2]
        slot = key >> np.uint64(shift)
        held, where = table[slot, 0], table[slot, 2]
        if held == key and table[slot, 1] == rest and 0 < where < place:
            pairs[count, 0], pairs[count, 1] = where, place
            count += 1
        if (place != 0) & (newest | (where == 0) | (key < held)):
            table[slot, 0], table[slot, 1], table[slot, 2] = key, rest, place
    return count
