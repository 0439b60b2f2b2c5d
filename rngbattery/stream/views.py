"""Other readings of a stream: wider words, low bits, differences.

Each turns independent uniform values into independent uniform values, exactly, so a test's null
law holds in any view, and in any chain of them.
"""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from rngbattery.base.errors import suggest
from rngbattery.base.numbers import show_integer
from rngbattery.stream.blocks import Blocks, Place
from rngbattery.stream.digits import coarsen, integers, join, narrow, paired
from rngbattery.stream.ranges import is_power_of_two, width_of

_EXAMPLES = ("words-32", "join-4", "low-8", "high-8", "mod-3", "differences", "xors")


def by_memory(blocks: Blocks) -> dict[str, Any]:
    """A store for work on the values' bytes, shared by the views that leave them in place."""
    return blocks.shared("by memory", dict)


@dataclass(frozen=True)
class Step(ABC):
    """One step of a view of values in 0..m−1."""

    m: int
    number: int

    @property
    def ratio(self) -> int | Fraction:
        """Values that make one new value."""
        return 1

    @property
    def new_m(self) -> int:
        return self.m

    @property
    def obstacle(self) -> str | None:
        """Why this range cannot be read so."""
        return None

    @property
    @abstractmethod
    def label(self) -> str: ...

    @abstractmethod
    def compute(self, blocks: Blocks) -> np.ndarray: ...

    def apply(self, blocks: Blocks) -> Blocks:
        return blocks.shared(self, lambda: self._viewed(blocks))

    def _viewed(self, blocks: Blocks) -> Blocks:
        old, values, (taken, made) = blocks.raw, self.compute(blocks), self.ratio.as_integer_ratio()
        at = blocks.place
        offset, total = -(-at.offset * made // taken), at.total * made // taken
        new = Blocks(values, self.new_m, Place(at.key, at.first, offset, at.whole, total))
        if values.nbytes == old.nbytes and np.may_share_memory(values, old):
            new.shared("by memory", lambda: by_memory(blocks))
        return new


class Words(Step):
    """Little-endian words of `number` bits, from narrower values or from wider ones."""

    @cached_property
    def ratio(self) -> Fraction:
        return Fraction(self.number, width_of(self.m))

    @property
    def new_m(self) -> int:
        return 1 << self.number

    @property
    def obstacle(self) -> str | None:
        if not (is_power_of_two(self.m) and 64 % width_of(self.m) == 0):
            return f"values in a range of {show_integer(self.m)} do not fill {self.label}"
        return None

    @property
    def label(self) -> str:
        return f"{self.number}-bit words"

    def compute(self, blocks: Blocks) -> np.ndarray:
        size = blocks.size // self.ratio.numerator * self.ratio.numerator
        # Words of every size share the packing of narrow values.
        parts = blocks.shared(("packed", size), lambda: self._packed(integers(blocks)[:, :size]))
        words = parts.view(f"<u{self.number // 8}")
        return words.astype(f"=u{self.number // 8}", copy=not words.flags.aligned)

    def _packed(self, values: np.ndarray) -> np.ndarray:
        parts = np.ascontiguousarray(values, f"<u{max(width_of(self.m) // 8, 1)}")
        if self.m == 2:
            return np.packbits(parts, axis=1, bitorder="little")
        for width in (2, 4):
            if self.m <= 1 << width:  # two bytes become one, with fields twice as wide
                parts = paired(parts, width)
        return parts


class Join(Step):
    """`number` values as the digits of one."""

    @property
    def ratio(self) -> int:
        return self.number

    @property
    def new_m(self) -> int:
        return self.m**self.number

    @property
    def obstacle(self) -> str | None:
        if self.new_m > 2**64:
            return f"{self.number} values in a range of {show_integer(self.m)} exceed 64 bits"
        return None

    @property
    def label(self) -> str:
        if self.m in (2, 256):
            return f"{width_of(self.new_m)}-bit {'big-endian ' * (self.m == 256)}words"
        return f"groups of {self.number}"

    def compute(self, blocks: Blocks) -> np.ndarray:
        return join(integers(blocks), self.m, self.number)


class Low(Step):
    """The low `number` bits."""

    end = "low"

    @property
    def new_m(self) -> int:
        return 1 << self.number

    @property
    def obstacle(self) -> str | None:
        if self.new_m > self.m:
            return f"values in a range of {show_integer(self.m)} have no {self.label}"
        return None

    @property
    def label(self) -> str:
        return f"{self.end} {self.number} bits" if self.number > 1 else f"{self.end} bit"

    def compute(self, blocks: Blocks) -> np.ndarray:
        return narrow(blocks, self.number, self.end == "high")


class High(Low):
    """The high `number` bits."""

    end = "high"


class Remainders(Step):
    """x mod `number`."""

    @property
    def new_m(self) -> int:
        return self.number

    @property
    def obstacle(self) -> str | None:
        if self.number > self.m:
            return f"values in a range of {self.m} do not give all {self.label}"
        return None

    @property
    def label(self) -> str:
        return f"remainders mod {self.number}"

    def compute(self, blocks: Blocks) -> np.ndarray:
        return coarsen(blocks, self.number, high=False)


class Differences(Step):
    """x[n] − x[n−1] mod m. The first value stays, so the map is one to one."""

    @property
    def label(self) -> str:
        return "differences"

    def compute(self, blocks: Blocks) -> np.ndarray:
        values = integers(blocks)
        steps = np.empty_like(values)
        steps[:, :1] = values[:, :1]
        np.subtract(values[:, 1:], values[:, :-1], out=steps[:, 1:])
        if values.dtype == object or self.m < 1 << 8 * values.itemsize:
            steps[:, 1:] += (values[:, 1:] < values[:, :-1]).astype(values.dtype) * self.m
        return steps


class Xors(Step):
    """x[n] xor x[n−1]. The first value stays."""

    @property
    def obstacle(self) -> str | None:
        return None if is_power_of_two(self.m) else "xor needs a range that is a power of two"

    @property
    def label(self) -> str:
        return "xors of neighbours"

    def compute(self, blocks: Blocks) -> np.ndarray:
        values = integers(blocks)
        steps = np.empty_like(values)
        steps[:, :1] = values[:, :1]
        np.bitwise_xor(values[:, 1:], values[:, :-1], out=steps[:, 1:])
        return steps


# Groups are powers of two, so that none straddles two pieces of a block.
_STEPS: dict[str, tuple[type[Step], tuple[int, ...] | range]] = {
    "words": (Words, (8, 16, 32, 64)),
    "join": (Join, (2, 4, 8, 16, 32, 64)),
    "low": (Low, range(1, 65)),
    "high": (High, range(1, 65)),
    "mod": (Remainders, range(2, 257)),
    "differences": (Differences, (0,)),
    "xors": (Xors, (0,)),
}


def step_named(name: str, m: int) -> Step:
    """The step called like `low-8`, for the range m."""
    match = re.fullmatch(r"([a-z]+)(?:-(\d{1,3}))?", name)
    if match is None or match[1] not in _STEPS:
        raise ValueError(f"unknown view '{name[:40]}'. {suggest(name, _EXAMPLES)}")
    (kind, numbers), number = _STEPS[match[1]], int(match[2] or 0)
    if number not in numbers:
        allowed = ", ".join(map(str, numbers))
        if isinstance(numbers, range):
            allowed = f"{numbers[0]} to {numbers[-1]}"
        wanted = f"a number after a hyphen: {allowed}" if numbers[0] else "no number"
        raise ValueError(f"the view '{match[1]}' takes {wanted}.")
    return kind(m, number)


@dataclass(frozen=True)
class View:
    """A chain of steps, as far as it applies to a range."""

    m: int
    """The range of the result."""
    steps: tuple[Step, ...] = ()
    ratio: int | Fraction = 1
    label: str = ""
    obstacle: str | None = None

    @cached_property
    def group(self) -> int:
        """The fewest values that give a whole new one."""
        return math.ceil(self.ratio)

    def room_for(self, count: int) -> int:
        """Values that hold so many new ones, even if they start in the middle of a group."""
        return math.ceil(count * self.ratio) + self.group - 1


@cache
def view_of(names: tuple[str, ...], m: int) -> View:
    view = View(m)
    for name in names:
        step = step_named(name, view.m)
        label = f"{view.label}, {step.label}".removeprefix(", ")
        if step.obstacle:
            return replace(view, label=label, obstacle=step.obstacle)
        view = View(step.new_m, (*view.steps, step), view.ratio * step.ratio, label)
    return view
