"""Work that waits for other work."""

import gc
import weakref
from concurrent.futures import Future

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngbattery.runner.scan.futures import after, known


@given(st.permutations(range(4)))
def test_it_runs_once_with_the_results_in_order(order):
    needed, calls = [Future() for _ in order], []
    outcome = after(needed.copy(), lambda *results: calls.append(results) or "done")
    for index in order:
        assert not outcome.done()
        needed[index].set_result(index)
    assert (outcome.result(), calls) == ("done", [(0, 1, 2, 3)])


def test_an_error_reaches_the_end_of_a_chain():
    failing = Future()
    last = after([after([known(1), failing], max), known(2)], max)
    failing.set_exception(MemoryError())
    with pytest.raises(MemoryError):
        last.result(timeout=0)


def test_a_chain_may_be_longer_than_the_stack():
    latest = first = Future()
    for _ in range(5000):
        latest = after([latest, known(1)], int.__add__)
    first.set_result(0)
    assert latest.result(timeout=0) == 5000


def test_a_long_chain_keeps_no_earlier_result():
    gc.disable()
    try:
        latest = known(first := np.zeros(3))
        first = weakref.ref(first)
        for _ in range(3):
            task = Future()
            latest = after([latest, task], np.add)
            task.set_result(1)
        assert (first(), latest.result().tolist()) == (None, [3, 3, 3])
    finally:
        gc.enable()
