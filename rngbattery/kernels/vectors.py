"""Steps for kernels that the compiler does not find by itself. No index is checked."""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

HEADS, LANES, SQUARES = 8, 64, 8
MOST_BYTES = 2**13 - 1
"""Of a string, so that a distance fits in 16 bits."""
_RUN = 31  # bytes whose distance fits in 8 bits
_I8, _I16, _I32 = map(ir.IntType, (8, 16, 32))


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring an entry of a contiguous array into the cache. It may lie past the end."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), _I8.as_pointer())
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _I32(0), _I32(3), _I32(1))

    return types.void(array, types.intp), emit


@intrinsic
def transpose_squares(typing: Any, cells: Any, first: Any, step: Any, rows: Any, at: Any) -> Any:
    """Make bit r of rows[j, at + s] bit j of cells[first + (64·s + r)·step], for `SQUARES` squares
    side by side. It swaps ever smaller parts of them. Both arrays are contiguous."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cells, rows = (
            context.make_array(signature.args[i])(context, builder, args[i]) for i in (0, 3)
        )
        first, step, at = args[1], args[2], args[4]
        vector = ir.VectorType(step.type, SQUARES)
        scratch = cgutils.alloca_once(builder, vector, 64)
        with cgutils.for_range(builder, step.type(64)) as loop:
            word = vector(None)
            for s in range(SQUARES):
                place = builder.mul(builder.add(loop.index, step.type(64 * s)), step)
                cell = builder.load(builder.gep(cells.data, [builder.add(first, place)]))
                word = builder.insert_element(word, cell, _I32(s))
            builder.store(word, builder.gep(scratch, [loop.index]))
        for side in (8, 1):
            with cgutils.for_range(builder, step.type(8)) as loop:
                base = builder.mul(loop.index, step.type(8 // side))
                places = [builder.add(base, step.type(side * i)) for i in range(8)]
                words = [builder.load(builder.gep(scratch, [place])) for place in places]
                for place, word in zip(places, _swapped(builder, words, side), strict=True):
                    if side > 1:
                        builder.store(word, builder.gep(scratch, [place]))
                        continue
                    place = builder.mul(place, builder.extract_value(rows.shape, 1))
                    target = builder.gep(rows.data, [builder.add(place, at)])
                    builder.store(word, builder.bitcast(target, vector.as_pointer()), align=8)

    return types.void(cells, types.intp, types.intp, rows, types.intp), emit


def _swapped(builder: Any, words: list[Any], side: int) -> list[Any]:
    """Eight words as a square of parts of `side` bits, transposed."""
    for apart in (4, 2, 1):
        shift = words[0].type(apart * side)
        mask = words[0].type(sum(1 << bit for bit in range(64) if not bit & apart * side))
        for i in (i for i in range(8) if not i & apart):
            upper, lower = words[i], words[i + apart]
            moved = builder.and_(builder.xor(builder.lshr(upper, shift), lower), mask)
            words[i] = builder.xor(upper, builder.shl(moved, shift))
            words[i + apart] = builder.xor(lower, moved)
    return words


@intrinsic
def mark_outliers(typing: Any, heads: Any, tile: Any, low: Any, high: Any, marks: Any) -> Any:
    """Set bit j of marks[i] unless low < d < high, where d is the Hamming distance between the
    bytes heads[i] and tile[:, j]. There are `HEADS` heads, and `LANES` columns in a tile. Each
    byte of a head fills a uint32 four times over, which a load can spread at no cost."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        heads, tile, marks = (
            context.make_array(signature.args[i])(context, builder, args[i]) for i in (0, 1, 4)
        )
        # Eight sums must fit in the registers, so narrower ones take half a tile at a time.
        width, distance = (32, _by_table) if has_only_shuffles(context) else (LANES, _by_count)
        shorts, mask = ir.VectorType(_I16, width), ir.IntType(width)
        low, high = (_spread(builder, builder.trunc(limit, _I16), width) for limit in args[2:4])
        for part in range(LANES // width):
            totals = _distances(builder, heads, tile, part, shorts, partial(distance, context))
            for i, total in enumerate(totals):
                outside = builder.or_(
                    builder.icmp_unsigned("<=", total, low),
                    builder.icmp_unsigned(">=", total, high),
                )
                target = builder.bitcast(builder.gep(marks.data, [_I32(i)]), mask.as_pointer())
                builder.store(builder.bitcast(outside, mask), builder.gep(target, [_I32(part)]))

    return types.void(heads, tile, types.intp, types.intp, marks), emit


def _distances(builder: Any, heads: Any, tile: Any, part: int, shorts: Any, distance: Any) -> Any:
    """From each head to the columns in one part of the tile."""
    size, narrow = builder.extract_value(tile.shape, 0), ir.VectorType(_I8, shorts.count)
    rows = builder.bitcast(tile.data, ir.ArrayType(narrow, LANES // shorts.count).as_pointer())
    totals = [cgutils.alloca_once_value(builder, shorts(None)) for _ in range(HEADS)]
    with cgutils.for_range_slice(builder, size.type(0), size, size.type(_RUN)) as (start, _):
        sums = [cgutils.alloca_once_value(builder, narrow(None)) for _ in range(HEADS)]
        stop = builder.add(start, size.type(_RUN))
        stop = builder.select(builder.icmp_signed("<", stop, size), stop, size)
        with cgutils.for_range(builder, stop, start) as loop:
            lanes = builder.load(builder.gep(rows, [loop.index, _I32(part)]), align=1)
            for i, total in enumerate(sums):
                place = builder.add(builder.mul(size, size.type(i)), loop.index)
                fourfold = builder.load(builder.gep(heads.data, [place]))
                _add(builder, total, distance(builder, fourfold, lanes))
        for total, run in zip(totals, sums, strict=True):
            _add(builder, total, builder.zext(builder.load(run), shorts))
    return [builder.load(total) for total in totals]


def has_only_shuffles(context: Any) -> bool:
    """Whether the processor has AVX2, but no vector instruction that counts the ones of bytes."""
    features = context.codegen().magic_tuple()[2].split(",")
    return "+avx2" in features and "+avx512bitalg" not in features


def _by_count(context: Any, builder: Any, fourfold: Any, lanes: Any) -> Any:
    apart = builder.xor(builder.bitcast(_spread(builder, fourfold, LANES // 4), lanes.type), lanes)
    return _call(builder, f"llvm.ctpop.v{LANES}i8", lanes.type, apart)


def _by_table(context: Any, builder: Any, fourfold: Any, lanes: Any) -> Any:
    """Each half of the byte picks a table of its distances from all 16 halves. One shuffle then
    looks up every lane, which takes under half the instructions of an xor and a count."""
    halves = np.column_stack([np.arange(256) % 16, np.arange(256) // 16])
    tables = np.bitwise_count(halves[..., None] ^ np.arange(16)).astype(np.uint8)
    data = context.insert_const_bytes(builder.module, tables.tobytes(), "half distances")
    rows = builder.bitcast(data, ir.ArrayType(ir.VectorType(_I8, 16), 2).as_pointer())
    twice, found = ir.VectorType(_I32, 32)([*range(16)] * 2), []
    octets, octet = lanes.type, builder.and_(fourfold, _I32(255))
    for i, half in enumerate((builder.and_(lanes, octets(15)), builder.lshr(lanes, octets(4)))):
        table = builder.load(builder.gep(rows, [octet, _I32(i)]), align=1)
        table = builder.shuffle_vector(table, table, twice)
        found.append(_call(builder, "llvm.x86.avx2.pshuf.b", octets, table, half))
    return builder.add(*found)


def _add(builder: Any, total: Any, more: Any) -> None:
    builder.store(builder.add(builder.load(total), more), total)


def _spread(builder: Any, number: Any, count: int) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, count)(None), number, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, count)(None))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
