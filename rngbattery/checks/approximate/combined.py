"""The search behind a congruential part."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.checks.check import Depth, Effort, need
from rngbattery.checks.counting.readings import need_words, words
from rngbattery.checks.counting.wording import show_shares
from rngbattery.checks.structure.lagged import Lagged
from rngbattery.checks.structure.lattice import Lattice
from rngbattery.checks.structure.search import Finding, Search
from rngbattery.stats.binomial import log_at_least
from rngbattery.stats.bounds import log_two_sided
from rngbattery.stats.fourier import summed_powers
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.digits import narrow
from rngbattery.stream.ranges import width_of

_FORMULAS = ("x[n] − x[n−s]", "x[n] − 2·x[n−s] + x[n−2s]", "x[n] − 3·x[n−s] + 3·x[n−2s] − x[n−3s]")
_COUNT = {Effort.QUICK: 2**16, Effort.FULL: 2**18, Effort.DEEP: 2**21}
_LOW_BITS = 12
_MEND = "A sum of weak generators stays weak. Mix the parts further, or use PCG64."


class Combined(Search):
    """Does cancelling a congruential part leave something that is not random?

    Statistic: Modulo a power of two, states that lie 2^k apart follow a polynomial in their low
        bits. Differences of order 1 to 3 at such a stride remove that part from a sum of two
        generators. They are searched for a lattice, a lagged relation, a favoured value, and a bit
        that comes back at any lag.
    Law: Each difference takes in one new value, so those of an ideal source are ideal again. Each
        search picks on the first part of them and counts on the rest. A union bound covers the
        searches.
    Needs: 4,096 words of 8, 16, 32 or 64 bits. It searches up to 64 MiB at a time.
    Failure: Values far apart depend on each other, as in the sum of two weak generators.
    """

    type = "combined"
    flaw = "predictable"

    def require(self, shape: Shape) -> None:
        need_words(shape)
        need(2**12, shape.size, "values")

    def window(self, m: int) -> int:
        return 2**29 // width_of(max(m, 256))

    def search(self, block: Blocks, effort: Effort) -> Finding | None:
        width = width_of(block.m)
        values = words(block)[0].astype(f"u{width // 8}", copy=False)
        count, findings = min(_COUNT[effort], len(values) // 4), []
        for order, formula in enumerate(_FORMULAS, 1):
            stride = 1 << ((len(values) - count) // order).bit_length() - 1
            preface = f"Let y[n] = {formula} mod 2^{width}, with s = 2^{width_of(stride)}."
            for found in _flaws(strided(values, order, stride, count), block.m):
                findings.append(found and replace(found, text=_diagnosis(preface, found, order)))
        best = min(filter(None, findings), key=lambda found: max(found.log_p, -100))
        log_p = best.log_p + math.log(len(findings))
        return Finding(log_p, Depth.CLUE, best.text) if log_p < 0 else None


def _diagnosis(preface: str, found: Finding, order: int) -> Diagnosis:
    """The lowest order that shows a flaw is the one reported. A counter cancels at order 1, and a
    flaw there may lie in any two values, unless it is another generator's recurrence."""
    fact, is_recurrence = f"{preface} {found.text}", found.depth == Depth.LAGGED
    if order == 1 and not is_recurrence:
        return Diagnosis(fact)
    part = "a congruential part" if order > 1 else "a counter or a congruential part"
    rest = "this recurrence" if is_recurrence else "the rest too weak"
    return Diagnosis(fact, f"{part} cancels at that stride, and leaves {rest}.", _MEND)


def strided(values: np.ndarray, order: int, stride: int, count: int) -> np.ndarray:
    """The last `count` differences of that order."""
    differences = values[-count:].copy()
    for back in range(1, order + 1):
        earlier = values[: -back * stride][-count:]
        for _ in range(math.comb(order, back)):
            (np.subtract if back % 2 else np.add)(differences, earlier, out=differences)
    return differences


def _flaws(differences: np.ndarray, m: int) -> Iterator[Finding | None]:
    for search in (Lattice(), Lagged()):
        found = search.search(Blocks(differences[None, -search.window(m) :], m), Effort.QUICK)
        statement = found and Diagnosis.of(found.text).fact.partition(". ")[0].replace("x[", "y[")
        yield found and replace(found, text=f"{statement}.".replace("..", "."), depth=Depth.LAGGED)
    yield _favoured(differences, min(_LOW_BITS, width_of(m)))
    for bit in (0, width_of(m) - 1):
        yield _returning(narrow(Blocks(differences[None], m), 1, high=bit > 0)[0], bit)


def _favoured(differences: np.ndarray, bits: int) -> Finding:
    """As when the values were shuffled a little, and the right ones meet now and then."""
    searched, fresh = np.array_split((differences & (1 << bits) - 1).astype(np.uint16), 2)
    value = int(np.bincount(searched).argmax())
    hits = int(np.count_nonzero(fresh == value))
    seen, expected = show_shares(hits / len(fresh), 2.0**-bits)
    return Finding(
        float(log_at_least([hits], len(fresh), 2.0**-bits)[0]),
        Depth.CLUE,
        f"Its low {bits} bits are {value} in {seen} of {len(fresh):,} fresh cases, where "
        f"{expected} is right.",
    )


def _returning(bits: np.ndarray, bit: int) -> Finding:
    """The lag with the strongest correlation. Correlations are the spectrum of the spectrum."""
    half = len(bits) // 2
    size = 1 << half.bit_length() - 1
    powers = summed_powers(bits[None, half - size : half] - np.float32(0.5))
    squares = summed_powers(np.concatenate([powers, powers[-2:0:-1]])[None])[1 : size // 2]
    lag = int(np.argmax(squares > 0.99**2 * squares.max())) + 1
    count = len(bits) - half
    equal = int(np.count_nonzero(bits[half:] == bits[half - lag : -lag]))
    return Finding(
        float(log_two_sided([equal], count, 0.5)[0]),
        Depth.CLUE,
        f"Bit {bit} of y[n] equals that of y[n−{lag}] in {show_shares(equal / count, 0.5)[0]} of "
        f"{count:,} fresh cases.",
    )
