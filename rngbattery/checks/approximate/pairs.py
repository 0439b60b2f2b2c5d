"""Pairs of places in a stream whose words agree in some bits, and how the words around them differ.

Places are counted in cells of 64 bits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rngbattery.base.memory import return_freed_memory
from rngbattery.kernels.jit import kernel
from rngbattery.kernels.vectors import prefetch

_PLACE_BITS = 24
_BUCKET_BITS = 15
"""So many entries, and a table for them, stay in the cache."""
_TILE, _LARGE = 1024, 2**22
_AHEAD = 16
"""Entries, or pairs, by which memory is asked for before it is used."""


@dataclass(frozen=True)
class Key:
    """Two places match if `bits` bits, from bit `shift` up, agree in `words` words from there on,
    and their distance is a multiple of 2^`period` cells. Without words, they are even and
    differ in bit `period` alone, as the inputs of a hashed counter then do."""

    width: int
    words: int
    bits: int
    shift: int
    period: int
    density: int = 1
    """It is meant to give so many times the usual number of pairs."""

    @property
    def margin(self) -> int:
        """The cells that are examined on either side of the key."""
        return 0 if not self.words else 2 if self.width == 64 else 1

    @cached_property
    def masks(self) -> np.ndarray:
        """The key's bits in each of the cells that are examined."""
        cells = -(-self.words * self.width // 64) + 2 * self.margin or 2
        masks = np.zeros(cells, np.uint64)
        inner = masks[self.margin :].view(f"u{self.width // 8}")
        inner[: self.words] = ((1 << self.bits) - 1) << self.shift
        return masks


class Matcher:
    """Finds about `wanted` pairs among `cells` for each key, in memory that it reuses. The first
    cell has the place `first`. It takes over the memory of `host`, which has no fewer cells."""

    def __init__(
        self, cells: np.ndarray, wanted: int, first: int = 0, host: "Matcher | None" = None
    ) -> None:
        self.cells, self.wanted, self.first = cells, wanted, first
        self._bucket_bits = max((len(cells) - 1).bit_length() - _BUCKET_BITS, 1)
        self._host = host
        self.used = self.spare = cells[:0]
        """The memory of the last rows, and what they left free."""

    @cached_property
    def _entries(self) -> np.ndarray:
        """A row for each bucket, which ideal data never fills."""
        room = (len(self.cells) >> self._bucket_bits) * 33 // 32 + 2 * _TILE
        if self._host:
            return self._host._entries.ravel()[: room << self._bucket_bits].reshape(-1, room)
        if len(self.cells) > _LARGE:
            return_freed_memory()
        return np.empty((1 << self._bucket_bits, room), np.uint64)

    def apart(self, key: Key) -> tuple[np.ndarray, np.ndarray]:
        """The xors and the differences of the words around the two places of each pair, a row of
        cells a pair. They last until the next call."""
        places, memory = self.places(key), self._entries.ravel()
        size = 2 * len(places) * len(key.masks)
        self.used = memory[:size] if size <= len(memory) else np.empty(size, np.uint64)
        rows, self.spare = self.used.reshape(2, -1, len(key.masks)), memory[size:]
        tops = sum(1 << bit for bit in range(key.width - 1, 64, key.width))
        _compare(self.cells, places, np.uint64(tops), *rows)
        return rows[0], rows[1]

    def places(self, key: Key) -> np.ndarray:
        """Where the cells that are examined start: the earlier and the later, a row a pair."""
        return self._matches(key) if key.words else self._at_distance(key)

    def _at_distance(self, key: Key) -> np.ndarray:
        """Every xor is also one of 64-bit words, so narrower words get fewer pairs."""
        distance, count = (
            1 << key.period,
            self.wanted * key.density // (1 if key.width == 64 else 8),
        )
        first = self.first % (2 * distance)
        passed = min(first, distance)
        ranks = np.arange(0, 2 * count, 2, dtype=np.int32) + (passed + passed % 2)
        earlier = ranks + (ranks & -distance) - first
        earlier = earlier[: earlier.searchsorted(len(self.cells) - 1 - distance)]
        return np.column_stack([earlier, earlier + distance])

    def _matches(self, key: Key) -> np.ndarray:
        """How many buckets are used depends on the key's size alone, never on the data."""
        count, buckets = len(self.cells) - len(key.masks), len(self._entries)
        expected = count**2 / 2 ** (key.words * key.bits + key.period + 1)
        wanted = self.wanted * key.density
        used = min(int(buckets * wanted / expected) + 1, buckets)
        starts = np.arange(0, self._entries.size, self._entries.shape[1], dtype=np.uint64)
        ends = starts.copy()
        masks, period = key.masks[key.margin : -key.margin], np.uint64((1 << key.period) - 1)
        scratch, table = np.empty((2, _TILE), np.uint64), np.zeros(4 << _BUCKET_BITS, np.uint32)
        cells = self.cells[key.margin : key.margin + count + len(masks)]
        _distribute(cells, masks, key.bits, period, self._bucket_bits, scratch, self._entries, ends)
        places = np.empty((2 * wanted + 512, 2), np.int32)
        return places[: _pair(self._entries[:used], ends - starts, table, places)]


@kernel
def _distribute(
    cells: np.ndarray,
    masks: np.ndarray,
    bits: int,
    period: np.uint64,
    bucket_bits: int,
    scratch: np.ndarray,
    entries: np.ndarray,
    ends: np.ndarray,
) -> None:
    """An entry is a hash of the key, above the place. Each bucket stays in order of place. The
    fields of successive cells are turned so that they lie side by side."""
    odd, low = np.uint64(0x9E3779B97F4A7C15), np.uint64((1 << _PLACE_BITS) - 1)
    room, memory, count = entries.shape[1], entries.ravel(), len(cells) - len(masks)
    keys, buckets = scratch[0], scratch[1]
    for start in range(0, count, _TILE):
        size = min(count - start, _TILE)
        for i in range(size):
            keys[i] = 0
        for j in range(len(masks)):
            tile, mask = cells[start + j :], masks[j]
            up, down = np.uint64(j * bits), np.uint64(-j * bits & 63)
            for i in range(size):
                fields = tile[i] & mask
                keys[i] |= fields << up | fields >> down
        for i in range(size):
            place = np.uint64(start + i)
            hashed = (keys[i] ^ keys[i] >> np.uint64(31)) + (place & period) * odd
            hashed *= np.uint64(0xD6E8FEB86659FD93)
            buckets[i] = hashed >> np.uint64(64 - bucket_bits)
            keys[i] = hashed << np.uint64(bucket_bits) & ~low | place
        for i in range(size):
            bucket = buckets[i]
            slot = ends[bucket]
            memory[slot], ends[bucket] = keys[i], slot + np.uint64(1)
            prefetch(memory, np.int64(slot) + _AHEAD)
            prefetch(cells, start + i + _TILE)
        for j in range(len(ends)):  # the next tile must fit
            ends[j] = min(ends[j], np.uint64((j + 1) * room - _TILE))


@kernel
def _pair(entries: np.ndarray, filled: np.ndarray, table: np.ndarray, places: np.ndarray) -> int:
    """Pair each entry with the one before it in its slot of a table, if their hashes are equal.
    A slot holds 16 bits of the hash above the entry's index. It is never cleared, since what other
    buckets left there points to no earlier entry with that hash."""
    low, count = np.uint64((1 << _PLACE_BITS) - 1), 0
    for bucket in range(len(entries)):
        row = entries[bucket]
        for i in range(filled[bucket]):
            prefetch(row, np.int64(i) + 8 * _AHEAD)
            entry = row[i]
            slot = entry >> np.uint64(62 - _BUCKET_BITS)
            tag = np.uint32(entry >> np.uint64(15)) & np.uint32(0xFFFF0000)
            before, table[slot] = np.uint32(table[slot] ^ tag), tag | i
            if before < i and row[before] ^ entry <= low:
                places[count, 0], places[count, 1] = row[before] & low, entry & low
                count += 1
                if count == len(places):
                    return count
    return count


@kernel
def _compare(
    cells: np.ndarray,
    places: np.ndarray,
    tops: np.uint64,
    xors: np.ndarray,
    differences: np.ndarray,
) -> None:
    """`tops` has the highest bit of each word, beyond which no borrow goes."""
    size = xors.shape[1]
    for pair in range(len(places)):
        for side in range(2):
            coming = places[min(pair + _AHEAD, len(places) - 1), side]
            prefetch(cells, coming)
            prefetch(cells, coming + size - 1)
        for j in range(size):
            x, y = cells[np.uint64(places[pair, 1] + j)], cells[np.uint64(places[pair, 0] + j)]
            xors[pair, j] = x ^ y
            differences[pair, j] = ((x | tops) - (y & ~tops)) ^ (~(x ^ y) & tops)
