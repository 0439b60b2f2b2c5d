"""The range that integers came from, when nobody says.

A range that is too wide fails good data, and one that is too narrow could hide a flaw. So a natural
range (a word, a power of ten, a die) is taken when the data's extremes are where that range would
put them, and about the extremes otherwise. Values missing inside the range are never excused.
"""

import math
from collections.abc import Iterator

import numpy as np

from rngbattery.base.numbers import show_integer
from rngbattery.inputs.bytes.words import LOOK, WHOLE, Words, to_words

_PLAUSIBLE = math.log(1e-5)
_NEVER = 25
"""Of n uniform values, none lies in the outer 25/n of the range with probability e^−25."""
_MOST_POINTS = 30_000
_WORDS = (8, 15, 16, 24, 31, 32, 63, 64)


def show_range(low: int, high: int) -> str:
    """As --range takes it."""
    if max(-low, high) < 2**32:
        return f"{low}..{high}"
    is_negative_power = low < 0 and -low & ~low == 0
    return f"{f'-{show_integer(-low)}' if is_negative_power else low}..{show_integer(high)}"


def _natural(least: int, most: int) -> Iterator[tuple[int, int]]:
    """Ranges that people draw from, around the size of the data. Ties go to the first."""
    word = 1 << max(most, ~least, 1).bit_length()
    yield from ((0, word - 1), (-word, word - 1), (1, 6), (1, word), (1, word // 2))
    power = 10 ** (len(str(max(most, -least, 2) - 1)) - 1)
    for top in (power, 2 * power, 5 * power, 10 * power):
        yield from ((0, top - 1), (1, top), (0, top), (-top, top), (top // 10, top - 1))


def infer_range(head: np.ndarray) -> tuple[int, int]:
    least, most, count = int(head.min()), int(head.max()), len(head)
    span = most - least + 1
    if least >= 1 and most <= 6 and (least > 1 or most == 5):
        return 1, 6  # a die with a face missing
    word = 1 << max(most, ~least, 1).bit_length()
    whole_word = (-word if least < 0 else 0, word - 1)
    if span == 1:
        return whole_word
    fitting = [
        (low, high)
        for low, high in _natural(least, most)
        if low <= least and most <= high and _could_fill(span, high - low + 1, count)
    ]
    if fitting:
        return min(fitting, key=lambda ends: _surprise(ends[1] - ends[0] + 1, count))
    slack = margin(span, count)
    if 0 <= least - word // 2 <= slack and word - 1 - most <= slack:
        return whole_word  # the top bit is stuck at 1
    # Among sparse values, one exactly at an end would be proof of a flaw.
    room = span // count // 16
    return (0 if 0 <= least <= slack // 2 else least - room), most + room


def infer_step(head: np.ndarray) -> int:
    """The step of values such as 0, 10, … 90, or 1 if they have none that looks meant.

    A power of two is a sign of stuck low bits. So many points that they could be a generator's, or
    a range that fills a machine word, are signs of bad scaling. Any two values have a step.
    """
    if len(head) < 3 or np.gcd.reduce(np.diff(head[:64].astype(object))) == 1:
        return 1
    points = np.unique(head).astype(object)
    if not 3 <= len(points) <= _MOST_POINTS:
        return 1
    step, span = int(np.gcd.reduce(np.diff(points))), points[-1] - points[0]
    count = span // step + 1
    fills_a_word = count >= 32 and any(span < 2**w <= (span + 2 * step) * 1.001 for w in _WORDS)
    is_chance = (len(head) - 1) * math.log(step) < _NEVER
    unmeant = step & (step - 1) == 0 or count > _MOST_POINTS or fills_a_word
    return 1 if unmeant or is_chance else step


def stepped_range(head: np.ndarray, step: int) -> tuple[int, int]:
    least, most = int(head.min()) // step, int(head.max()) // step
    low, high = infer_range(head.astype(object) // step)
    if not _could_fill(most - least + 1, high - low + 1, len(head)):
        low, high = least, most  # counts of steps are no dice and no words
    offset = int(head[0]) % step
    return low * step + offset, high * step + offset


def is_even(head: np.ndarray, low: int, high: int) -> bool:
    """Whether the outer eighths of the range hold about their shares, as under no bell curve."""
    size = high - low + 1
    edge = max(size // 8, 1)
    expected = len(head) * (edge / size)
    counts = np.count_nonzero(head < low + edge), np.count_nonzero(head > high - edge)
    return expected >= 16 and all(expected / 2 < count < 2 * expected for count in counts)


def _surprise(size: int, count: int) -> float:
    """Less for a narrower range, and for a machine word: 2^31 is far commoner than 2·10^9."""
    is_word = size >= 2**15 and size & (size - 1) == 0
    return count * math.log(size) + _PLAUSIBLE * is_word


def _could_fill(span: int, size: int, count: int) -> bool:
    return count * math.log(span / size or 1e-300) > _PLAUSIBLE


def margin(size: int, count: int) -> int:
    """How far beyond a range inferred from `count` values the true one may reach."""
    return size * _NEVER // count


def near_miss(low: int, high: int) -> str:
    """A remark for a range that lacks one end of a word or of the digits: a common slip."""
    for top in (high, high + 1):
        is_natural = top >= 7 and (top & (top + 1) == 0 or set(str(top)) == {"9"})
        if is_natural and low >= 0 and low + top - high == 1:
            return f" {0 if low else top} never occurs: if it should, pass --range 0..{top}."
    return ""


def narrower_range(head: np.ndarray, low: int, high: int, flags: str = "") -> list[str]:
    """A hint, if the data plainly keeps to a part of low..high."""
    if len(head) < 32 or (least := int(head.min())) == (most := int(head.max())):
        return []
    size = high - low + 1
    if len(head) * math.log((most - least + 1) / size or 1e-300) > -_NEVER:
        return []
    first, last = infer_range(head)
    if last - first + 1 >= size or (first, last) == (1, 6) != (least, most):
        first, last = least, most
    unused = high.bit_length() - last.bit_length()
    if first == 0 and unused > 0 and last & (last + 1) == 0:
        bits = "bit" if unused == 1 else f"{unused} bits"
        seen = f"The top {bits} of each {high.bit_length()}-bit value"
        seen += " is always 0" if unused == 1 else " are always 0"
    else:
        seen = f"The values keep to {show_range(first, last)}"
    way = f"If that is by design, pass {flags}--range {show_range(first, last)}."
    return [f"{seen}, in the first {len(head):,} values. {way}"]


def narrower_words(words: Words) -> list[str]:
    """The reading under which unused high bits or values would be no flaw."""
    if not words.raw:
        return narrower_range(words.sample(), 0, words.m - 1)
    head = np.frombuffer(words.reader.peek(LOOK), np.uint8)
    for width in WHOLE:
        for order, flag in (("little", ""), ("big", " --endian big")):
            values = to_words(head, width, order == "little")
            hint = narrower_range(values, 0, (1 << width) - 1, f"--word {width}{flag} ")
            tops = np.unique(values >> values.dtype.type(width - 8))
            if len(tops) > 2 and np.gcd.reduce(np.diff(tops)) > 1:
                continue  # that byte has a pattern in its low bits, which no range explains
            # Where every other value is 0, the words are wider.
            if hint and (width == 64 or values[0::2].any() == values[1::2].any()):
                return hint
    return []
