"""The interface between a statistical test and the runner."""

import math
from abc import abstractmethod
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from rngbattery.base.flaws import Flaw
from rngbattery.base.params import Component
from rngbattery.checks.stage import Stage
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.description import Structure
from rngbattery.stream.sample import Sample
from rngbattery.stream.views import View


class Depth(IntEnum):
    """How near a finding comes to a cause. One flaw trips several tests, and the deepest lead."""

    SYMPTOM = 0
    """A histogram is uneven."""
    CLUE = 1
    """Values depend on each other."""
    FACT = 2
    """A certain bit is biased."""
    LINEAR_BIT = 3
    """This and all below are relations that explain the data."""
    PLANES = 4
    LINEAR_WORD = 5
    LAGGED = 6
    """One more if the relation is exact, and one more if its lags have no common factor."""
    MULTIPLIER = 9
    WHOLE = 10
    STREAMS = 11
    """A relation between streams. Each such test asks another question, so all are shown."""
    RUNTIME = 20
    """The library that made the data. A relation that was found in it is shown too."""
    ORIGIN = 21
    """A clock, a hash or a seed that makes each record. Any relation is its side effect."""


class Effort(IntEnum):
    """How much time a test may spend on a window. The battery decides."""

    QUICK = 0
    FULL = 1
    DEEP = 2


class Classes(NamedTuple):
    """Counts of outcomes, for a reader who checks a statistic by hand."""

    phrases: list[tuple[str, str]]
    """For the first and the last outcome of each class, like "hands are a full house"."""
    observed: np.ndarray
    expected: np.ndarray

    @classmethod
    def of_coin(cls, heads: str, tails: str, count: int, tosses: int) -> "Classes":
        observed = np.array([count, tosses - count])
        return cls([(heads, heads), (tails, tails)], observed, np.full(2, tosses / 2))


class Skip(Exception):
    """The test does not apply. The message says what it needs: "it needs 100 bits and has 8"."""


class Check(Component):
    """A test in two steps: `tally` reduces data to a few numbers, and `tails` judges them.

    Short blocks arrive many at a time. A long block arrives in pieces, in any thread, and the
    pieces' tallies are merged in order. Pieces start at fixed positions, so a test may ignore what
    straddles them. A test that cannot work in pieces declares a `window`.

    A test holds no state, so that tallies are all a checkpoint or a worker has to keep.
    """

    revision: ClassVar[int] = 1
    """Raised whenever a tally or a p-value changes, so that stored ones are not misread."""
    flaw: ClassVar[Flaw] = "other"
    """The usual kind of its findings."""
    depth: ClassVar[int] = Depth.SYMPTOM
    associative: ClassVar[bool] = True
    """`merge` also takes a `later` that is itself merged, so a stream can be divided among workers.
    A class that writes its own `merge` is taken to need single pieces, unless it says this."""
    follows: ClassVar[bool] = False
    """It has a window, and also sees the pieces that come after it. See `Confirming`."""
    needs_length: ClassVar[bool] = False
    """Its tally is fitted to `Place.total`, so it cannot judge a block that was cut short."""
    grains: ClassVar[int] = 8
    """In how many stretches a `sample` is taken from each doubling of the length."""
    on_bits: ClassVar[bool] = False
    """It reads only `Blocks.bits`, so a battery may size its blocks in bits."""
    not_applicable: ClassVar[str] = "it does not apply to this data"
    """The reason shown when `tails` gives NaN for every block."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "merge" in vars(cls) and "associative" not in vars(cls):
            cls.associative = False

    @property
    def name(self) -> str:
        """The `test` field of its results."""
        return self.type

    @property
    def stages(self) -> tuple[Stage, ...]:
        """When a plan wants it to run, if the plan says."""
        return ()

    def bound_to(self, structure: Structure | None) -> Self:
        """The test as it runs on a stream of this structure, if it needs more than the values."""
        return self

    def depth_of(self, tally: np.ndarray) -> int:
        """The depth of one finding, where it depends on what was found."""
        return self.depth

    def flaw_of(self, tally: np.ndarray) -> Flaw:
        """The kind of one finding, where it depends on what was found."""
        return self.flaw

    def variants(self, m: int) -> list[str | None]:
        """The names of the columns of `tails`."""
        return [None]

    def require(self, shape: Shape) -> None:
        """Raise `Skip` unless blocks of this shape can be judged."""

    def max_splits(self, shape: Shape) -> float:
        """How many blocks the second level may bin before an inexact null law would show."""
        return math.inf

    def least_log_p(self, shape: Shape) -> float:
        """A lower bound on the log p-value of one block, to tell whether it could ever fail."""
        return math.log(2) - shape.size * math.log(shape.m)

    def window(self, m: int) -> int | None:
        """None to take a long block in pieces; otherwise it gets the last so many values of it."""
        return None

    def view_in(self, m: int) -> View:
        """How it reads values of this range."""
        return View(m)

    def sample_of(self, m: int) -> Sample | None:
        """The part of a long block that it sees in pieces, if not all."""
        return None

    @abstractmethod
    def tally(self, blocks: Blocks) -> np.ndarray:
        """A numeric array with a row per block."""

    def renew(self, window: Blocks, tally: np.ndarray | None, effort: Effort) -> np.ndarray:
        """The tally of a test with a window. `tally` is None unless the test `follows`."""
        return self.tally(window)

    def follow(self, blocks: Blocks, tally: np.ndarray) -> np.ndarray:
        """For a test that `follows`: the tally of one piece, given its tally at the last look."""
        raise NotImplementedError

    def has_leads(self, tally: np.ndarray) -> bool:
        """For a test that `follows`: whether later pieces could add to this tally."""
        return True

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        """The one-row tally of two adjacent stretches. Neither argument may be changed.

        Counts are added in 64 bits, so a piece may keep its own in fewer.
        """
        counts = np.can_cast(np.result_type(earlier, later), np.int64)
        return np.add(earlier, later, dtype=np.int64 if counts else None)

    @abstractmethod
    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        """A row per block, and a column per variant if there are several.

        `shape` is that of the whole block; for a test with a window, that of what it saw.
        """

    @abstractmethod
    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        """What is wrong with the block that has this row of tallies, as a fact one can check.

        A `Diagnosis` adds a cause and advice, where a check of their own supports them.
        """

    def classes(self, tally: np.ndarray, shape: Shape, variant: int) -> Classes | None:
        """The counts behind its statistic, if it has such."""
        return None

    def remark(self, tally: np.ndarray, shape: Shape) -> str | None:
        """What the first block shows that is worth saying even on a pass."""
        return None


def need(amount: int, has: int, unit: str) -> None:
    """Skip unless a block holds `amount`."""
    if has < amount:
        raise Skip(f"it needs {amount:,} {unit} a block and has {has:,}")
