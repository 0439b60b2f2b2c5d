"""A job and its rows with their sizes settled. Batches and pieces depend on nothing else, which is
why results do not depend on chunk sizes, threads or machines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from rngbattery.base.numbers import show_size
from rngbattery.checks.check import Check, Skip
from rngbattery.checks.conventions.convention import Cutter
from rngbattery.checks.secrets.sample import Sample
from rngbattery.plan.batteries.guard import GUARD
from rngbattery.plan.jobs import Job
from rngbattery.plan.looks import Timetable
from rngbattery.plan.schedule import MAX_LENGTH, Row
from rngbattery.stream.blocks import Shape
from rngbattery.stream.description import Description
from rngbattery.stream.ranges import information, is_power_of_two, width_of

FIRST_LOOK = 2**16
LOG_LOOKS = math.log(64)
"""A doubling row is corrected for more looks than it can ever take."""
_UNDIVIDED = 64  # pieces: until then, the searches and samples are most of the work
_RANGES = 16  # in each doubling, until they are of the longest size
_LONGEST_RANGE = 256  # pieces


@dataclass(frozen=True)
class SizedRow:
    asked: Row
    checks: tuple[Check, ...]
    """As the convention computes them."""
    m: int
    block: int
    """In a doubling row, the most it may grow to."""
    splits: int
    cutter: Cutter | None = None
    exact_only: bool = True
    """A test is skipped past its `max_splits`."""
    available: int | None = None
    """Set when it is known beforehand that the source is too short."""
    skip: frozenset[str] = frozenset()
    """The names of tests that the user leaves out."""
    keep_going: bool = False
    """A doubling row goes on past a failure."""
    lenient: bool = False
    """A flaw that only makes the output predictable is no failure."""
    only: frozenset[int] | None = None
    """The tests that read their data again, while the others wait."""
    stop: int | None = None
    """The blocks that they read."""
    padding: int = 0
    """Bits that a convention skips between two blocks of raw bytes."""

    @property
    def stride(self) -> int:
        return self.block + self.padding

    @property
    def unit(self) -> Literal["values", "bits"]:
        return self.asked.unit or "values"

    @property
    def total(self) -> int:
        return self.cutter.demand if self.cutter else self.stride * self.splits - self.padding

    @property
    def size(self) -> str:
        """Rows of one size see the same data."""
        return f"{self.total} {self.unit}"

    @property
    def live(self) -> bool:
        """Whether some test can run, as far as is known before reading."""
        return bool(self.running) and self.available is None

    @property
    def piece(self) -> int:
        """A longer block is tallied in pieces of this size."""
        return 2**24 if self.unit == "bits" else 2**22 if self.m <= 256 else 2**20

    @property
    def batch(self) -> int:
        """How many shorter blocks are tallied together. 25 sequences of 10^6 bits hold the GIL
        little, and share 100 evenly among threads."""
        amount = 25 * 10**6 if self.unit == "bits" else 2**20 if self.m == 2 else 2**18
        return max(1, min(amount // self.block, 1024))

    @cached_property
    def divided_from(self) -> float:
        """Where the ranges start that workers can tally side by side."""
        divisible = self.asked.doubling and all(self.checks[i].associative for i in self.usable)
        return _UNDIVIDED * self.piece if divisible else math.inf

    def range_end(self, position: int) -> int:
        """The first border of two ranges from `position` on. Pieces are merged into their range,
        and ranges into the whole, wherever they are tallied: even the rounding is the same."""
        if position <= self.divided_from:
            return position
        doubling = 1 << position.bit_length() - 1
        size = min(doubling // _RANGES, _LONGEST_RANGE * self.piece)
        return position + -position % size

    @cached_property
    def timetables(self) -> dict[int, Timetable]:
        """For the tests with a window, by index."""
        windowed = (i for i, check in enumerate(self.checks) if check.window(self.m))
        return {i: Timetable(self.checks[i], self.m) for i in windowed}

    @cached_property
    def widest(self) -> int:
        """The most values in a window of a test that runs."""
        tables = (self.timetables[i] for i in self.running if i in self.timetables)
        return max((table.widest for table in tables), default=0)

    @cached_property
    def running(self) -> list[int]:
        return [i for i in self.usable if self.only is None or i in self.only]

    @cached_property
    def usable(self) -> list[int]:
        """The tests that can run, by index. In a doubling row: at some length."""
        sizes = (2**24, FIRST_LOOK, 2**32, 2**48) if self.asked.doubling else (self.block,)
        return [i for i in self.wanted if any(not self.refusal(i, size) for size in sizes)]

    @property
    def wanted(self) -> list[int]:
        return [i for i, check in enumerate(self.checks) if check.name not in self.skip]

    @cached_property
    def variants(self) -> list[list[str | None]]:
        """For each test. Two uses of one test are told apart by the parameters that differ."""
        names = [check.variants(self.m) for check in self.checks]
        keys = [(check.name, *own) for check, own in zip(self.checks, names, strict=True)]
        for i, key in enumerate(keys):
            if len(twins := [j for j, other in enumerate(keys) if other == key]) > 1:
                spec, others = self.checks[i].spec(), [self.checks[j].spec() for j in twins]
                own = [f"{k}={v}" for k, v in spec.items() if any(o.get(k) != v for o in others)]
                tag = ", ".join(own) or f"#{twins.index(i) + 1}"
                names[i] = [f"{tag}, {name}" if name else tag for name in names[i]]
        return names

    @property
    def cells(self) -> int:
        return sum(len(self.variants[i]) for i in self.usable)

    def refusal(self, index: int, size: int) -> str | None:
        """Why a test cannot judge blocks of this size."""
        check, table = self.checks[index], self.timetables.get(index)
        if table and not table.stage(size):
            return f"it starts at {show_size(table.stages[0].start)}"
        shape = Shape(self.m, table.window(size) if table else size)
        try:
            check.require(shape)
        except Skip as skip:
            return str(skip)
        if self.unit == "bits" and table and size > self.piece:
            return f"in a row that counts bits it takes at most {self.piece:,} a block"
        if self.exact_only and self.splits > max(1, limit := check.max_splits(shape)):
            return f"its null law bears {int(limit):,} splits of this size, not {self.splits:,}"
        return None


@dataclass(frozen=True)
class SizedJob:
    """All that a scan of one source will do."""

    job: Job
    m: int
    description: Description
    rows: tuple[SizedRow, ...]
    request: dict[str, Any]
    warnings: tuple[str, ...]
    stop: int | None
    """Where `all` was cut off, in values, if the source may go on."""
    length: int | None
    """The values that the source holds, if that is known."""
    sample: Sample = field(default_factory=Sample)

    @cached_property
    def log_cells(self) -> float:
        return math.log(max(1, sum(row.cells for row in self.rows)))

    @property
    def log_threshold(self) -> float:
        """A cell with evidence below this fails the source."""
        return math.log(self.job.false_alarm) - self.log_cells - self.description.log_doubt

    @cached_property
    def revisions(self) -> dict[str, int]:
        """The first release skipped no padding, so there a test has one revision more."""
        padded = {c.name: c.revision + 1 for row in self.rows if row.padding for c in row.checks}
        return revisions_of(check for row in self.rows for check in row.checks) | padded

    @cached_property
    def guard(self) -> int | None:
        """The number of the row that a battery added to search for replays."""
        names = [check.name for check in self.rows[-1].checks]
        is_added = self.job.battery and len(self.rows) > len(self.job.rows) and names == [GUARD]
        return len(self.rows) - 1 if is_added and not all(r.tests for r in self.job.rows) else None

    @cached_property
    def choices(self) -> dict[str, Any]:
        """What the battery was asked, and the rows it chose. As `Job.pinned` it repeats them."""
        schedule = [row.asked.spec() for row in self.rows]
        return {"battery": self.job.battery, "request": self.request, "schedule": schedule}

    @property
    def stop_note(self) -> str:
        size = show_size(information(self.stop or 0, self.m) / 8)
        if self.job.max_bytes:
            return f"Stopped at {size}, the limit set by --max-bytes."
        return f"Stopped at {size}, as the source may never end. --max-bytes reads further."

    def values_for(self, row: SizedRow, amount: int) -> int:
        """The values that hold an amount in a row's unit; for an odd range, at least these."""
        return -(-amount // (self.m.bit_length() - 1)) if row.unit == "bits" else amount

    @cached_property
    def reach(self) -> int:
        """The values it expects to read. A row that cannot run still looks at its first ones."""
        return max(
            min(self.values_for(row, row.total), 2**63 if row.live else 2**20) for row in self.rows
        )


def revisions_of(checks: Iterable[Check]) -> dict[str, int]:
    """Those above 1, by the name of the test."""
    ordered = sorted(checks, key=lambda check: check.revision)
    return {check.name: check.revision for check in ordered if check.revision > 1}


def values_in(size: float, m: int) -> int:
    """How many values carry `size` bytes of information."""
    if size == math.inf:
        return MAX_LENGTH
    whole = int(size) * 8 // width_of(m) if is_power_of_two(m) else int(size * 8 / math.log2(m))
    return min(whole, MAX_LENGTH)
