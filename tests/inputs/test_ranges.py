"""The range and precision that are assumed must neither hide a flaw nor invent one."""

import re

import numpy as np
import pytest

from tests.inputs.reading import lines, read, refusal
from tests.support import cli, cli_json

COUNT = 20_000


def integers(low, high, form="{}"):
    return lambda rng, count: lines(rng.integers(low, high, count), form)


def floats(form, dtype=np.float64):
    return lambda rng, count: lines(rng.random(count, dtype), form)


def verdict(data, *flags):
    return cli_json("test", "-", "--jobs", 1, *flags, input=data)["sources"][0]


GOOD = {
    "die": integers(1, 7),
    "digits": integers(0, 10),
    "rand()": integers(0, 2**31),
    "unpadded binary": integers(0, 2**32, "{:b}"),
    "six decimals": floats("{:.6f}"),
    "1..100": integers(1, 101),
    "roulette": integers(0, 37),
    "signed": integers(-(2**31), 2**31),
    "padded codes": integers(0, 10**6, "{:06}"),
    "unpadded hex": integers(0, 2**31, "{:x}"),
    "two decimals": floats("{:.2f}"),
    "truncated": lambda rng, count: lines(np.floor(rng.random(count) * 1000) / 1000, "{:.3f}"),
    "%g": floats("{:g}"),
    "repr": floats("{!r}"),
    "float32, seven decimals": floats("{:.7f}", np.float32),
    "float32, nine digits": floats("{:.9g}", np.float32),
    "rounded to float32": lambda rng, count: rng.random(count).astype("f4").tobytes(),
    "float32 as text": lambda rng, count: "\n".join(map(str, rng.random(count).astype("f4"))),
    "midpoints": lambda rng, count: ((rng.integers(0, 2**32, count) + 0.5) / 2**32).tobytes(),
    "printed midpoints": lambda rng, count: lines(
        (rng.integers(0, 2**10, count) + 0.5) / 2**10, "{:f}"
    ),
    "steps of 0.05": lambda rng, count: lines(rng.integers(0, 20, count) / 20),
    "hundredths with both ends": lambda rng, count: lines(rng.integers(0, 101, count) / 100),
    "tenths with both ends": lambda rng, count: lines(rng.integers(0, 11, count) / 10),
    "x/997": lambda rng, count: lines(rng.integers(0, 997, count) / 997, "{:f}"),
    "rand()/RAND_MAX": lambda rng, count: lines(rng.integers(0, 2**15, count) / 32767, "{:f}"),
}
BAD = {
    "loaded die": lambda rng, count: lines(rng.choice(6, count, p=[0.16] * 5 + [0.2]) + 1),
    "byte mod 100": lambda rng, count: lines(rng.integers(0, 256, count) % 100),
    "zero bytes": lambda rng, count: bytes(count),
    "zeros": integers(0, 1),
    "stuck": integers(7, 8),
    "no 4": lambda rng, count: lines(rng.choice([1, 2, 3, 5, 6], count)),
    "no 6": integers(1, 6),
    "top bit stuck": integers(2**31, 2**32),
    "31 bits in padded hex": integers(0, 2**31, "{:08x}"),
    "half the interval": lambda rng, count: lines(rng.random(count) / 2, "{:f}"),
}


@pytest.mark.parametrize("name", GOOD)
def test_good_data_passes(name):
    rng = np.random.default_rng(5)
    assert verdict(GOOD[name](rng, COUNT), "--battery", "classic")["verdict"] == "pass"
    assert verdict(GOOD[name](rng, 40), "--battery", "classic")["verdict"] != "fail"


@pytest.mark.parametrize("name", BAD)
def test_bad_data_fails(name):
    data = BAD[name](np.random.default_rng(6), COUNT)
    assert verdict(data, "--battery", "classic")["verdict"] == "fail"


@pytest.mark.parametrize(
    ("name", "m"),
    [
        ("midpoints", 2**32),
        ("printed midpoints", 2**10),
        ("steps of 0.05", 20),
        ("hundredths with both ends", 101),
        ("tenths with both ends", 11),
        ("x/997", 997),
        ("two decimals", 100),
    ],
)
def test_floats_are_judged_on_their_own_points(name, m):
    assert read(GOOD[name](np.random.default_rng(19), COUNT)).m == m


def test_too_many_zeros_are_not_taken_for_an_included_end():
    values = np.random.default_rng(20).random(COUNT)
    values[::100] = 0
    assert verdict(lines(values, "{:.2f}"), "--tests", "glitches")["verdict"] == "fail"


@pytest.mark.parametrize("low", [0, 10**18, -(10**18)])
def test_the_extremes_that_set_a_wide_range_are_no_glitch(low):
    data = integers(low, 3 * 10**18)(np.random.default_rng(8), 3000)
    assert verdict(data, "--tests", "glitches")["results"][0]["p"] == 1


@pytest.mark.parametrize("low", [0, 1, -3, 250])
def test_findings_name_values_as_the_data_has_them(low):
    def finding(values, test):
        flags = "--range", f"{low}..{low + 9}", "--tests", test
        return verdict(lines(values), *flags)["findings"][0]["text"]

    fair = np.random.default_rng(9).integers(low, low + 10, 5000)
    for test in ("chi2", "frequencies"):
        assert f"values equal {low + 7}," in finding([*fair, *[low + 7] * 300], test)
    assert f"are all {low + 2}." in finding([*fair, *[low + 2] * 30], "glitches")
    assert (f"With {low} taken as 0" in finding(np.arange(5000) % 10 + low, "lattice")) == bool(low)


@pytest.mark.parametrize(("name", "expected"), [("die", "pass"), ("byte mod 100", "fail")])
def test_the_default_battery_agrees(name, expected):
    assert verdict((GOOD | BAD)[name](np.random.default_rng(7), COUNT))["verdict"] == expected


def test_a_stated_range():
    text = integers(0, 4294967088)(np.random.default_rng(8), COUNT)
    assert verdict(text, "--battery", "classic", "--range", "0..4294967087")["verdict"] == "pass"
    assert read("-3\n4\n0\n", range="-3..4")[:2] == ([0, 7, 3], 8)
    assert read("-1.0\n0.5\n", "open_floats", range="-1.0..1.0").values == [0, 0.75]


@pytest.mark.parametrize(
    ("low", "high"), [(1, 6), (0, 9), (1, 100), (0, 255), (0, 2**31 - 1), (1000, 9999), (-50, 50)]
)
def test_the_natural_range_is_assumed_and_stated(low, high):
    found = read(integers(low, high + 1)(np.random.default_rng(9), 2000))
    assert found.m == high - low + 1
    assert f"The range {low}..{high} is assumed" in found.notes


def test_a_missing_end_is_pointed_out():
    assert "255 never occurs" in read(integers(0, 255)(np.random.default_rng(10), COUNT)).notes


def test_signed_words_are_twos_complement():
    words = np.random.default_rng(11).integers(0, 2**32, 500, np.uint32)
    assert read(lines(words.view(np.int32)))[:2] == (words.tolist(), 2**32)


def test_raw_words_are_not_narrowed_and_the_hint_is_right():
    data = np.random.default_rng(12).integers(0, 2**31, COUNT).astype("<u4").tobytes()
    failed = cli("test", "-", "--battery", "classic", input=data)
    assert failed.exit_code == 1
    assert "--word 32 --range 0..2147483647" in " ".join(failed.stdout.split())
    flags = "--battery", "classic", "--word", 32, "--range", "0..2147483647"
    assert verdict(data, *flags)["verdict"] == "pass"


def test_noise_in_the_low_bits():
    text = lines(np.random.default_rng(13).normal(512, 20, COUNT).astype(int))
    assert verdict(text, "--battery", "classic")["verdict"] == "fail"
    assert verdict(text, "--battery", "classic", "--bits", "0..2")["verdict"] == "pass"


def test_a_float_may_round_to_one():
    found = read(floats("{:.6f}")(np.random.default_rng(14), 500) + "1.000000\n")
    assert (len(found.values), found.m) == (501, 10**6)


def test_a_late_value_far_outside_the_assumed_range_is_refused():
    assert ":300001: 77 is outside 1..6" in refusal("1\n2\n3\n4\n5\n6\n" * 50_000 + "77\n")


def test_floats_on_another_interval_are_not_failed_for_being_rescaled():
    data = np.random.default_rng(17).uniform(0, 10, COUNT).tobytes()
    assert verdict(data, "--battery", "floats", "--range", "0.0..10.0")["verdict"] == "pass"


def test_a_narrower_range_is_claimed_only_of_the_values_that_show_it():
    counter = np.arange(2**17, dtype="<u4")
    printed = cli("test", "-", "--keep-going", input=counter.tobytes()).stdout
    pattern = r"The top (\d+) bits .* always 0, in the first ([\d,]+) values"
    bits, count = re.search(pattern, " ".join(printed.split())).groups()
    assert counter[: int(count.replace(",", ""))].max() < 2 ** (32 - int(bits)) < counter.max()
