"""The spectrum of the number of ones, added up over all the segments of a stream.

The power in some frequencies is a quadratic form in fair bits, so its moment generating function
lies below that of the same form in normal values. The form's eigenvalues are at most those of a
full segment, also where a segment is padded or its mean is taken out. So Chernoff's bound for a
gamma law holds, with the mean power as its shape.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field, field_validator
from scipy import special

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.base.params import Integer
from rngbattery.checks.check import Check, Depth, need
from rngbattery.checks.counting.readings import need_bits, ones_in
from rngbattery.checks.counting.wording import noun
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.ranges import is_power_of_two, width_of

_COUNTS, _FEWEST_BITS, _MOST_BITS = 2**18, 2**22, 2**25
"""In one segment. A hum's peak grows with the bits in it, and the cost with the counts."""
_BATCH = 4
"""Segments that vector instructions transform side by side."""
_LONG, _SHORT_RUN = 2**16, 2**23
"""The compiled transform pays on segments of so many counts, once so many bits have gone by."""
_WIDTHS = (1, 2, 4, 8, 16, 32)
_LAYOUT = 256
"""Bits. A period that divides this may be that of the words, and so shows no hum."""
_SLOWEST, _NEAR = 4, 32
"""The fewest turns in a segment that show a period, and the frequencies that one peak may cover."""


class _Peak(NamedTuple):
    log_p: float
    turns: int
    """In a segment, at the strongest frequency of the best band."""


class Hum(Check):
    """Does the share of ones rise and fall with a steady period?

    Statistic: The ones are counted in each `bits` bits. The spectra of those counts, in segments of
        up to 2^25 bits, are added up. The statistic is the greatest power in 1 to 32 neighbouring
        frequencies, so a period may wander a little.
    Law: The power in a band has lighter tails than a gamma law. The p-value is Chernoff's bound for
        that law, with a union bound over the bands.
    Needs: 256 counts a block, and a range that is a power of two. A period shorter than two counts
        shows only faintly, and as a longer one.
    Failure: Something periodic is mixed into the stream, such as the mains or a clock near a noise
        source.
    Source: P. D. Welch, The use of fast Fourier transform for the estimation of power spectra, IEEE
        Transactions on Audio and Electroacoustics 15, 1967.
    """

    type = "hum"
    revision = 3
    flaw = "correlated"
    bits: Integer = Field(64, ge=8, le=2**16, description="bits in each count, a power of two")

    @field_validator("bits")
    @classmethod
    def _divides_pieces(cls, bits: int) -> int:
        if not is_power_of_two(bits):
            raise ValueError("should be a power of two, like 64.")
        return bits

    def variants(self, m: int) -> list[str | None]:
        return [f"counts of {self.bits} bits"]

    def require(self, shape: Shape) -> None:
        need_bits(shape)
        need(256 * self.bits, shape.bits, "bits")

    def depth_of(self, tally: np.ndarray) -> int:
        """A lone peak is a fact of its own. A broad rise is a symptom of correlation or drift."""
        return Depth.CLUE if _is_lone(tally, _highest(tally).turns) else Depth.SYMPTOM

    def tally(self, blocks: Blocks) -> np.ndarray:
        """The number of segments, which is the mean power, then the power at each frequency."""
        counts = ones_in(blocks, self.bits)
        size = min(max(_COUNTS * self.bits, _FEWEST_BITS), _MOST_BITS) // self.bits
        if blocks.place.whole:
            size = min(size, 1 << width_of(counts.shape[1]))
        tally = np.zeros((blocks.count, size // 2))
        whole = counts.shape[1] // size * size
        reach = Shape(blocks.m, blocks.place.offset + blocks.size).bits
        powers = _long_powers if size >= _LONG and reach > _SHORT_RUN else _powers
        for start in range(0, whole, _BATCH * size):
            batch = counts[:, start : min(start + _BATCH * size, whole)]
            tally += powers(_centred(batch.reshape(blocks.count, -1, size)), size)
        if whole < counts.shape[1]:
            tally += powers(_centred(counts[:, None, whole:]), size)
        tally *= 4 / (size * self.bits)
        tally[:, 0] = counts.shape[1] / size
        return tally

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        return Tails.conservative(np.array([_highest(tally).log_p for tally in tallies]))

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        turns, segment = _highest(tally).turns, 2 * len(tally) * self.bits
        height = tally[turns] / tally[0]
        mean = f", averaged over segments of {2 * len(tally):,}," * bool(tally[0] > 1)
        opening = (
            f"Count the ones in each {self.bits:,} bits. The spectrum of those counts{mean} has"
        )
        if not _is_lone(tally, turns):
            meaning = "ones and zeros cluster" if turns >= _SLOWEST else "the share of ones drifts"
            return (
                f"{opening} up to {height:,.1f} times the expected power, at periods around "
                f"{segment // turns:,} bits: {meaning}."
            )
        near = _around(tally, turns, 1)
        centre = np.average(near, weights=np.maximum(tally[near] - tally[0], 1e-9))
        period = f"{_to_within(segment / centre, 1 / centre)} bits"
        if (width := width_of(shape.levels)) not in (1, 8):
            period += f" ({_to_within(segment / centre / width, 1 / centre)} {noun(shape.m)}s)"
        fact = (
            f"{opening} a peak of {height:,.1f} times the expected power at a period of about "
            f"{period}."
        )
        if segment >= 16 * _LAYOUT and turns % (segment // _LAYOUT) == 0:
            return f"{fact} That divides {_LAYOUT} bits, as a pattern within the words would."
        return Diagnosis(
            fact,
            "something periodic is mixed into the stream, since that peak stands alone.",
            "Divide the bit rate by the period, and look for a clock or supply at that frequency.",
        )


def _centred(counts: np.ndarray) -> np.ndarray:
    scores = counts.astype(np.float32)
    scores -= scores.mean(axis=2, keepdims=True)
    return scores


def _powers(scores: np.ndarray, size: int) -> np.ndarray:
    """From scores by block, segment and place, the powers by block and frequency."""
    from scipy import fft  # a run that is too short for this starts sooner

    parts = fft.rfft(scores, size).view(np.float32)
    squares = np.einsum("bsf,bsf->bf", parts, parts)
    return squares[:, :-2:2] + squares[:, 1:-2:2]


def _long_powers(scores: np.ndarray, size: int) -> np.ndarray:
    from rngbattery.stats.fourier import summed_powers

    if missing := size - scores.shape[2]:
        scores = np.pad(scores, ((0, 0), (0, 0), (0, missing)))
    return np.array([summed_powers(segments)[:-1] for segments in scores])


def _to_within(number: float, share: float) -> str:
    """Without the digits that an error of that share of it leaves unknown."""
    decimals = math.ceil(-math.log10(number * share))
    return f"{round(number, decimals):,.{max(decimals, 0)}f}"


def _highest(tally: np.ndarray) -> _Peak:
    """Each band's power is the sum of two bands of half its width."""
    powers, best = tally[1:], (0.0, 0, 1)
    for width in _WIDTHS:
        powers = powers[: -width // 2] + powers[width // 2 :] if width > 1 else powers
        first, mean = int(powers.argmax()), width * tally[0]
        best = max(best, (special.kl_div(mean, max(powers[first], mean)), first + 1, width))
    surprise, first, width = best
    turns = first + int(tally[first : first + width].argmax())
    return _Peak(math.log(len(_WIDTHS) * len(tally)) - surprise, max(turns, 1))


def _around(tally: np.ndarray, turns: int, reach: int) -> np.ndarray:
    return np.arange(max(turns - reach, 1), min(turns + reach + 1, len(tally)))


def _is_lone(tally: np.ndarray, turns: int) -> bool:
    """Whether the peak's own frequencies hold most of the excess in a band three times as wide.
    The noise of so many can swamp a faint peak, which is lone if chance explains all the rest."""
    reach = min(turns // 3, _NEAR)
    tip, own, wider = (
        (tally[_around(tally, turns, r)] - tally[0]).sum() for r in (1, reach, 3 * reach)
    )
    noise = math.sqrt(tally[0])  # at one frequency
    is_faint = reach == _NEAR and tip > 6 * noise and wider - tip < 3 * math.sqrt(6 * reach) * noise
    return turns >= _SLOWEST and bool(own > 0.6 * wider or is_faint)
