"""The `standard` battery as a whole: ideal data passes, and a flaw leads its findings."""

import io
import re

import numpy as np
import pytest

import rngbattery
from rngbattery.checks import counting, validate_check
from rngbattery.plan.batteries import standard
from tests.support import cli, ideal

RANGES = [2, 3, 6, 10, 1000, 2**31 - 1, 4294967088, 2**53, 2**64]
MIB = 2**20


def checked(values, m=None, **options):
    if m:
        options["range"] = f"0..{m - 1}"
    return rngbattery.check(values, **{"jobs": 1} | options)


def noise(size, seed, dtype=np.uint32):
    return np.frombuffer(np.random.default_rng(seed).bytes(size), dtype).copy()


def some(values, share):
    return np.random.default_rng(0).random(len(values)) < share


def counting_lines(m, raw):
    return [check.spec() for check in standard.tests_for(m, raw) if check.name in counting.TESTS]


@pytest.mark.parametrize("m", RANGES)
def test_an_ideal_source_passes_in_any_range(m):
    result = checked(ideal(m, 70_001, m % 997), m)
    assert (result.verdict, result.m) == ("pass", m)
    assert [look.length for look in result.looks] == [2**16, 70_001]
    assert sum(cell.status != "skipped" for cell in result.results) > 30


@pytest.mark.parametrize("size", [70, 1001, 2**16 + 1])
def test_ideal_bytes_pass_at_any_length(size):
    assert checked(noise(size, size, np.uint8).tobytes()).verdict == "pass"


def test_a_pass_says_how_much_was_tested_and_what_it_means():
    done = cli("test", "-", "--max-bytes", "8KiB", input=noise(2**14, 1).tobytes())
    said = " ".join(done.stdout.split())
    assert done.exit_code == 0
    assert "8 KiB tested" in said and "Stopped at 8 KiB" in said
    assert "no proof of cryptographic strength" in said


@pytest.mark.parametrize(("m", "raw"), [(256, True), *((m, False) for m in [*RANGES, 10**30])])
def test_the_table_has_no_line_twice_and_each_can_be_named_in_a_plan(m, raw):
    checks = standard.tests_for(m, raw)
    assert len(set(checks)) == len(checks)
    assert [validate_check(check.spec()) for check in checks] == list(checks)


def biased_bit(dtype, bit):
    """Just enough to be certain at the first look, in the right view."""
    values = noise(2**16, bit, dtype)
    values[some(values, 10 / len(values) ** 0.5)] |= dtype(1 << bit)
    return values.tobytes(), None


def dropouts():
    values = noise(2**16, 2)
    values[1000::4000] = 0
    return values.tobytes(), None


def frame_marker():
    values = noise(2**18, 3, np.uint8)
    values[100::4096] = 0x55
    return values.tobytes(), None


def far_weights():
    values = noise(2**16, 4)
    chosen = np.flatnonzero(some(values[20:], 0.1))
    turns = noise(4 * len(chosen), 15) % 31 + 1
    values[chosen + 20] = values[chosen] << turns | values[chosen] >> 32 - turns
    return values.tobytes(), None


def biased_differences():
    steps = noise(2**16, 5)
    steps[some(steps, 0.1)] |= 1 << 13
    return np.cumsum(steps, dtype=np.uint32).tobytes(), None


def multiples_of_3():
    values = noise(2**16, 6)
    values -= values % 3 * some(values, 0.1)
    return values.tobytes(), None


def line_ends():
    return noise(2**15, 7).tobytes().replace(b"\n", b"\r\n"), None


def loaded_die():
    return np.random.default_rng(8).choice(6, 10_000, p=[0.16] * 5 + [0.2]), 6


def odd_values():
    values = ideal(2**31 - 2, 2**15, 9)
    values[some(values, 0.1)] |= 1
    return values, 2**31 - 1


def lost_halves():
    values = ideal(2**64, 2**14, 14)
    values[500::4000] >>= 32
    return values, 2**64


def sluggish_floats():
    values = np.random.default_rng(10).random(2**15)
    pairs = values.reshape(-1, 2)
    pairs[:, 1] = np.where(some(pairs, 0.2), (pairs[:, 0] + pairs[:, 1] / 8) % 1, pairs[:, 1])
    return values, None


FLAWS = {
    r"^Bit 3 of each byte is 1 in 5[12]": lambda: biased_bit(np.uint8, 3),
    r"^Read as 32-bit words: Bit 23 of each word is 1 in 5[2-5]": lambda: biased_bit(np.uint32, 23),
    r"^Read as 64-bit words: Bit 45 of each word is 1 in 5[3-7]": lambda: biased_bit(np.uint64, 45),
    r"0x00000000, comes up 4 times in 16,384": dropouts,
    r"In words 26, 1,050, 2,074 and so on, bit \d is 1 in (100|0)%": frame_marker,
    r"ones in a word has a correlation .* 20 places before": far_weights,
    r"differences: Bit 13 of each word is 1 in 5[456]": biased_differences,
    r"remainders mod 15: A value is (0|3|6|9|12) ": multiples_of_3,
    r"^After 0x0D, the next byte is 0x0A": line_ends,
    r"values equal 5, where 1,667": loaded_die,
    r"^Bit 0 of each value is 1 in 5[45]": odd_values,
    r"^Read as high 32 bits: The lowest word, 0x00000000, comes up 4 times": lost_halves,
    r"Neighbouring values are correlated \(\+0\.\d+": sluggish_floats,
}


@pytest.mark.parametrize("finding", FLAWS)
def test_a_flaw_leads_the_findings(finding):
    result = checked(*FLAWS[finding]())
    assert result.verdict == "fail"
    assert re.search(finding, result.findings[0].text), result.findings


@pytest.mark.parametrize(("period", "kinds"), [(2**23, ["too-even"]), (None, [])])
def test_words_that_come_too_evenly(period, kinds):
    """A part of a period in which each 16-bit word comes equally often, in a random order."""
    (line,) = (spec for spec in counting_lines(256, True) if spec.get("bins") == 2**16)
    words = noise(2 * MIB, 5, np.uint16)
    if period:
        words = np.random.default_rng(5).permutation(period)[:MIB].astype(np.uint16)
    found = checked(words.tobytes(), tests=[line | {"least": 2**20}])
    assert [finding.kind for finding in found.findings] == kinds
    counts = np.bincount(words)
    stated = f"χ² is {counts.var() / counts.mean() * 2**16:,.1f}, where about 65,535 is right"
    assert found.verdict == ("fail" if period else "pass")
    assert all(stated in finding.text for finding in found.findings)


def test_a_short_pipe_leaves_nothing_unread():
    done = cli("test", "-", "--tests", "monobit", input=noise(3 * MIB + 5, 1, np.uint8).tobytes())
    assert "PASS" in done.stdout and "not read" not in done.stdout


def test_it_stops_at_the_first_certain_failure():
    values = noise(MIB, 11)
    values[some(values, 0.2)] |= 1
    assert checked(values.tobytes()).bits_read == 8 * 2**16


def test_a_sample_reaches_a_flaw_in_the_last_unfinished_doubling():
    values = noise(3 * MIB, 12)
    late = values[-(2**17) :]
    late[1::2] = late[::2] << 5 | late[::2] >> 27
    line = {"type": "weight-correlation", "view": "words-32", "sample": 2**18}
    assert checked(values[: -(2**17)].tobytes(), tests=[line]).verdict == "pass"
    assert checked(values.tobytes(), tests=[line]).verdict == "fail"


class Trickle(io.RawIOBase):
    """Gives its bytes in reads of uneven size."""

    def __init__(self, data):
        self.file, self.rng = io.BytesIO(data), np.random.default_rng(0)

    def readable(self):
        return True

    def readinto(self, target):
        return self.file.readinto(memoryview(target)[: self.rng.integers(1, 50_000)])


def test_the_result_is_the_same_for_any_chunking_and_jobs():
    data, tests = noise(5 * MIB + 3, 13, np.uint8).tobytes(), counting_lines(256, True)
    whole, trickled = checked(data, tests=tests), checked(Trickle(data), tests=tests, jobs=3)
    assert whole.verdict == "pass"
    assert (whole.results, whole.looks) == (trickled.results, trickled.looks)


def test_a_stuck_bit_is_told_in_its_own_word_size():
    words = np.random.default_rng(1).integers(0, 2**63, 2**15, dtype="<u8")
    finding = rngbattery.check(words.tobytes()).findings[0].text
    assert "64-bit words: Bit 63" in finding


def test_a_stuck_bit_leads_the_histogram_that_it_spoils():
    words = np.random.default_rng(2).integers(0, 2**31, 2**15, dtype="<u4")
    assert rngbattery.check(words.tobytes(), word=32).findings[0].text.startswith("Bit 31 ")


def test_a_short_recurrence_leads_the_long_lags_that_it_implies():
    finding = rngbattery.check("gen:glcg", m=65521, a=[1234, 777], length=2**16).findings[0]
    assert "multipliers 1234, 777 modulo 65521" in finding.text


def test_a_source_shorter_than_the_length_says_so():
    data = noise(4000, 14, np.uint8).tobytes()
    assert rngbattery.check(data, tests="bit-bias", battery="standard", length=4000).notes == []
    (note,) = rngbattery.check(data, tests="bit-bias", battery="standard", length=9000).notes
    assert "4,000 of the 9,000" in note
