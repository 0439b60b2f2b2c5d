"""Dividing a doubling row among threads or workers, each of which reads the source for itself.

The ranges up to the next look are tallied side by side, and merged in order. Then the windows of
that look are searched side by side. A scan on one core merges in the same way, so the two agree.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from rngbattery.judging.progress import Progress, RowProgress
from rngbattery.plan.jobs import Job
from rngbattery.plan.sized import SizedJob
from rngbattery.runner.limited import Limited
from rngbattery.runner.parallel.ranges import scan_range
from rngbattery.runner.scan.buffer import ALIGNED, Buffer
from rngbattery.runner.scan.folds import add_piece
from rngbattery.runner.scan.futures import AtOnce
from rngbattery.runner.scan.scan import Scan
from rngbattery.runner.scan.steps import look, next_look
from rngbattery.runner.sizing import open_limited


def can_divide(sized: SizedJob, stream: Limited) -> bool:
    """Whether the job is one long doubling row, on a source that can jump and has a known end."""
    row, known_end = sized.rows[0], stream.length is not None or stream.endless
    jumps = stream.can_jump and sized.job.source.repeatable and not stream.spool
    return (
        len(sized.rows) == 1 and row.live and row.block > row.divided_from and jumps and known_end
    )


def first_border(scan: Scan) -> int:
    """The scan must come this far before its row can be divided."""
    row = scan.sized.rows[0]
    return row.range_end(int(max(row.divided_from, scan.progress.used)))


def scan_divided(
    scan: Scan,
    sent: SizedJob,
    workers: Executor,
    pool: Executor | None,
    depth: Callable[[], int],
    halt: Event | None,
) -> None:
    """Go on from a border, with up to `depth()` ranges under way. `sent` is the job as the workers
    get it, and `pool` judges the tallies. It stops early if the source or the time does."""
    row = scan.sized.rows[0]
    while not (done := scan.progress.rows[0]).blocks and not scan.is_late():
        target = next_look(row, done)
        windows = _Windows(sent.job, target - row.widest, target, pool if workers is pool else None)
        if not _tally_ranges(scan, sent, windows, workers, depth(), halt) or scan.is_late():
            return
        step = look(row, scan.levels, scan.progress.rows[0], target == row.block, windows.held)
        scan.begin(0, step, workers, pool or AtOnce())
        scan.wait()


class _Windows:
    """The values before a look. Threads share one reading of them, and a worker reads its own."""

    def __init__(self, job: Job, start: int, stop: int, threads: Executor | None) -> None:
        self.job, self.stop, self.threads = job, stop, threads
        self.start = max(start, 0) // ALIGNED * ALIGNED
        self._shared: Future[np.ndarray] | None = None

    def begin(self) -> Future[np.ndarray] | None:
        if self.threads and not self._shared:
            self._shared = self.threads.submit(_read, self.job, self.start, self.stop)
        return self._shared

    def held(self, start: int, stop: int) -> Callable[[], np.ndarray]:
        if shared := self.begin():
            return lambda: shared.result()[start - self.start : stop - self.start]
        return partial(_read, self.job, start, stop)


def _tally_ranges(
    scan: Scan, sent: SizedJob, windows: _Windows, workers: Executor, depth: int, halt: Event | None
) -> bool:
    """Whether the source lasted up to the look."""
    row, done = scan.sized.rows[0], scan.progress.rows[0]
    pending: deque[tuple[int, Future[Progress]]] = deque()
    start, target = done.filled, windows.stop
    while pending or start < target:
        while start < target and len(pending) < depth:
            stop = min(row.range_end(start + 1), target)
            fresh = RowProgress(
                followed=done.followed, filled=start, mark=(start, 0), looks=done.looks[-1:]
            )
            begin = Progress((fresh,), used=start, hashed=start, preview={})
            pending.append((stop, workers.submit(scan_range, sent, begin, stop, halt)))
            start = stop
        if start == target:
            windows.begin()  # it fills the wait for the last range
        stop, future = pending.popleft()
        later, earlier = future.result(), scan.progress
        if (new := later.rows[0]).filled < stop:
            return False
        joined = add_piece(earlier.rows[0], new.tallies | new.recent, row, stop, new.mark)
        digest = (earlier.digest + later.digest) % 2**128
        scan.progress = replace(earlier, rows=(joined,), used=stop, hashed=stop, digest=digest)
    return True


def _read(job: Job, start: int, stop: int) -> np.ndarray:
    with open_limited(job) as stream:
        buffer = Buffer(stream)
        buffer.release(start)
        if buffer.extent(start + 1) > start:
            buffer.gather(start, stop)
        return buffer.held(start, stop)()
