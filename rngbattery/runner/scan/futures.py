"""Work that is done at once, or by whichever thread finishes what it waits for."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from itertools import count
from typing import Any, TypeVar

from rngbattery.kernels.jit import COMPILING

T = TypeVar("T")
_THREAD = threading.local()


def known(result: T) -> Future[T]:
    future: Future[T] = Future()
    future.set_result(result)
    return future


def after(needed: list[Future[Any]], compute: Callable[..., T]) -> Future[T]:
    """`compute` of their results. It takes the list over, and lets go of them once it has run."""
    outcome: Future[T] = Future()
    finished, total = count(1), len(needed)

    def finish() -> None:
        try:
            result = compute(*(future.result() for future in needed))
        except BaseException as error:
            outcome.set_exception(error)
        else:
            needed.clear()
            outcome.set_result(result)

    def note(_: Future[Any]) -> None:
        if next(finished) == total:
            _in_turn(finish)

    for future in needed.copy():
        future.add_done_callback(note)
    return outcome


def _in_turn(work: Callable[[], None]) -> None:
    """Work that other work sets off waits for it to return, or a chain would fill the stack."""
    waiting = vars(_THREAD).setdefault("waiting", deque())
    waiting.append(work)
    if len(waiting) == 1:
        try:
            while waiting:
                waiting[0]()
                waiting.popleft()
        finally:
            waiting.clear()


class AtOnce(Executor):
    """On few values, threads only get in each other's way. So `pool` only compiles kernels."""

    def __init__(self, pool: Executor | None = None) -> None:
        self.pool = pool

    def submit(self, task: Any) -> Future[Any]:  # type: ignore[override]
        return self.pool.submit(task) if self.pool and COMPILING.is_set() else known(task())
