import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from rngbattery.stream.blocks import Blocks
from rngbattery.stream.sample import THINNEST, Sample
from rngbattery.stream.views import step_named, view_of


def view(name, values, m, dtype=np.uint64):
    return step_named(name, m).apply(Blocks(np.array([values], dtype), m)).raw[0].tolist()


@given(st.binary(min_size=8, max_size=50), st.sampled_from([2, 4, 8]), st.booleans())
def test_words_and_joins_are_the_two_byte_orders(data, size, narrow):
    dtype = np.uint8 if narrow else np.uint64
    groups = [data[i : i + size] for i in range(0, len(data) - size + 1, size)]
    for name, order in ((f"words-{8 * size}", "little"), (f"join-{size}", "big")):
        assert view(name, list(data), 256, dtype) == [int.from_bytes(g, order) for g in groups]


def test_words_of_bytes_are_no_copy():
    blocks = Blocks(np.arange(64, dtype=np.uint8)[None], 256)
    assert np.shares_memory(step_named("words-32", 256).apply(blocks).raw, blocks.raw)


def test_words_of_hex_digits_start_with_the_low_one():
    assert view("words-8", [1, 2, 3, 4, 5], 16) == [0x21, 0x43]


@given(st.sampled_from([2, 3, 6, 10, 16]), st.sampled_from([2, 4, 8, 16]), st.data())
def test_join_reads_digits(m, count, data):
    digits = data.draw(st.lists(st.integers(0, m - 1), min_size=count, max_size=count))
    expected = int("".join(f"{digit:x}" for digit in digits), m)
    assert view(f"join-{count}", [*digits, 1], m, np.uint8) == [expected]


@given(st.sampled_from([6, 255, 256, 10**6, 2**32, 2**64 - 59, 2**64, 10**30]), st.data())
def test_differences_match_python(m, data):
    values = data.draw(st.lists(st.integers(0, m - 1), min_size=1, max_size=9))
    expected = [(b - a) % m for a, b in itertools.pairwise([0, *values])]
    assert view("differences", values, m, np.min_scalar_type(m - 1)) == expected


@pytest.mark.parametrize(("name", "m"), [("differences", 3), ("xors", 4)])
def test_steps_between_neighbours_are_one_to_one(name, m):
    rows = list(itertools.product(range(m), repeat=3))
    assert sorted(tuple(view(name, row, m)) for row in rows) == rows


def test_low_and_high_bits():
    assert view("low-4", [0xABC], 2**12) == [0xC]
    assert view("high-4", [0xABC], 2**12) == [0xA]
    assert view("high-64", [5 << 100], 2**128, object) == [5 << 36]
    floats = Blocks(np.array([[0.75, 1.0]]), 2**53)
    assert step_named("high-2", 2**53).apply(floats).raw.tolist() == [[3, 3]]


@given(
    st.sampled_from([255, 2**16, 2**32, 2**64, 10**30]),
    st.integers(2, 255) | st.sampled_from([3, 5, 15, 17, 51, 85, 255]),
    st.data(),
)
def test_remainders_match_python(m, divisor, data):
    values = data.draw(st.lists(st.integers(0, m - m % divisor - 1), min_size=1, max_size=9))
    found = view(f"mod-{divisor}", values, m, np.min_scalar_type(m - 1))
    assert found == [value % divisor for value in values]


@pytest.mark.parametrize("name", ["low-2", "high-2", "mod-4"])
def test_bits_of_an_odd_range_are_unbiased(name):
    counts = np.array(list(Counter(view(name, list(range(7)) * 3000, 7)).values()))
    assert len(counts) == 4
    assert special.chdtrc(3, ((counts - 5250) ** 2 / 5250).sum()) > 1e-6


@pytest.mark.parametrize(
    ("name", "message"),
    [("lo-8", "low-8"), ("words-24", "8, 16, 32, 64"), ("low", "1 to 64"), ("xors-2", "no number")],
)
def test_a_bad_name_says_what_is_allowed(name, message):
    with pytest.raises(ValueError, match=message):
        step_named(name, 256)


@given(st.sampled_from([(4, 4), (8, 2), (1, 1)]), st.lists(st.integers(0, 9000), max_size=6))
def test_a_sample_is_the_same_however_it_is_cut(sizes, cuts):
    sample, edges = Sample(*sizes), sorted({0, 9000, *cuts})
    whole = [i for span in sample.spans(0, 9000) for i in range(*span)]
    spans = [span for pair in itertools.pairwise(edges) for span in sample.spans(*pair)]
    assert [i for span in spans for i in range(*span)] == whole
    assert [sample.seen(edge) for edge in edges] == list(np.searchsorted(whole, edges))


def test_a_sample_takes_its_quota_from_each_doubling_and_reaches_its_end():
    sample = Sample(64, 8)
    assert [sample.seen(64 << k) for k in range(5)] == [64, 128, 192, 256, 320]
    assert list(sample.spans(512, 1024))[-1] == (1016, 1024)
    assert sample.seen(2**41) - sample.seen(2**40) == 2**40 // THINNEST


def test_wide_values_split_into_narrower_words():
    assert view("words-16", [0x11223344, 0x55667788], 2**32) == [0x3344, 0x1122, 0x7788, 0x5566]
    chain = view_of(("words-16", "low-1", "join-8"), 2**64)
    assert (chain.m, chain.group, chain.room_for(10)) == (256, 2, 21)
    assert view_of(("words-8",), 2**24).obstacle
