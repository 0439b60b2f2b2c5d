"""Work that is done at once, or by whichever thread finishes what it waits for."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from itertools import count
from typing import Any, TypeVar

from rngbattery.kernels.jit import COMPILING

T = TypeVar("T")


def known(result: T) -> Future[T]:
    future: Future[T] = Future()
    future.set_result(result)
    return future


def after(needed: list[Future[Any]], compute: Callable[..., T]) -> Future[T]:
    """`compute` of their results. It takes the list over, and lets go of them once it has run."""
    outcome: Future[T] = Future()
    finished, total = count(1), len(needed)

    def note(_: Future[Any]) -> None:
        if next(finished) < total:
            return
        try:
            result = compute(*(future.result() for future in needed))
        except BaseException as error:
            outcome.set_exception(error)
        else:
            needed.clear()
            outcome.set_result(result)

    for future in needed.copy():
        future.add_done_callback(note)
    return outcome


class AtOnce(Executor):
    """On few values, threads only get in each other's way. So `pool` only compiles kernels."""

    def __init__(self, pool: Executor | None = None) -> None:
        self.pool = pool

    def submit(self, task: Any) -> Future[Any]:  # type: ignore[override]
        return self.pool.submit(task) if self.pool and COMPILING.is_set() else known(task())
