"""`hum` both ways, and its tally against a plain Fourier transform."""

import re

import numpy as np
import pytest

import rngbattery
from rngbattery.checks import validate_check
from rngbattery.checks.check import Depth
from rngbattery.plan.batteries import standard
from rngbattery.stream.blocks import Blocks, Place
from tests.checks.test_counting_laws import CERTAIN, in_pieces
from tests.support import ideal


def with_chances(chances):
    return np.packbits(np.random.default_rng(1).random(len(chances)) < chances)


@pytest.mark.parametrize("bits", [8, 32, 128, 1024])
@pytest.mark.parametrize("width", [1, 5, 8])
def test_the_powers_are_those_of_the_counts_of_ones(width, bits):
    values = ideal(2**width, 300 * bits // width + 3, bits)
    digits = (values[:, None].astype(int) >> np.arange(width)[::-1] & 1).ravel()
    counts = digits[: len(digits) // bits * bits].reshape(-1, bits).sum(axis=1)
    power = np.abs(np.fft.fft(counts - counts.mean(), 512)) ** 2 / (512 * bits / 4)
    block = Blocks(values[None].astype(np.uint8), 2**width)
    tally = validate_check({"type": "hum", "bits": bits}).tally(block)[0]
    assert tally == pytest.approx([len(counts) / 512, *power[1:256]], abs=1e-3)


@pytest.mark.parametrize("halves", [3, 4, 5, 11])
def test_the_powers_of_long_segments_add_up(halves):
    """Up to 1 MiB by SciPy, and beyond it by the compiled transform."""
    octets = ideal(256, halves * 2**18, 1).astype(np.uint8)
    segments = np.split(np.bitwise_count(octets), range(2**19, len(octets), 2**19))
    power = sum(np.abs(np.fft.fft(each - each.mean(), 2**19)) ** 2 for each in segments) / 2**20
    tally = validate_check({"type": "hum", "bits": 8}).tally(Blocks(octets[None], 256))[0]
    assert np.allclose(tally, [halves / 2, *power[1 : 2**18]], atol=1e-3)


@pytest.mark.parametrize(("bits", "period"), [(8, 37.3), (64, 1234.5), (512, 20_000.37)])
def test_a_hum_is_told_with_its_period(bits, period):
    octets = with_chances(0.5 + 0.008 * np.sin(np.arange(2**22) * (2 * np.pi / period)))
    log_p, text = in_pieces({"type": "hum", "bits": bits}, octets, 256, 2**18)
    stated = re.search(r"a period of about ([\d,.]+) bits\. Cause: something periodic", text)[1]
    assert log_p < CERTAIN and float(stated.replace(",", "")) == pytest.approx(period, rel=0.003)


def test_a_faint_peak_is_lone_and_a_faint_broad_rise_is_not():
    """Spectra of 100 segments, each of which only just fails."""
    check, rng = validate_check("hum"), np.random.default_rng(3)
    for _ in range(20):
        peaked, broad = rng.gamma(100, size=(2, 4096))
        peaked[0] = broad[0] = 100
        peaked[2000] += 130
        broad[1850:2150] += 15
        assert (check.depth_of(peaked), check.depth_of(broad)) == (Depth.CLUE, Depth.SYMPTOM)


def test_a_pattern_within_the_words_is_not_called_hum():
    pairs = np.sort(ideal(2**32, (2**15, 2), 1).astype("<u4")).view(np.uint8).ravel()
    log_p, text = in_pieces({"type": "hum", "bits": 8}, pairs, 256, 2**18)
    assert log_p < CERTAIN and "divides 256 bits" in text and "Cause" not in text


def test_a_drift_is_not_called_periodic():
    check = validate_check("hum")
    block = Blocks(with_chances(np.linspace(0.48, 0.52, 2**20))[None], 256)
    (tally,) = check.tally(block)
    assert check.explain(tally, block.shape, 0).endswith("the share of ones drifts.")
    assert check.depth_of(tally) == Depth.SYMPTOM


def test_a_steady_bias_is_no_hum():
    assert in_pieces("hum", with_chances(np.full(2**20, 0.51)), 256, 2**15)[0] > -7


def test_padded_segments_of_an_ideal_source_keep_the_bound():
    check, shape = validate_check({"type": "hum", "bits": 2**15}), (100, 2**16)
    blocks = [Blocks(ideal(2**64, shape, seed), 2**64, Place(whole=False)) for seed in range(2)]
    tallies = check.merge(*map(check.tally, blocks))
    assert tallies[:, 1:].mean() == pytest.approx(tallies[0, 0], rel=0.05)
    assert np.mean(check.tails(tallies, blocks[0].shape, None).log_bound < np.log(0.1)) < 0.2


def test_the_battery_sees_a_hum_in_the_size_of_floats():
    size = 2**16
    floats = np.random.default_rng(2).random(size) ** (1 + 0.15 * np.sin(np.arange(size) / 100))
    lines = [check.spec() for check in standard.tests_for(2**53, False) if check.name == "hum"]
    (finding,) = rngbattery.check(floats, tests=lines).findings
    assert re.search(r"high bit: .* period of about 6[23]\d bits", finding.text)
