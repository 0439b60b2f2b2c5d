"""The buffer gives the stream's own values, however they were read, gathered and released."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rngbattery.runner.scan.buffer import Buffer
from rngbattery.stream.source import Stream

VALUES = np.arange(3000, dtype=np.uint16)
sizes = st.integers(0, 600)


class Listed(Stream):
    m, position = 2**16, 0

    def read(self, count):
        self.position += count
        return VALUES[self.position - count : self.position].copy()


@given(st.lists(st.tuples(st.integers(1, 400), sizes, sizes, sizes, st.booleans()), max_size=12))
def test_what_was_taken_or_held_never_changes(steps):
    buffer, position, released, given_out = Buffer(Listed()), 0, 0, []
    for count, kept, window, ahead, gathers in steps:
        taken = buffer.take(position, position + count)
        given_out.append((position, position + len(taken), lambda taken=taken: taken))
        position += len(taken)
        released = max(released, position - kept - 1)
        buffer.release(released)
        start = max(released, position - window - 1)
        if gathers:
            buffer.gather(start, position + ahead)
        else:
            given_out.append((start, position, buffer.held(start, position)))
    for start, stop, fetch in given_out:
        assert fetch().tolist() == list(range(start, stop))


def test_a_gathered_stretch_is_held_without_a_copy():
    buffer = Buffer(Listed())
    buffer.take(0, 200)
    buffer.gather(128, 1000)
    pieces = [buffer.take(start, start + 200) for start in range(200, 1000, 200)]
    assert all(np.shares_memory(buffer.held(128, 1000)(), piece) for piece in pieces)
