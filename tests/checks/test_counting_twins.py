"""The counting kernels and null laws against slow, obvious twins."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rngbattery.checks import validate_check
from rngbattery.checks.counting.bit_bias import _shares
from rngbattery.checks.counting.collisions import mean_collisions
from rngbattery.checks.counting.hamming_weight import _classes
from rngbattery.checks.counting.harmonics import _highest
from rngbattery.checks.counting.patterns import _Tables
from rngbattery.checks.counting.return_gaps import _EDGES
from rngbattery.checks.counting.sorting import sort_rows
from rngbattery.checks.counting.weights import weight_law
from rngbattery.stats.bounds import prior_weight
from rngbattery.stats.gamma import log_poisson_at_least, log_poisson_at_most
from rngbattery.stream.blocks import Blocks, Place, Shape
from tests.support import ideal

seeds = st.integers(0, 2**32)


def tally(test, values, m):
    return validate_check(test).tally(Blocks(np.atleast_2d(values), m))


@given(st.sampled_from([2, 200, 2**16, 2**32, 2**64]), st.integers(1, 3000), seeds, st.booleans())
def test_ones_by_position(m, size, seed, full):
    values = np.full((2, size), m - 1, np.uint64) if full else ideal(m, (2, size), seed)
    width = (m - 1).bit_length()
    expected = (values[..., None] >> np.arange(width, dtype=np.uint64) & 1).sum(axis=1)
    ones = tally("bit-bias", values.astype(np.min_scalar_type(m - 1)), m)[:, -width:]
    assert np.array_equal(ones, expected)


def test_ones_shared_between_views_are_those_of_each_view():
    data = ideal(256, (1, 1004), 1).astype(np.uint8)
    blocks = Blocks(data, 256)
    for width in (64, 32, 16):
        words = data[:, : 8032 // width * width // 8].view(f"<u{width // 8}").copy()
        viewed = validate_check({"type": "bit-bias", "view": f"words-{width}"})
        assert np.array_equal(viewed.tally(blocks), tally("bit-bias", words, 2**width))


@given(st.integers(4, 700))
def test_chances_of_bits_and_weights(m):
    assert _shares(m) == pytest.approx(
        [sum(x >> j & 1 for x in range(m)) / m for j in range((m - 1).bit_length())]
    )
    weights = np.bincount([x.bit_count() for x in range(m)])
    assert weight_law(m) == pytest.approx(weights / m)
    light, middling, shares = _classes(m)
    classes = Counter((x.bit_count() > light) + (x.bit_count() > middling) for x in range(m))
    assert shares == pytest.approx([classes[kind] / m for kind in range(3)])
    assert shares.min() > 0


@pytest.mark.parametrize("width", [3, 64])
def test_disagreements_of_bit_pairs(width):
    values = ideal(2**width, 64 * 20 + 5, width)
    table = tally({"type": "bit-pairs", "lags": 2}, values, 2**width).reshape(3, -1)
    bits = values[:-5].reshape(64, 20, 1) >> np.arange(width, dtype=np.uint64) & 1
    for lag in range(3):
        differ = (bits[:, lag:, :, None] != bits[:, : 20 - lag, None, :]).sum(axis=(0, 1))
        expected = differ if lag else np.tril(differ)
        assert table[lag].tolist() == [*expected.ravel(), 64 * (20 - lag)]


@pytest.mark.parametrize(("width", "rows"), [(1, 300), (11, 130), (32, 0), (64, 3)])
def test_ones_by_column(width, rows):
    values = ideal(2**width, (2, 1024 * rows + 7), width)
    values[1] = 2**width - 1
    bits = values[:, :-7].reshape(2, rows, 1024, 1) >> np.arange(width, dtype=np.uint64) & 1
    found = tally("columns", values.astype(np.min_scalar_type(2**width - 1)), 2**width)
    assert np.array_equal(found[:, :-1], bits.sum(axis=1).reshape(2, -1))
    assert found[:, -1].tolist() == [rows, rows]


@given(st.sampled_from([32, 64]), st.integers(0, 64), st.integers(1, 5000), seeds, st.booleans())
def test_sorting(width, shift, size, seed, bunched):
    values = (ideal(2**width, (2, size), seed) >> shift % (width + 1)).astype(f"u{width // 8}")
    values[0, 0] = 2**width - 1 if bunched else 0
    before = values.copy()
    assert sort_rows(values).tolist() == [sorted(row) for row in before.tolist()]
    assert np.array_equal(values, before)


@given(st.integers(2, 4), st.integers(2, 40), seeds)
def test_glitches(m, size, seed):
    values = ideal(m, (3, size), seed)
    for row, found in zip(values.tolist(), tally("glitches", values, m).tolist(), strict=True):
        runs = [len(list(run)) for _, run in itertools.groupby(row)]
        start = sum(runs[: runs.index(max(runs))])
        counts = [size - len(runs), row.count(0), row.count(m - 1), size - 1]
        assert found == [*counts, max(runs), start, row[start], m - 1]


@given(st.sampled_from([32, 64]), st.integers(1, 40), st.integers(0, 2), st.data())
def test_no_glitch_slips_through_the_quick_pass(width, size, kind, data):
    values = ideal(2**width, size + 1, size).astype(f"u{width // 8}")
    place = data.draw(st.integers(int(kind == 0), size))
    values[place] = (values[place - 1], 0, 2**width - 1)[kind]
    assert tally("glitches", values, 2**width)[0, :3].tolist() == np.eye(3)[kind].tolist()


@given(seeds)
def test_frozen_bits(seed):
    rng = np.random.default_rng(seed)
    values = np.repeat(rng.integers(0, 32, 11), 50) ^ rng.integers(0, 32, 550) * (
        rng.random(550) < 0.02
    )
    found = tally("stuck-bits", values.astype(np.uint8), 32)[0].tolist()
    for level, size in enumerate((16, 128)):
        masks = [
            sum(1 << j for j in range(5) if len(set(stretch >> j & 1)) == 1)
            for stretch in values[:512].reshape(-1, size)
        ]
        worst = max(masks, key=int.bit_count)
        assert found[level::2] == [worst, masks.index(worst) * size]


@pytest.mark.parametrize("seed", [1, 2])
def test_echoes(seed):
    values, expected = ideal(5000, 1500, seed).tolist(), [0] * 1024
    for now, value in enumerate(values):
        then = next((i for i in range(now)[::-1] if values[i] % 1024 == value % 1024), None)
        if then is not None and values[then] == value:
            expected[min(now - then, 1023)] += 1
    assert tally("echoes", np.array(values, np.uint16), 2**16)[0].tolist() == expected


@given(st.integers(64, 1500), seeds)
def test_worst_stretches(size, seed):
    values = ideal(256, size, seed).astype(np.uint8)
    table, bits = tally("bursts", values, 256).reshape(3, -1), np.unpackbits(values).tolist()
    for level, length in enumerate((512, 2048, 8192)):
        starts = range(0, len(bits) - length + 1, length)
        excess = [sum(bits[i : i + length]) - length // 2 for i in starts]
        worst = max(excess, key=abs, default=0)
        start = excess.index(worst) * length // 8 if excess else 0
        assert table[:, level].tolist() == [worst, start, len(excess)]


@given(st.integers(2, 6), st.integers(216, 400), seeds)
def test_overlapping_patterns(m, size, seed):
    values = ideal(m, size, seed)
    seen = Counter(zip(values.tolist(), values[1:].tolist(), values[2:].tolist(), strict=False))
    counts = tally({"type": "overlapping", "cells": m**3}, values, m)[0]
    assert counts.tolist() == [seen[key] for key in itertools.product(range(m), repeat=3)]


@given(st.sampled_from([(0.5, 0.5), (0.2, 0.5, 0.3)]), st.integers(1, 4), st.integers(3, 30), seeds)
def test_the_bets_on_patterns(shares, length, power, seed):
    kinds, shares = len(shares), np.array(shares)
    counts = np.random.default_rng(seed).integers(2**power, size=(2, kinds**length))
    tables = _Tables(counts, shares)
    for row, level in itertools.product(range(2), range(length)):
        table = counts[row].reshape(-1, kinds**level, kinds).sum(axis=0)
        expected = np.outer(table.sum(axis=1), shares)
        squares = (table - expected) ** 2 / np.maximum(expected, 1e-300)
        weight = max(table.sum() / len(table), 1) * prior_weight(len(table) * (kinds - 1))
        bets = stats.dirichlet_multinomial.logpmf(table, weight * shares, table.sum(axis=1))
        bets -= stats.multinomial.logpmf(table, table.sum(axis=1), shares)
        symbol, context, hits, visits = tables.worst[row, level]
        assert tables.chi2[row, level] == pytest.approx(squares.sum())
        # SciPy subtracts logarithms of factorials, which costs it digits.
        assert tables.on_all[row, level] == pytest.approx(bets.sum(), abs=1e-11 * table.sum())
        assert squares[context, symbol] == pytest.approx(squares.max())
        assert (hits, visits) == (table[context, symbol], table[context].sum())


def test_long_gaps_among_many_values():
    values, places = ideal(2**16, 3 * 2**16 + 77, 1), np.arange(3 * 2**16 + 77)
    order = np.lexsort((places, values))
    same = np.diff(values[order]) == 0
    gaps = np.diff(order)[same]
    lengths = np.append(gaps, len(values) - 1 - order[np.append(~same, True)])
    chances = [np.clip(lengths - low + 1, 0, high - low).sum() for low, high in pairwise(_EDGES)]
    found = tally({"type": "return-gaps", "bits": 16}, values, 2**16)[0]
    assert found.tolist() == [*np.histogram(gaps, _EDGES)[0], 0, *chances[1:]]


@given(st.integers(2, 100), st.integers(2, 1600), seeds)
def test_gaps_and_their_chances(m, size, seed):
    values, last, gaps, ages = ideal(m, size, seed), {}, [], []
    for now, value in enumerate(values.tolist()):
        ages += [now - then for then in last.values()]
        gaps += [now - last[value]] if value in last else []
        last[value] = now
    expected = [*np.histogram(gaps, _EDGES)[0], *np.histogram(ages, _EDGES)[0]]
    assert tally("return-gaps", values, m)[0].tolist() == expected


@pytest.mark.parametrize("size", [300, 4091, 4092, 70_000])
def test_sums_of_products(size):
    values = ideal(6, size, size)
    scores = (values - 2.5) / math.sqrt(35 / 12)
    segments = [scores[start : start + 4091] for start in range(0, size, 4091)]
    sums = [sum(s[lag:] @ s[:-lag] for s in segments) for lag in range(1, 6)]
    products = [sum(len(s[lag:]) for s in segments) for lag in range(1, 6)]
    found = tally({"type": "serial-correlation", "lags": 5}, values, 6)[0]
    assert found == pytest.approx(sums + products, abs=1e-6)


@given(st.integers(200, 900), seeds)
def test_collisions_and_repeated_spacings(size, seed):
    values = ideal(10, 3 * size, seed)
    points = (values.reshape(-1, 3).astype(int) @ [100, 10, 1]).tolist()
    groups = [points[i : i + 64] for i in range(0, size - 2, 64)]
    found = tally({"type": "collisions", "dimensions": 3}, values, 10)[0]
    assert found[0] == sum(len(group) - len(set(group)) for group in groups)
    groups = [sorted(set(points[i : i + 32])) for i in range(0, size - 2, 32)]
    repeats = sum(len(group) - 1 - len(set(np.diff(group))) for group in groups)
    assert tally({"type": "birthday-spacings", "dimensions": 3}, values, 10)[0, 0] == repeats


@pytest.mark.parametrize(("points", "cells"), [(64, 512), (300, 10**6), (2000, 2**64)])
def test_the_mean_of_collisions_is_exact(points, cells):
    exact = points - cells + cells * Fraction(cells - 1, cells) ** points
    assert mean_collisions(points, cells) == pytest.approx(float(exact), rel=1e-14)


def test_poisson_tails_cover_the_exact_law_of_collisions():
    points, cells = 256, 2048
    law = np.eye(points + 1)[0]  # by occupied cells
    for _ in range(points):
        taken = law * np.arange(points + 1) / cells
        law = taken + np.roll(law - taken, 1)
    law = np.convolve(law[::-1], law[::-1])  # collisions in two groups
    counts, mean = np.arange(150), 2 * mean_collisions(points, cells)
    high, low = counts >= mean + 1, counts <= mean - 1
    assert (np.log(law[::-1].cumsum()[::-1][:150]) <= log_poisson_at_least(counts, mean))[
        high
    ].all()
    assert (np.log(law.cumsum()[:150]) <= log_poisson_at_most(counts, mean))[low].all()


@pytest.mark.parametrize("groups", [1, 30, 1000])
def test_the_bound_covers_the_exact_law_of_spacings(groups):
    points, cells = 4, 60
    repeats = Counter(
        len(spacings) - len(set(spacings))
        for rest in itertools.product(range(cells), repeat=points - 1)
        if (spacings := [b - a for a, b in itertools.pairwise(sorted({0, *rest, cells}))])
    )
    law = np.polynomial.polynomial.polypow(
        [repeats[count] / cells ** (points - 1) for count in range(points)], groups, groups
    )
    at_least = law[::-1].cumsum()[::-1]
    counts = np.flatnonzero(at_least > 1e-200)
    mean = groups * points**3 / (4 * (cells - points))
    tallies = np.array([[count, mean, points] for count in counts])
    check = validate_check({"type": "birthday-spacings", "dimensions": 1})
    bound = check.tails(tallies, Shape(cells, groups * points), Place().ties("")).log_bound
    assert (np.log(at_least[counts]) <= bound + 1e-9).all()
    assert bound.min() < -1


@pytest.mark.parametrize("m", [2, 3, 4, 6])
def test_the_highest_harmonic(m):
    values = ideal(m, 2000, m)
    values[2::3] = np.where(values[2::3] == 0, values[:-2:3], values[2::3])
    patterns = np.lib.stride_tricks.sliding_window_view(values.astype(int), 3)
    peak = _highest(tally({"type": "harmonics", "cells": m**3}, values, m)[0], m)
    if peak.modulus != m:
        patterns = (patterns[..., None] >> np.array([1, 0]) & 1).reshape(-1, 6)

    def height(factors):
        turns = patterns @ factors / peak.modulus
        signs_only = peak.modulus == 2 or 2 * factors[-1] == m
        return abs(np.exp(2j * np.pi * turns).sum()) / (2**0.5 if signs_only else 1)

    every = itertools.product(range(peak.modulus), repeat=patterns.shape[1])
    newest = len(peak.factors) // 3
    assert height(peak.factors) == pytest.approx(max(height(f) for f in every if any(f[-newest:])))


@given(st.integers(40, 3000), seeds)
def test_runs_of_heavy_stretches(size, seed):
    values, expected = ideal(2**64, size, seed), np.zeros((13, 1024), int)
    for level, counts in enumerate(expected):
        stretches = values[: size // (4 << level) * (4 << level)].reshape(-1, 4 << level)
        ones = np.bitwise_count(stretches).sum(axis=1) + (stretches[:, 0] & 1) / 2
        heavy = "".join("01"[int(count > 128 << level)] for count in ones)
        for start in range(len(heavy) - 9):
            counts[int(heavy[start : start + 10], 2)] += 1
    assert np.array_equal(tally("weight-trends", values, 2**64)[0], expected.ravel())


@given(st.lists(st.integers(0, 2**31 - 1) | st.just(2**31 - 1), min_size=1, max_size=9))
def test_narrow_counts_never_overflow_as_they_merge(counts):
    pieces = [np.array([[count, 1]], np.uint32) for count in counts]
    merged = reduce(validate_check("overlapping").merge, pieces)
    assert merged.tolist() == [[sum(counts), len(counts)]]
