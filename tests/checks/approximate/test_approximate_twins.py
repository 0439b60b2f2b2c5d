"""The kernels of the approximate searches against slow, obvious twins."""

import itertools

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngbattery.checks.approximate.bit_lags import Lag
from rngbattery.checks.approximate.combined import _returning, strided
from rngbattery.checks.approximate.correlations import correlations
from rngbattery.checks.approximate.pairs import Key, Matcher
from rngbattery.checks.approximate.rotations import _family, _rank
from rngbattery.checks.approximate.sieve import most_biased, sliced, subsets
from rngbattery.checks.approximate.xors import Xor
from rngbattery.kernels import vectors
from tests.support import ideal

seeds = st.integers(0, 2**32)


def has_avx2(context):
    return "+avx2" in context.codegen().magic_tuple()[2].split(",")


def members(family):
    return [
        (*(int(column) for column in head if column >= 0), last)
        for head in family.heads
        for last in range(head[-1] + 1, family.columns)
    ]


@given(st.integers(5, 12), st.integers(2, 5), st.integers(1, 4))
def test_a_family_is_every_subset_once(columns, weight, first):
    family = subsets(columns, weight, first)
    sizes = range(2, weight + 1)
    every = [s for size in sizes for s in itertools.combinations(range(columns), size)]
    found = sorted(members(family), key=lambda subset: (len(subset), subset))
    assert found == [subset for subset in every if subset[0] < first]
    assert [len(subset) for subset in found] == [len(subset) for subset in members(family)]
    assert family.size == len(members(family))


def test_no_xor_around_two_neighbours_cancels():
    for columns in members(_family(6, 8, 4, True)):
        assert any(columns.count(column) % 2 for column in columns)


@given(seeds, st.sampled_from([130, 512, 1250]), st.integers(1, 3))
def test_slicing_keeps_the_bits_of_a_case_together(seed, count, width):
    cases = ideal(2**64, (count, width), seed)
    bits = np.unpackbits(np.ascontiguousarray(sliced(cases)).view(np.uint8), 1, bitorder="little")
    rebuilt = np.packbits(bits.T, 1, bitorder="little").copy().view(np.uint64)
    assert rebuilt.tolist() == cases[: count // 64 * 64].tolist()


@given(seeds, st.sets(st.integers(0, 19), min_size=2, max_size=4))
def test_the_sieve_finds_the_planted_xor_and_counts_it_exactly(seed, planted):
    columns, (*others, last) = ideal(2**64, (22, 64), seed), sorted(planted)
    noise = columns[20] & columns[21]
    columns[last] = np.bitwise_xor.reduce([*columns[others], noise])
    chosen, ones = most_biased(columns[:20], subsets(20, 4, 20), 8)
    assert (chosen, ones) == (sorted(planted), np.bitwise_count(noise).sum())


@given(st.sets(st.integers(0, 7), min_size=1, max_size=5))
def test_the_bits_that_a_word_sets_freely(turns):
    words = np.arange(2**8)
    image = np.bitwise_xor.reduce([(words >> t | words << 8 - t) & 0xFF for t in turns])
    rank = _rank(list(turns), 8)
    assert len(np.unique(image)) == len(np.unique(image % 2**rank)) == 2**rank


@given(seeds, st.sampled_from([1, 2, 8]), st.integers(0, 50), st.booleans())
def test_counting_an_xor(seed, period, offset, paired):
    values = ideal(2**16, 300, seed).astype(np.uint16)
    xor = Xor(((0, 0), (2, 5), (9, 15)), 7, period, period - 1, paired)
    bits = [
        sum(
            int(values[n - lag]) >> (turn + i + up) % 16 & 1
            for lag, turn in xor.taps
            for up in range(1 + paired)
        )
        % 2
        for n in range(9, 300)
        for i in range(7)
        if (n + offset) % period == xor.phase
    ]
    assert xor.count(values, offset) == (bits.count(0), len(bits))


@pytest.mark.parametrize("key", [Key(16, 3, 6, 10, 0), Key(32, 3, 4, 0, 5), Key(64, 2, 9, 55, 0)])
def test_pairs_are_the_successive_places_with_equal_keys(key):
    cells = ideal(2**64, 2**13, key.width)
    words, group, size = cells.view(f"u{key.width // 8}"), 64 // key.width, len(key.masks)
    latest, expected = {}, set()
    for start in range(len(cells) - size):
        first = (start + key.margin) * group
        fields = words[first : first + key.words] >> key.shift & (1 << key.bits) - 1
        label = (start % 2**key.period, *fields.tolist())
        if label in latest:
            expected.add((latest[label], start))
        latest[label] = start
    matcher = Matcher(cells, 2**13)
    found = matcher.places(key)
    assert set(map(tuple, found.tolist())) <= expected
    assert len(found) > 0.9 * len(expected) > 50  # two keys may share a slot of the table
    earlier, later = (cells[at[:, None] + np.arange(size)].view(words.dtype) for at in found.T)
    xors, differences = (rows.view(words.dtype) for rows in matcher.apart(key))
    assert (xors == later ^ earlier).all() and (differences == later - earlier).all()


@given(seeds)
def test_differences_at_a_stride(seed):
    x = ideal(2**16, 200, seed).astype(np.uint16)
    wide = x.astype(int)
    expected = [
        wide[n] - 3 * wide[n - 8] + 3 * wide[n - 16] - wide[n - 24] for n in range(150, 200)
    ]
    assert strided(x, 3, 8, 50).tolist() == [value % 2**16 for value in expected]


@given(st.integers(1, 6), st.integers(0, 300))
def test_pairs_whose_places_differ_in_one_bit(period, first):
    places = np.arange(first, first + 500, dtype=np.uint64)
    found = first + Matcher(places, 500, first).places(Key(64, 0, 0, 0, period))
    evens = [m for m in places[: -1 - 2**period].tolist() if not m & (1 | 2**period)]
    assert found.tolist() == [[m, m + 2**period] for m in evens]


@given(seeds, st.sampled_from([8, 16, 64]), st.sampled_from([1, 63, 64, 100, 128]), st.booleans())
def test_counting_a_lag(seed, width, lag, low_first):
    values = ideal(2**width, 512 // width, seed).astype(f"u{width // 8}")
    bits = "".join(f"{value:0{width}b}"[:: -1 if low_first else 1] for value in values.tolist())
    equal = [bits[n] == bits[n - lag] for n in range(lag // 64 * 64 + 64, 512)]
    assert Lag(lag, low_first).count(values, 0) == (sum(equal), len(equal))
    alternating = sum(equal[::2]) + equal[1::2].count(False)
    assert Lag(lag, low_first, True).count(values, 0) == (alternating, len(equal))


@pytest.mark.parametrize("elsewhere", [False, True])
def test_outlying_distances_on_this_processor_and_on_others(elsewhere, monkeypatch):
    if elsewhere:
        here = vectors.has_only_shuffles
        monkeypatch.setattr(vectors, "has_only_shuffles", lambda c: has_avx2(c) and not here(c))
    mark = numba.njit(lambda a, b, c, d, e: vectors.mark_outliers(a, b, c, d, e))
    for size in (1, 31, 100, vectors.MOST_BYTES):
        heads, tile = (
            ideal(256, shape, size).astype(np.uint8) for shape in [(8, size), (size, 64)]
        )
        tile[:, 0], tile[:, 1] = heads[0], ~heads[0]
        distances = np.bitwise_count(heads[..., None] ^ tile).sum(axis=1)
        low, high, marks = 4 * size - int(size**0.5), 4 * size + 2, np.empty(8, np.uint64)
        mark(heads * np.uint32(0x01010101), tile, low, high, marks)
        assert (
            marks[:, None] >> np.arange(64, dtype=np.uint64) & 1
            == (distances <= low) | (distances >= high)
        ).all()


@pytest.mark.parametrize("cells", [2**11, 3000, 32 * 2**11, 35 * 2**11 + 7, 40 * 2**11])
def test_correlations_are_sums_of_products(cells):
    """Up to 32 segments by SciPy, and more of them in lanes, the last of which may be empty."""
    words = ideal(2**64, cells, cells)
    found = correlations(words)
    size = found.shape[1]
    bits = np.unpackbits(words.astype(">u8").view(np.uint8))
    signs = 2 * bits[: len(bits) // size * size].reshape(-1, size).astype(np.int8) - 1
    for lag in (1, 2, 3, 64, 1001, size // 4 - 1, size // 4):
        products = signs * np.roll(signs, -lag, axis=1)
        even, odd = products[:, ::2].sum(), products[:, 1::2].sum()
        expected = np.array([even + odd, even - odd]) / np.sqrt(signs.size)
        assert found[:, lag] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("count", "seed"), [(1024, 1), (1500, 2), (5000, 3), (2**14, 4)])
def test_a_returning_bit_is_sought_at_the_strongest_lag(count, seed):
    bits, half = ideal(2, count, seed).astype(np.uint8), count // 2
    signs = 2.0 * bits[:half][-(1 << half.bit_length() - 1) :] - 1
    sums = np.abs([signs @ np.roll(signs, lag) for lag in range(1, len(signs) // 2)])
    lag = np.flatnonzero(sums > 0.99 * sums.max())[0] + 1
    assert f"y[n−{lag}]" in _returning(bits, 0).text
