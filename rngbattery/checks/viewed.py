"""Any test, as a plan or a battery applies it: on another reading of the data, on a sample of it,
or at chosen lengths."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.base.flaws import Flaw
from rngbattery.base.params import BadParameter, Many, Size
from rngbattery.checks.check import Check, Classes, Depth, Effort, Skip
from rngbattery.checks.stage import Stage
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.ranges import is_power_of_two
from rngbattery.stream.sample import Sample
from rngbattery.stream.views import View, step_named, view_of

_NOTHING = np.zeros((1, 0))


class Viewed(Check):
    """A test on a view of the values, or on a sample of them."""

    type = "viewed"
    test: Check = Field(description="the test")
    view: Many[str] = Field((), max_length=8, description="steps, like [words-32, low-8]")
    sample: Size | None = Field(
        None, description="values to see from each doubling of a long block, a power of two"
    )
    looks: Many[Stage] = Field(
        (), max_length=64, description="for a test with a window: when it runs, and how hard"
    )

    @field_validator("view")
    @classmethod
    def _known_steps(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            step_named(name, 2)
        return names

    @field_validator("sample")
    @classmethod
    def _whole_grains(cls, sample: int | None) -> int | None:
        if sample is not None and not (2**16 <= sample <= 2**60 and is_power_of_two(sample)):
            raise ValueError("should be a power of two from 2^16 to 2^60, like 2^22.")
        return sample

    @model_validator(mode="after")
    def _stages_in_order(self) -> Self:
        if any(one.start >= other.start for one, other in pairwise(self.looks)):
            raise BadParameter("looks", "each stage of `looks` must `start` after the one before.")
        if self.looks and self.test.window(2**32) is None:
            raise BadParameter("looks", f"{self.name} has no window to search. Remove `looks`.")
        return self

    def spec(self) -> dict[str, Any]:
        looks = [stage.model_dump(exclude_defaults=True) for stage in self.looks]
        outer = {"view": list(self.view), "sample": self.sample, "looks": looks}
        return self.test.spec() | {key: value for key, value in outer.items() if value}

    @property
    def name(self) -> str:
        return self.test.name

    @property
    def not_applicable(self) -> str:  # type: ignore[override]
        return self.test.not_applicable

    @property
    def revision(self) -> int:  # type: ignore[override]
        return self.test.revision

    @property
    def flaw(self) -> Flaw:  # type: ignore[override]
        return self._in_values(self.test.flaw)

    @property
    def associative(self) -> bool:  # type: ignore[override]
        return self.test.associative

    @property
    def follows(self) -> bool:  # type: ignore[override]
        return self.test.follows

    @property
    def needs_length(self) -> bool:  # type: ignore[override]
        return self.test.needs_length

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.looks

    def depth_of(self, tally: np.ndarray) -> int:
        """A fact about differences is only a symptom of something in the values."""
        return Depth.SYMPTOM if self._of_neighbours else self.test.depth_of(tally)

    def flaw_of(self, tally: np.ndarray) -> Flaw:
        return self._in_values(self.test.flaw_of(tally))

    def _in_values(self, flaw: Flaw) -> Flaw:
        return "correlated" if flaw == "biased" and self._of_neighbours else flaw

    @property
    def _of_neighbours(self) -> bool:
        return bool({"differences", "xors"} & set(self.view))

    @property
    def _keeps_causes(self) -> bool:
        """What sticks or repeats in a part of each value need not do so in the source."""
        is_part = not all(step.startswith(("words", "join")) for step in self.view)
        return not self._of_neighbours and not (is_part and self.test.flaw == "repeats")

    def variants(self, m: int) -> list[str | None]:
        names = self.test.variants(self.view_in(m).m)
        return [", ".join(filter(None, (self.view_in(m).label, name))) or None for name in names]

    def require(self, shape: Shape) -> None:
        if obstacle := self.view_in(shape.m).obstacle:
            raise Skip(obstacle)
        inner = self._shape(shape)
        if inner.size == 0:
            raise Skip(f"it needs at least {self.view_in(shape.m).group} values a block")
        self.test.require(inner)

    def max_splits(self, shape: Shape) -> float:
        return self.test.max_splits(self._shape(shape))

    def least_log_p(self, shape: Shape) -> float:
        return self.test.least_log_p(self._shape(shape))

    def window(self, m: int) -> int | None:
        inner = self.test.window(self.view_in(m).m)
        return None if inner is None else self.view_in(m).room_for(inner)

    def view_in(self, m: int) -> View:
        return view_of(self.view, m)

    def sample_of(self, m: int) -> Sample | None:
        """A test that sees only a window takes its own sample."""
        if self.sample is None or (self.window(m) and not self.follows):
            return None
        grain = self.sample // self.test.grains
        return Sample(self.sample, min(grain, 2**22 if m <= 256 else 2**20))

    def tally(self, blocks: Blocks) -> np.ndarray:
        seen = self._seen(blocks, None if self.follows else self.sample_of(blocks.m))
        return _NOTHING if seen is None else self.test.tally(seen)

    def renew(self, window: Blocks, tally: np.ndarray | None, effort: Effort) -> np.ndarray:
        seen = self._seen(window, None)
        return _NOTHING if seen is None else self.test.renew(seen, tally, effort)

    def follow(self, blocks: Blocks, tally: np.ndarray) -> np.ndarray:
        seen = self._seen(blocks, self.sample_of(blocks.m))
        return _NOTHING if seen is None else self.test.follow(seen, tally)

    def has_leads(self, tally: np.ndarray) -> bool:
        return not tally.size or self.test.has_leads(tally)

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        if earlier.size and later.size:
            return self.test.merge(earlier, later)
        return earlier if earlier.size else later

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        return self.test.tails(tallies, self._shape(shape), ties)

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        said = Diagnosis.of(self.test.explain(tally, self._shape(shape), variant))
        return (said if self._keeps_causes else Diagnosis(said.fact)).framed(self._place(shape))

    def classes(self, tally: np.ndarray, shape: Shape, variant: int) -> Classes | None:
        return self.test.classes(tally, self._shape(shape), variant)

    def remark(self, tally: np.ndarray, shape: Shape) -> str | None:
        text = self.test.remark(tally, self._shape(shape))
        return text and self._place(shape) + text

    def _seen(self, blocks: Blocks, sample: Sample | None) -> Blocks | None:
        """What the inner test gets of these blocks, if anything."""
        start, stop = blocks.place.offset, blocks.place.offset + blocks.size
        view = self.view_in(blocks.m)
        if sample:
            spans, offset = tuple(sample.spans(start, stop)), sample.seen(start)
        else:
            offset = start + -start % view.group  # a window may start in the middle of a word
            spans = ((offset, stop),)
        if sum(last - first for first, last in spans) < view.group:
            return None
        if (spans, offset) != (((start, stop),), start):
            blocks = blocks.shared((spans, offset), partial(_gather, blocks, spans, offset))
        for step in view.steps:
            blocks = step.apply(blocks)
        return blocks

    def _place(self, shape: Shape) -> str:
        """The reading and the sample that a sentence of the inner test speaks of."""
        label, seen = self.view_in(shape.m).label, self._shape(shape).size
        if seen < shape.size // self.view_in(shape.m).ratio:
            return f"In a sample of {seen:,} values{label and f', read as {label}'}: "
        return label and f"Read as {label}: "

    def _shape(self, shape: Shape) -> Shape:
        sample = None if self.follows else self.sample_of(shape.m)
        seen = sample.seen(shape.size) if sample else shape.size
        view = self.view_in(shape.m)
        return Shape(view.m, seen // view.ratio, 0 if view.steps else shape.lowest)


def _gather(blocks: Blocks, spans: tuple[tuple[int, int], ...], offset: int) -> Blocks:
    """Some stretches of the blocks, as if they followed `offset` values without a gap."""
    start = blocks.place.offset
    parts = [blocks.raw[:, first - start : last - start] for first, last in spans]
    values = np.hstack(parts) if len(parts) > 1 else np.ascontiguousarray(parts[0])
    return Blocks(values, blocks.m, replace(blocks.place, offset=offset))
