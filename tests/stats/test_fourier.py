"""The compiled transforms against NumPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngbattery.stats.fourier import Columns, summed_powers


@given(twos=st.integers(1, 9), fives=st.integers(0, 2), rows=st.integers(1, 3), seed=st.integers(0))
def test_summed_powers(twos, fives, rows, seed):
    size = 16 * 2**twos * 5**fives
    segments = np.random.default_rng(seed).standard_normal((rows, size), np.float32)
    expected = (np.abs(np.fft.rfft(segments.astype(float))) ** 2).sum(axis=0)
    assert np.allclose(summed_powers(segments), expected, rtol=0, atol=size / 1e4)


@pytest.mark.parametrize("height", [2, 4, 5, 8, 200, 2**13, 2**14])
def test_columns_give_each_frequency_and_its_negative(height):
    rows = np.random.default_rng(height).standard_normal((height, 16), np.float32)
    expected = np.fft.fft(rows[:, :8] + 1j * rows[:, 8:].astype(float), axis=0)
    columns = Columns(height)
    columns.transform(rows)
    found, frequencies = rows[:, :8] + 1j * rows[:, 8:], columns.frequencies
    assert sorted(frequencies) == list(range(height // 2 + 1))
    assert np.allclose(found[columns.pairs.T], expected[[frequencies, -frequencies]], atol=1e-3)
