"""The search for a biased xor of rotated words.

Carries hide the xor in a sum. But the xor of two neighbouring bits of a sum equals that of the
summands three times in four, so most searches look at such pairs of bits.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rngbattery.checks.approximate.leads import Lead
from rngbattery.checks.approximate.sieve import STEP, Family, subsets
from rngbattery.checks.approximate.xors import Xor, XorSearch, promising, rotated, stretches
from rngbattery.checks.counting.wording import show_shares, term
from rngbattery.kernels.jit import kernel


class _Shape(NamedTuple):
    """Xors of up to `weight` rotated words within `span` words. Long spans are for 32 bits."""

    weight: int
    span: int
    paired: bool = True
    """It looks at the xors of neighbouring bits."""
    around: bool = False
    """Two of the words are neighbours, in the middle of the span."""
    share: int = 1
    """Of the work."""


_SHAPES = (
    _Shape(3, 24),
    _Shape(4, 6),
    _Shape(4, 6, paired=False),
    _Shape(5, 4),
    _Shape(3, 160, share=2),
    _Shape(4, 40, around=True, share=2),
    _Shape(4, 120, around=True, share=4),
)
_FAR, _FAR_BITS = 1280, 4
_STRIDES = (1, 7, 37, 211)  # primes, which few sizes of a batch are multiples of
_TABLES = (4, 8, 16, 32, 64)


class Rotations(XorSearch):
    """Is an xor of a few rotated words biased, as in an add-rotate-xor generator?

    Statistic: The first half of the data picks the most biased xor of 3 to 5 rotated words. The
        statistic is how often its bits are 0 in later data, with all bit positions taken together.
        A deep search also tries three xors of neighbouring words, at one position at a time, and
        the changes to a small table.
    Law: The newest word makes each counted bit a fair coin. The p-value is that of a fair bet,
        times the number of xors that were ever picked.
    Needs: 32 KiB of words of 8, 16, 32 or 64 bits. It searches up to 64 MiB at a time.
    Failure: A word is close to a sum or an xor of rotated earlier words, so the mixing is too weak.
    """

    type = "rotations"
    revision = 5

    def nominees(self, values: np.ndarray, work: int) -> Iterator[Xor]:
        width = 8 * values.itemsize
        for shape in _SHAPES:
            span = shape.span * 32 // width if shape.span > 8 else shape.span + (width < 32)
            if (
                not shape.around
                and STEP * comb(span * width - 1, shape.weight - 1) > work * shape.share
            ):
                continue  # even to list so many would be costly
            family = _family(span, width, shape.weight, shape.around)
            available = (len(values) - span) * width // 64
            first, last = stretches(family, work * shape.share, available)
            if not first:
                continue
            cases = _spread(values, span, last * 64 // width)
            cases = cases ^ rotated(cases, 1) if shape.paired else cases
            columns = np.empty((span * width, last), np.uint64)
            _turn(cases, columns.view(cases.dtype))
            if chosen := promising(columns, family, first):
                yield _pooled([divmod(column, width) for column in chosen], width, shape.paired)
        yield from _far_taps(values, work // 16)
        for size in _TABLES if width <= 32 else ():
            yield from _in_table(values, size, work >> 13)

    def describe(self, lead: Lead, m: int) -> str:
        xor = Xor.of(lead)
        words = " xor ".join(
            f"rotr({term(lag)}, {turn})" if turn else term(lag) for lag, turn in xor.taps
        )
        bit, above = (
            (f"For i from 0 to {xor.bits - 1}, bit i", "i+1") if xor.bits > 1 else ("Bit 0", 1)
        )
        return (
            f"Let y = {words}, where rotr rotates to the right. "
            f"{bit} of y {f'equals bit {above}' if xor.paired else 'is 0'} in "
            f"{show_shares(lead.hits / lead.trials, 0.5)[0]} of {lead.trials:,} fresh cases. So "
            "each word is close to a sum or xor of rotated earlier ones."
        )


def _spread(values: np.ndarray, span: int, count: int) -> np.ndarray:
    """So many stretches of `span` words, as columns. The sieve starts on the first few, and those
    of a generator that works in batches must come from all parts of a batch."""
    stride = max(each for each in _STRIDES if each * count <= len(values) - span)
    return sliding_window_view(values, span)[: stride * count : stride].T.copy()


def _far_taps(values: np.ndarray, work: int) -> Iterator[Xor]:
    """A lagged sum behind a counter. The counter biases the xors of neighbouring words, but each
    bit in its own direction, so bit positions cannot be taken together."""
    family, width = subsets(_FAR, 3, 1), 8 * values.itemsize
    first, last = stretches(family, work, (len(values) - _FAR - 1) // 64)
    if not first:
        return
    steps = values[1 : 64 * last + _FAR + 1] ^ values[: 64 * last + _FAR]
    cases = sliding_window_view(steps ^ steps >> 1, last + _FAR - 1)[: 64 * last : last].T.copy()
    for bit in range(width - 1 - _FAR_BITS, width - 1):
        plane = np.packbits(cases >> bit & 1 > 0).view(np.uint64)
        if chosen := promising(sliding_window_view(plane, last).copy(), family, first):
            lags = Counter(max(chosen) - at + older for at in chosen for older in (0, 1))
            yield Xor(tuple((lag, bit) for lag in sorted(lags) if lags[lag] % 2), 1, 1, 0, True)


def _in_table(values: np.ndarray, size: int, words: int) -> Iterator[Xor]:
    """The words may be a table of that size, to which each round adds something. Two neighbouring
    changes then differ by a rotation and by some entry, of which a few will do."""
    width, middle = 8 * values.itemsize, 2 * size
    count = words * 64 // width
    if words < 2**13 or len(values) < count + 2 * middle:
        return
    bits = values[: count + 2 * middle] ^ rotated(values[: count + 2 * middle], 1)
    changes = [(middle + side, turn) for side in (-1, 1) for turn in range(width)] + [(middle, 0)]
    terms = [[(at, turn), (at - size, turn)] for at, turn in changes]
    terms += [[(middle + size * quarter // 4, 0)] for quarter in (-7, -6, -5, -2, 1, 2, 3)]
    columns = np.empty((len(terms), count), values.dtype)
    for column, places in zip(columns, terms, strict=True):
        xor = reduce(np.bitwise_xor, (bits[at : at + count] for at, _ in places))
        column[:] = rotated(xor, places[0][1])
    heads = np.array([(i, 2 * width) for i in range(2 * width)], np.int16)
    if chosen := promising(columns.view(np.uint64), Family(heads, len(terms)), words // 4):
        yield _pooled([place for i in chosen for place in terms[i]], width, True)


@cache
def _family(span: int, width: int, weight: int, around: bool) -> Family:
    """A column is a word and a rotation. Turning all alike changes nothing, so one is fixed."""
    if not around:
        return subsets(span * width, weight, 1)
    middle = span // 2 * width
    thirds = np.arange(span * width, dtype=np.int16)
    thirds = thirds[(thirds // width - span // 2) // 2 != 0]  # or it could undo the first two
    seconds = np.arange(middle + width, middle + 2 * width, dtype=np.int16)
    heads = np.broadcast_arrays(np.int16(middle), seconds, thirds[:, None])
    return Family(np.stack(heads, axis=2).reshape(-1, 3), span * width)


def _pooled(places: list[tuple[int, int]], width: int, paired: bool) -> Xor:
    """From places and rotations, an `Xor` of all the bits that its newest word sets freely."""
    kept = [place for place, times in Counter(places).items() if times % 2]
    newest, base = max(kept, key=lambda place: (place[0], -place[1]))
    taps = sorted((newest - at, (turn - base) % width) for at, turn in kept)
    bits = _rank([turn for lag, turn in taps if not lag], width) - paired
    return Xor(tuple(taps), bits, 1, 0, paired)


def _rank(turns: list[int], width: int) -> int:
    """Of the map that xors these rotations. Its image is a cyclic code, so that many successive
    bits of it are independent. Each factor 1 + z of Σ z^turn takes one from the rank."""
    lost = 0
    while sum(turn & lost == lost for turn in turns) % 2 == 0:  # a binomial sum, by Lucas's theorem
        lost += 1
    return width - lost


@kernel
def _turn(rows: np.ndarray, turned: np.ndarray) -> None:
    """Each row in each rotation to the right."""
    width = len(turned) // len(rows)
    for index in range(len(turned)):
        row, out = rows[index // width], turned[index]
        down, up = np.uint8(index % width), np.uint8(-index % width)
        for i in range(len(row)):
            out[i] = row[i] >> down | row[i] << up
