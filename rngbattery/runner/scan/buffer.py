"""One pass over a stream, for several readers at different positions."""

from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np
import xxhash

from rngbattery.base.memory import return_freed_memory
from rngbattery.stream.bits import Bits, cut, join, pack
from rngbattery.stream.ranges import is_power_of_two, narrowed, to_integers, width_of
from rngbattery.stream.source import Stream

CHUNK = 2**20
_KEY_BITS = 4096
_LARGE = 2**24
ALIGNED = 64
"""An array that starts at a multiple of this can be read as wider words without a copy."""


class Buffer:
    """It reads only what is asked for, and keeps it until it is released."""

    def __init__(self, stream: Stream, used: int = 0) -> None:
        self.stream, self.m = stream, stream.m
        self.used = used
        self._kept: deque[tuple[int, np.ndarray]] = deque()
        self._end = 0
        self._ended = False
        self._room = np.empty(0, np.uint8)
        """The array of which the last part is the start, while there is room in it."""

    def extent(self, stop: int) -> int:
        """`stop`, or the stream's length if that is less. Nothing counts as used."""
        while self._end < stop and not self._ended:
            wanted = min(stop - self._end, 4 * CHUNK)
            values = narrowed(self.stream.read(wanted), self.m)
            self._keep(values)
            self._end += len(values)
            self._ended = len(values) < wanted
        return min(stop, self._end)

    def _keep(self, values: np.ndarray) -> None:
        at, last = self._kept[-1] if self._kept else (0, values)
        size, room = len(last) + len(values), self._room
        if last.base is room and size <= len(room) and values.dtype == room.dtype:
            room[len(last) : size] = values
            self._kept[-1] = at, room[:size]
        else:
            self._kept.append((self._end, values))
            self._room = np.empty(0, np.uint8)

    def slices(self, start: int, stop: int) -> list[np.ndarray]:
        self.extent(stop)
        return [
            values[max(start - at, 0) : stop - at]
            for at, values in self._kept
            if at < stop and at + len(values) > start and len(values)
        ]

    def held(self, start: int, stop: int) -> Callable[[], np.ndarray]:
        """A stretch that can still be fetched after it is released. From its start on, what is
        kept becomes one array, so that the narrower windows of a look share it."""
        if len(self.slices(start, stop)) > 1:
            self.gather(start, stop)
        return partial(joined, self.slices(start, stop))

    def gather(self, start: int, stop: int) -> None:
        """Keep a stretch that has begun in one array, also what is yet to be read of it. Each part
        is let go as soon as it is copied."""
        at, last = self._kept[-1]
        if last.base is self._room and at <= start and stop <= at + len(self._room):
            return
        first = max(start // ALIGNED * ALIGNED, self._kept[0][0])
        dtype = np.result_type(*{part.dtype for part in self.slices(first, self._end)})
        self._room = room = np.empty(max(stop, self._end) - first, dtype)
        while self._kept and self._kept[-1][0] + len(self._kept[-1][1]) > first:
            at, values = self._kept.pop()
            cut = max(first - at, 0)
            room[at + cut - first : at + len(values) - first] = values[cut:]
            if cut:
                self._kept.append((at, values[:cut]))
        self._kept.append((first, room[: self._end - first]))
        if self._kept[-1][1].nbytes >= _LARGE:
            return_freed_memory()

    def take(self, start: int, stop: int) -> np.ndarray:
        """Fewer values only at the end of the stream."""
        self.used = max(self.used, self.extent(stop))
        return joined(self.slices(start, stop))

    def release(self, position: int) -> None:
        while self._kept and self._kept[0][0] + len(self._kept[0][1]) <= position:
            self._kept.popleft()
        if position > self._end and not self._ended:
            self.stream.skip(position - self._end)
            self._end = position

    def digest(self, start: int, stop: int) -> int:
        """A hash of one chunk and its position. Their sum is the hash of the data."""
        state = xxhash.xxh3_128(seed=start // CHUNK)
        for values in self.slices(start, stop):
            state.update(_octets(values))
        return state.intdigest()

    def key(self, values: int, bits: int | None) -> int:
        """A hash of a row's first bits, however they are grouped into values."""
        width = width_of(self.m)
        head = joined(self.slices(0, min(values, -(-_KEY_BITS // width))))
        if not is_power_of_two(self.m) or width > 64:
            return xxhash.xxh3_64_intdigest(_octets(head))
        octets = to_integers(head, self.m).astype(">u8").view(np.uint8).reshape(-1, 8)
        digits = np.unpackbits(octets, axis=1)[:, 64 - width :].ravel()
        return xxhash.xxh3_64_intdigest(digits[: min(bits or _KEY_BITS, _KEY_BITS)].tobytes())


def joined(slices: list[np.ndarray]) -> np.ndarray:
    if len(slices) == 1:
        return slices[0]
    return np.concatenate(slices) if slices else np.empty(0, np.uint8)


def _octets(values: np.ndarray) -> bytes | memoryview:
    if values.dtype == object:
        return "".join(f"{value:x}," for value in values).encode()
    return values.data


class ValueReader:
    """Reads a row from its `mark` on. `found` is what a read that came up short did find."""

    def __init__(self, buffer: Buffer, mark: tuple[int, int]) -> None:
        self.buffer, self.mark, self.found = buffer, mark, 0

    def read(self, rows: int, size: int, padding: int = 0) -> np.ndarray | Bits | None:
        """Only rows of bits have `padding` between them."""
        start = self.mark[0]
        values = self.buffer.take(start, start + rows * size)
        self.mark, self.found = (start + len(values), 0), len(values)
        return values.reshape(rows, size) if self.found == rows * size else None


class BitReader(ValueReader):
    def read(self, rows: int, size: int, padding: int = 0) -> Bits | None:
        """No value is taken before it is sure to be needed, so the count of values is exact."""
        (position, spent), m = self.mark, self.buffer.m
        parts: list[tuple[Bits, int, int]] = []
        missing = wanted = rows * (size + padding) - padding
        hopeless = position + 8 * missing + 4096  # some values of an odd range give no bits
        while missing:
            count = -(-(missing + spent) // (m.bit_length() - 1))
            values = self.buffer.take(position, position + count)
            if not len(values) or position > hopeless:
                self.found = wanted - missing
                return None
            bits = pack(values[None], m)
            stop = min(int(bits.lengths[0]), spent + missing)
            parts.append((bits, spent, stop))
            position, missing, spent = position + len(values), missing - (stop - spent), 0
        if surplus := int(bits.lengths[0]) - stop:
            position, spent = position - 1, int(pack(values[None, -1:], m).lengths[0]) - surplus
        self.mark = position, spent
        return cut(join(parts), rows, size, size + padding)
