"""Searches whose lead is an xor of bits at fixed lags: `parities`, `rotations` and `bit-lags`.

It is picked on the first half of a window, and counted on the second half and on all later data.
Only those bits of the xor are counted that the newest word makes independent fair coins.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rngbattery.checks.approximate.leads import Lead, Pursuit, Record, aligned
from rngbattery.checks.approximate.sieve import STEP, Family, most_biased
from rngbattery.checks.check import Effort
from rngbattery.kernels.intrinsics import popcount
from rngbattery.kernels.jit import kernel
from rngbattery.stream.blocks import Blocks
from rngbattery.stream.ranges import width_of

BLOCK = 512
"""The longest period of an `Xor`, in bits."""
_WORK = {Effort.QUICK: 2**22, Effort.FULL: 2**25, Effort.DEEP: 2**28}
"""Words that the sieve may count for one family, in a window of full size."""
_MOST_TAPS, _TILE = 6, 2048
_MOST_CASES = 2**21
"""In words of all the columns together."""
PROMISING, _DOUBTFUL = 4.5, 2.5
"""Standard deviations that a lead needs in the search, and in fresh data to be kept."""


@dataclass(frozen=True)
class Xor:
    """The low `bits` bits of the xor of each x[n−lag], rotated right, for n = phase mod period."""

    taps: tuple[tuple[int, int], ...]
    """Lags and rotations, in rising order from lag 0."""
    bits: int
    period: int
    phase: int
    paired: bool = False
    """Each of those bits is first xored with the one above it."""

    @classmethod
    def of(cls, lead: Lead) -> "Xor":
        bits, period, phase, paired, count, *rest = lead.terms
        taps = tuple(zip(rest[: 2 * count : 2], rest[1::2], strict=False))
        return cls(taps, bits, period, phase, bool(paired))

    @property
    def terms(self) -> tuple[int, ...]:
        flat = [number for tap in self.taps for number in tap]
        padding = [0] * (2 * _MOST_TAPS - len(flat))
        return self.bits, self.period, self.phase, self.paired, len(self.taps), *flat, *padding

    def count(self, values: np.ndarray, offset: int) -> tuple[int, int]:
        """Its zeros and all its bits, in words of which the first has the place `offset`."""
        span = self.taps[-1][0]
        first = span + (self.phase - offset - span) % self.period
        cases = len(range(first, len(values), self.period))
        kind, scratch = values.dtype.type, np.empty(_TILE, values.dtype)
        masks = kind((1 << self.bits) - 1), kind(self.paired * np.iinfo(kind).max)
        ones = _ones(values, np.array(self.taps), first, self.period, *masks, scratch)
        return self.bits * cases - ones, self.bits * cases


class XorSearch(Pursuit):
    terms = 5 + 2 * _MOST_TAPS
    xor: ClassVar[Any] = Xor
    """The class of its leads, with the methods of `Xor`."""

    @abstractmethod
    def nominees(self, values: np.ndarray, work: int) -> Iterator[Any]:
        """The promising xors in words that start at a multiple of `BLOCK` bits."""

    def choose(self, window: Blocks, tally: np.ndarray | None, effort: Effort) -> np.ndarray:
        (values, offset), earlier = aligned(window, BLOCK), self.unpacked(tally)
        half, known = len(values) // 2, {lead.terms for lead in earlier.leads}
        work = min(_WORK[effort], 16 * len(values) * width_of(window.m))
        new = [
            Lead(xor.terms, *xor.count(values[half:], offset + half))
            for xor in dict.fromkeys(self.nominees(values[:half], work))
            if xor.terms not in known
        ]
        leads = list(filter(_is_alive, earlier.leads + new))
        return self.packed(Record(leads, earlier.candidates + len(new), offset + len(values)))

    def has_leads(self, tally: np.ndarray) -> bool:
        return any(map(_is_alive, self.leads_in(tally)))

    def follow(self, blocks: Blocks, tally: np.ndarray) -> np.ndarray:
        """A lead that has faded is counted no further."""
        return self.increase(
            [
                self.xor.of(lead).count(*aligned(blocks)) if _is_alive(lead) else (0, 0)
                for lead in self.leads_in(tally)
            ]
        )


def _is_alive(lead: Lead) -> bool:
    return deviation(lead.hits, lead.trials) > _DOUBTFUL


def stretches(family: Family, work: int, available: int) -> tuple[int, int]:
    """The words of the sieve's first stretch and of its last. Both are 0 if it cannot be done."""
    first = min(work // family.size, available // 4, _MOST_CASES // 4 // family.columns)
    last = min(max(64 * first, 256), available, _MOST_CASES // family.columns)
    return (first, last) if first >= STEP else (0, 0)


def promising(columns: np.ndarray, family: Family, first: int) -> list[int]:
    """The columns of the most biased xor, or none if chance explains it."""
    chosen, ones = most_biased(columns, family, first)
    return chosen if deviation(ones, 64 * columns.shape[1]) > PROMISING else []


def rotated(values: np.ndarray, turn: int) -> np.ndarray:
    """To the right."""
    return values >> turn | values << 8 * values.itemsize - turn if turn else values


def deviation(hits: int, trials: int) -> float:
    return abs(2 * hits - trials) / math.sqrt(max(trials, 1))


@kernel
def _ones(
    values: np.ndarray,
    taps: np.ndarray,
    first: int,
    period: int,
    kept: int,
    paired: int,
    xors: np.ndarray,
) -> int:
    """Among the `kept` bits of an `Xor`. `paired` is all ones or 0."""
    ones, width = 0, 8 * values.itemsize
    for start in range(first, len(values), len(xors) * period):
        size = min(len(xors), (len(values) - start + period - 1) // period)
        for i in range(size):
            xors[i] = 0
        for tap in range(len(taps)):
            words, turn = values[start - taps[tap, 0] :], taps[tap, 1]
            down, up = np.uint8(turn), np.uint8(-turn % width)
            for i in range(size):
                word = words[np.uint64(i * period)]
                xors[i] ^= word >> down | word << up
        for i in range(size):
            ones += popcount(np.uint64((xors[i] ^ xors[i] >> np.uint8(1) & paired) & kept))
    return ones
