"""The one path through the runner: a single pass over a source into all its rows.

The calling thread reads, and the pool's threads test and fold. Outcomes are folded in the order in
which they were issued, so the result is the same for any number of threads.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from copy import copy
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

from rngbattery.entropy.shape import noise_shape
from rngbattery.judging.progress import Levels, Progress, RowProgress
from rngbattery.plan.clock import Clock
from rngbattery.plan.sized import SizedJob, SizedRow
from rngbattery.runner.scan.buffer import CHUNK, Buffer
from rngbattery.runner.scan.futures import AtOnce, after, known
from rngbattery.runner.scan.steps import Fold, Outcome, Step, Task, last_look, steps_for
from rngbattery.sources import INPUTS
from rngbattery.stream.source import Stream

_FEW_VALUES = 2**14


class Halted(Exception):
    """The run was stopped from outside."""


class Scan:
    """`progress` may be read from another thread at any time."""

    def __init__(self, sized: SizedJob, progress: Progress | None = None) -> None:
        self.sized, self.levels = sized, Levels(sized.job.alpha, sized.log_threshold)
        self.progress = replace(
            progress or Progress(tuple(RowProgress() for _ in sized.rows)),
            choices=sized.choices if sized.job.battery else {},
            revisions=sized.revisions,
        )
        self.ending: Progress | None = None
        """What is judged if the time ran out. `progress` is then where a later run goes on."""
        self._unfinished: dict[int, Outcome] = {}
        """By row, what there is of a look that the clock cut short."""
        self._pending: deque[tuple[int, Future[RowProgress]]] = deque()
        """For each step under way, its row and what that will be after it."""

    def run(
        self,
        stream: Stream,
        pool: Executor | None = None,
        depth: Callable[[], int] = int,
        halt: Event | None = None,
        until: float = math.inf,
    ) -> Progress:
        """Go on from `progress`, with up to `depth()` steps under way. `until` ends a range of the
        stream, and leaves the rest to another scan."""
        buffer = Buffer(stream, self.progress.used)
        rows = {}
        for number, row in enumerate(self.sized.rows):
            done = replace(self.progress.rows[number], key=key_of(self.sized, row, buffer))
            self.progress = self.progress.with_row(number, done)
            if row.live and done.blocks < row.splits and done.short is None:
                rows[number] = steps_for(row)(row, self.levels, buffer, done.mark, until)
        coming = {number: steps.after(self.progress.rows[number]) for number, steps in rows.items()}

        while rows and not self.is_late():
            if halt and halt.is_set():
                raise Halted
            needed = min(rows[number].oldest_needed(self.progress.rows[number]) for number in rows)
            self._keep_up(buffer, until, needed)
            number = min(rows, key=lambda number: rows[number].position)
            if (step := next(coming[number], None)) is None:  # what comes next depends on outcomes
                self.wait()
                done = self.progress.rows[number]
                coming[number] = rows[number].after(done)
                if done.short is not None or (step := next(coming[number], None)) is None:
                    del rows[number]
                    continue
            self.progress = replace(self.progress, used=buffer.used)
            takers = pool if pool and buffer.used > _FEW_VALUES else AtOnce(pool)
            self.begin(number, step, takers, takers)
            self.wait(depth() if pool else 0)
        self.wait()
        if self._ran_out(rows) or stream.timed_out:
            is_range = until < math.inf and any(row.asked.doubling for row in self.sized.rows)
            return self.progress if is_range else self._end_early(buffer)
        self._finish(buffer, until)
        return self.progress

    def is_late(self) -> bool:
        started = self.progress.used > 0
        return self.sized.job.clock.is_late(started) and (not started or self._has_looked())

    def _has_looked(self) -> bool:
        """Once begun, a doubling row has its first look whatever the time."""
        return all(
            done.looks or done.short is not None or not (row.asked.doubling and row.live)
            for row, done in zip(self.sized.rows, self.progress.rows, strict=True)
        )

    def begin(self, number: int, step: Step, for_searches: Executor, for_tasks: Executor) -> None:
        """Hand out a step's tasks. The thread that finishes last adds them to the row."""
        clock, searches = self.sized.job.clock, step.searches
        if clock.is_set and self.progress.rows[number].looks and self._has_looked():
            searches = [partial(_in_time, clock, task) for task in searches]
        latest = dict(self._pending).get(number) or known(self.progress.rows[number])
        needed: list[Future[Any]] = [latest]
        needed += [*map(for_searches.submit, searches), *map(for_tasks.submit, step.tasks)]
        fold = partial(self._folded, number, step.fold, len(searches))
        self._pending.append((number, after(needed, fold)))

    def wait(self, most: int = 0) -> None:
        """Until no more than so many steps are under way."""
        while len(self._pending) > most:
            number, future = self._pending.popleft()
            self.progress = self.progress.with_row(number, future.result())

    def _ran_out(self, open_rows: Iterable[int]) -> bool:
        """Whether the clock has left a row unfinished."""
        sized, done = self.sized, self.progress.rows
        return any(done[number].blocks < sized.rows[number].splits for number in open_rows)

    def _end_early(self, buffer: Buffer) -> Progress:
        twin = copy(self)
        if self.progress.used:
            twin._finish(buffer, math.inf)
        # A part of it would leave out whole streams.
        is_laid_out = self.sized.description.structure is not None
        rows = (
            done
            if is_laid_out and not row.asked.doubling
            else last_look(row, self.levels, done, self._unfinished.get(n, {}))
            for n, (row, done) in enumerate(zip(self.sized.rows, twin.progress.rows, strict=True))
        )
        self.ending = replace(twin.progress, rows=tuple(rows), timed_out=True)
        return self.ending

    def _folded(
        self, number: int, fold: Fold, searches: int, row: RowProgress, *parts: Outcome
    ) -> RowProgress:
        outcome = {index: found for part in parts for index, found in part.items()}
        if all(parts[:searches]):
            return fold(row, outcome)
        self._unfinished[number] = outcome | self._unfinished.get(number, {})
        return row

    def _keep_up(self, buffer: Buffer, until: float, needed: float, last: bool = False) -> None:
        """Hash and preview what the rows have used, and let go of what nothing needs."""
        progress, known = replace(self.progress, used=buffer.used), self.sized.description
        if self.sized.job.previews and progress.preview is None:
            if buffer.used < CHUNK and not last:
                needed = 0
            elif buffer.used:
                from rngbattery.runner.scan.preview import preview_of

                head = buffer.take(0, min(buffer.used, CHUNK))
                preview = buffer.stream.picture() or preview_of(
                    head, buffer.m, known.raw, known.lowest
                )
                progress = replace(progress, preview=preview)
        while True:
            start, stop = progress.hashed, min(progress.hashed + CHUNK, buffer.used)
            buffer.release(int(min(needed, start if start < until else buffer.used)))
            if start >= until or stop - start < (1 if last else CHUNK):
                break
            if not start and self.sized.job.source.type in INPUTS:
                head, sized = buffer.take(0, stop), self.sized
                noise = noise_shape(head, sized.m, known.raw, known.lowest)
                progress = replace(progress, noise=noise)
            digest = (progress.digest + buffer.digest(start, stop)) % 2**128
            # A last, short chunk ends the scan, so no checkpoint can resume in the middle of it.
            progress = replace(progress, hashed=stop, digest=digest)
        self.progress = progress

    def _finish(self, buffer: Buffer, until: float) -> None:
        sized = self.sized
        idle = [sized.values_for(row, row.total) for row in sized.rows if not row.live]
        if (glance := min(max(idle, default=0), CHUNK)) > buffer.used:
            buffer.take(buffer.used, glance)
        if until < math.inf and not any(row.asked.doubling and row.live for row in sized.rows):
            # A range is hashed to its end, even if its last batch ends sooner.
            buffer.used = max(buffer.used, min(int(until), sized.reach))
        self._keep_up(buffer, until, math.inf, last=True)
        stream = buffer.stream
        self.progress = replace(
            self.progress,
            reading=stream.reading(),
            notes=tuple(stream.notes()),
            hints=tuple(stream.hints()),
            faults=tuple(stream.faults(buffer.used)),
        )


def _in_time(clock: Clock, search: Task) -> Outcome:
    return {} if clock.is_late() else search()


def key_of(sized: SizedJob, row: SizedRow, buffer: Buffer) -> int:
    """What seeds the breaking of ties in a row."""
    if stored := sized.job.pinned.get("tie_keys", {}).get(row.size):
        return int(stored, 16)
    return buffer.key(sized.values_for(row, row.total), row.total if row.unit == "bits" else None)
