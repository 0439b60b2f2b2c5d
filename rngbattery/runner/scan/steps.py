"""Cutting a row into steps. Progress goes in and steps come out; nothing here changes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from rngbattery.judging.progress import Levels, RowProgress
from rngbattery.plan.sized import FIRST_LOOK, SizedRow
from rngbattery.runner.scan import folds, tasks
from rngbattery.runner.scan.buffer import BitReader, Buffer, ValueReader
from rngbattery.stream.bits import Bits
from rngbattery.stream.blocks import Blocks, Place, Shape

Outcome = dict[int, Any]
"""Tallies or evidence, by the index of the test."""
Task = Callable[[], Outcome]
Fold = Callable[[RowProgress, Outcome], RowProgress]
Fetcher = Callable[[int, int], Callable[[], np.ndarray]]
"""For a stretch of the stream, a function that gives its values."""


@dataclass(frozen=True)
class Step:
    """Tasks that may run side by side, and how to add their outcome to the row's progress."""

    fold: Fold
    tasks: list[Task] = field(default_factory=list)
    searches: list[Task] = field(default_factory=list)
    """Tasks on windows. They are the longest, and need little but the source."""


class Steps:
    """For a row of equal blocks: short ones come in batches, and long ones in pieces.

    It stops before the first batch or block that starts at or after the value `until`.
    """

    def __init__(
        self, row: SizedRow, levels: Levels, buffer: Buffer, mark: tuple[int, int], until: float
    ) -> None:
        self.row, self.levels, self.buffer, self.until = row, levels, buffer, until
        self.reader = (BitReader if row.unit == "bits" else ValueReader)(buffer, mark)
        self.piecewise = [i for i in row.running if i not in row.timetables]
        self.windowed = {i: row.timetables[i] for i in row.running if i in row.timetables}
        self.samples = [check.sample_of(row.m) for check in row.checks]
        self.distinct = set(filter(None, self.samples))

    @property
    def position(self) -> int:
        return self.reader.mark[0]

    def oldest_needed(self, progress: RowProgress) -> int:
        return max(0, self.position - self.row.widest)

    def after(self, progress: RowProgress) -> Iterator[Step]:
        """As many steps as follow from `progress`, without the outcome of any. None at the end."""
        row, first, filled = self.row, progress.blocks, progress.filled
        while first < (row.stop or row.splits) and (filled or self._move_to(first) < self.until):
            if filled == row.block:
                yield self._close(progress.key, first)
                first, filled = first + 1, 0
                continue
            count, size = min(row.batch, row.splits - first), min(row.piece, row.block - filled)
            if (data := self.reader.read(count, size, row.padding)) is None:
                yield _short(first * row.stride + filled + self.reader.found)
                return
            place = Place(progress.key, first, filled, size == row.block, row.block)
            if place.whole:
                first += count
                blocks = dict.fromkeys(row.running, Blocks(data, row.m, place))
                fold = partial(folds.add_blocks, blocks=first, mark=self.reader.mark)
                yield Step(fold, [partial(tasks.judge_blocks, row, blocks, self.levels)])
            else:
                filled += size
                yield self._piece(data, place, filled, self.piecewise, progress)

    def _move_to(self, block: int) -> int:
        """Skip any padding before a block, and give the value at which it starts."""
        if self.row.padding:
            self.reader.mark = divmod(block * self.row.stride, 8)
        return self.position

    def _piece(
        self,
        data: np.ndarray | Bits,
        place: Place,
        stop: int,
        indices: list[int],
        done: RowProgress,
    ) -> Step:
        """The tests that see all of a piece share a task, while it is in the cache. A test on a
        sample is slow, and gets its own task where it has something to see."""
        teams = [[i for i in indices if self.samples[i] is None]]
        if busy := {sample for sample in self.distinct if sample.touches(place.offset, stop)}:
            teams += [[i] for i in indices if self.samples[i] in busy]
        return Step(
            partial(folds.add_piece, row=self.row, filled=stop, mark=self.reader.mark),
            [
                partial(tasks.tally_piece, self.row, team, data, place, done.followed)
                for team in teams
            ],
        )

    def _close(self, key: int, block: int) -> Step:
        size, levels = self.row.block, self.levels
        searches: list[Task] = []
        for i, table in self.windowed.items():
            seen, effort = table.window(size), table.effort_in_block(block, size)
            fetch = self.buffer.held(self.position - seen, self.position)
            place = Place(key, block, size - seen)
            searches.append(
                partial(tasks.search_window, i, table, fetch, place, None, effort, levels)
            )
        return Step(partial(folds.close_block, row=self.row, levels=levels), searches=searches)


class CutSteps(Steps):
    """For a row that a convention cuts in its own way, which it reads whole."""

    def after(self, progress: RowProgress) -> Iterator[Step]:
        if progress.blocks:
            return
        row, values = self.row, self.buffer.take(0, self.row.total)
        if len(values) < row.total:
            yield _short(len(values))
        else:
            task = partial(tasks.judge_cut_row, row, values, Place(progress.key), self.levels)
            yield Step(partial(folds.add_blocks, blocks=row.splits), [task])


class DoublingSteps(Steps):
    """For one growing block, judged whenever its length has doubled, until it fails or ends.

    It stops at the value `until`, before any look that is due there.
    """

    def oldest_needed(self, progress: RowProgress) -> int:
        looks_again = next_look(self.row, progress) < self.until
        return super().oldest_needed(progress) if looks_again else self.position

    def after(self, progress: RowProgress) -> Iterator[Step]:
        if progress.blocks:
            return
        row, target = self.row, next_look(self.row, progress)
        following = [i for i, tally in progress.followed.items() if row.checks[i].has_leads(tally)]
        while (start := self.position) < (limit := int(min(target, self.until))):
            if (stop := self.buffer.extent(min(limit, start + row.piece))) == start:
                break
            if target < self.until and start >= max(target - row.widest, row.piece):
                # The next look's windows are put together now, while the threads have work.
                ahead = min(max(target, row.widest), row.block)
                self.buffer.gather(max(target - row.widest, 0), ahead)
            whole = start == 0 and self._ends_at(stop)
            indices = [i for i in self.piecewise if not (whole and row.refusal(i, stop))]
            place = Place(progress.key, 0, start, whole, min(stop, FIRST_LOOK))
            data = self.reader.read(1, stop - start)
            assert data is not None
            yield self._piece(data, place, stop, [*indices, *following], progress)
        if self.position > progress.filled or target >= self.until:
            return
        if self.position:
            yield look(row, self.levels, progress, self._ends_at(self.position), self.buffer.held)
        else:
            yield _short(0)

    def _ends_at(self, position: int) -> bool:
        return position == self.row.block or self.buffer.extent(position + 1) == position


def steps_for(row: SizedRow) -> type[Steps]:
    return DoublingSteps if row.asked.doubling else CutSteps if row.cutter else Steps


def next_look(row: SizedRow, progress: RowProgress) -> int:
    """A look that failed is taken again as the last, with the searches that were not due, so that
    a cause can lead the findings."""
    if not progress.looks:
        return min(FIRST_LOOK, row.block)
    previous = progress.looks[-1]
    stops = previous.failed and not row.keep_going
    return previous.length if stops else min(2 * previous.length, row.block)


def look(
    row: SizedRow, levels: Levels, progress: RowProgress, ends: bool, held: Fetcher | None
) -> Step:
    """Judge a doubling row at the length that it has reached. Searches need `held`."""
    if progress.recent:
        return Step(partial(_closed, row=row))
    size, key = progress.filled, progress.key
    last = ends or (not row.keep_going and any(earlier.failed for earlier in progress.looks))
    due: list[int] = []
    step = Step(partial(folds.add_look, row=row, levels=levels, due=due, last=last))
    # The widest windows take longest, and of those a battery's later ones. They go first, so that
    # the threads finish together.
    windows = {i: table.window(size) for i, table in row.timetables.items()}
    for i in sorted(row.running, key=lambda i: (windows.get(i, 0), i), reverse=True):
        table, tally = row.timetables.get(i), progress.tallies.get(i)
        if (previous := progress.last_run.get(i, 0)) == size or row.refusal(i, size):
            continue
        if held and table and (effort := table.effort(size, previous, last)) is not None:
            start = size - windows[i]
            window = held(start, size), Place(key, 0, start)
            step.searches.append(
                partial(tasks.search_window, i, table, *window, tally, effort, levels)
            )
            due.append(i)
        elif tally is not None:
            shape = progress.evidence[i].shape if table else Shape(row.m, size)
            place = Place(key, 0, size)
            step.tasks.append(
                partial(tasks.judge_tally, i, row.checks[i], tally, shape, place, levels)
            )
            due += [] if table else [i]
    return step


def last_look(row: SizedRow, levels: Levels, progress: RowProgress, found: Outcome) -> RowProgress:
    """End a row where the clock stopped it: judge its tallies, beside what searches `found`."""
    if progress.blocks or not progress.filled:
        return progress
    if not row.asked.doubling:
        return folds.cut_block(progress, row, levels)
    progress = folds.close_range(progress, row)
    step = look(row, levels, progress, True, None)
    outcome = {index: judged for task in step.tasks for index, judged in task().items()}
    return step.fold(progress, outcome | found)


def _closed(progress: RowProgress, _: Outcome, row: SizedRow) -> RowProgress:
    return folds.close_range(progress, row)


def _short(found: int) -> Step:
    """The source ended too early."""
    return Step(partial(folds.add_blocks, short=found))
