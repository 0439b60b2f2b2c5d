"""Each approximate search both ways. A finding is checked as a user would: from its sentence."""

import re

import numpy as np
import pytest
from randomgen import SPECK128
from scipy import stats

import rngbattery
from rngbattery.checks import approximate, validate_check
from rngbattery.checks.approximate import near_collisions
from rngbattery.checks.approximate.leads import Lead, Record
from rngbattery.checks.approximate.pairs import Key, Matcher
from rngbattery.checks.check import Effort
from rngbattery.stream.blocks import Blocks, Place
from tests.support import ideal

CERTAIN = np.log(1e-12)


def noise(width, size, seed):
    return ideal(2**width, size, seed).astype(f"u{width // 8}")


def rotl(x, turn, width):
    return (x << turn | x >> width - turn) & 2**width - 1


def found(name, values, offset=0, effort=Effort.FULL):
    check = validate_check(name)
    block = Blocks(values[None], 1 << 8 * values.itemsize, Place(offset=offset))
    tally = check.renew(block, None, effort)
    log_p = check.tails(tally, block.shape, block.place.ties("tails")).log_bound[0]
    return log_p, check.explain(tally[0], block.shape, 0)


def stated_share(text):
    return float(re.search(r"in ([\d.]+)% of", text)[1]) / 100


@pytest.mark.parametrize("width", [8, 16, 32, 64])
@pytest.mark.parametrize("name", approximate.TESTS)
def test_ideal_words_pass(name, width):
    for seed in range(4):
        assert found(name, noise(width, 2**19 // width + seed, seed), seed)[0] > np.log(1e-4)


@pytest.mark.parametrize("width", [16, 32])
@pytest.mark.parametrize("name", ["rotations", "near-collisions"])
def test_ideal_words_pass_a_deep_search(name, width):
    assert found(name, noise(width, 2**24 // width, 7), effort=Effort.DEEP)[0] > np.log(1e-4)


@pytest.mark.parametrize("name", approximate.TESTS)
@pytest.mark.parametrize("value", [0, 2**32 - 1])
def test_constant_words_fail_with_a_sentence(name, value):
    log_p, text = found(name, np.full(2**14, value, np.uint32))
    assert log_p < CERTAIN and text.endswith(".")


@pytest.mark.parametrize(
    ("kind", "bits"),
    [(0, [5]), (0, [3, 70, 200]), (1, [15, 79]), (1, [78, 79, 130]), (1, [160, 200])],
)
def test_the_bits_around_a_pair_are_fair_coins(kind, bits):
    """Before the key, within it and after it, though one pair's key is another's tested bit."""
    lead = near_collisions._lead(Key(16, 6, 2, 2, 0), kind, bits, 0, 0)
    matchers = (Matcher(ideal(2**64, 2**12, seed), 2**7) for seed in range(300))
    counts = [near_collisions._recount(lead, matcher) for matcher in matchers]
    scores = [(2 * hits - trials) / trials**0.5 for hits, trials in counts]
    assert stats.kstest(scores, "norm").pvalue > 1e-6
    assert stats.chi2.sf(np.square(scores).sum(), len(scores)) > 1e-6


@pytest.mark.parametrize("trials", [10, 1000, 20_000])
def test_the_bet_on_a_lead_is_fair(trials):
    check, hits = validate_check("parities"), np.arange(trials + 1)
    winnings = [check.winnings(Lead((), int(count), trials)) for count in hits]
    assert 0.3 < np.exp(stats.binom.logpmf(hits, trials, 0.5) + winnings).sum() <= 1


def test_a_lead_by_chance_wins_nothing_at_any_length():
    for power in range(12, 62, 2):
        lead = Lead((), 2 ** (power - 1) + 3 * 2 ** (power // 2 - 1), 2**power)
        assert validate_check("rotations").winnings(lead) < 4.5


@pytest.mark.parametrize("width", [8, 16, 32, 64])
@pytest.mark.parametrize("name", approximate.TESTS)
def test_the_least_effort_on_the_least_data_still_searches(name, width):
    assert found(name, np.zeros(2**18 // width, f"u{width // 8}"), 0, Effort.QUICK)[0] < CERTAIN


def leaky(seed, size, share):
    """In some odd places, bit 4 is the xor of two bits of earlier words."""
    x, rng = noise(32, size, seed), np.random.default_rng([seed, 1])
    n = 2 * np.flatnonzero(rng.random(size // 2 - 2) < share) + 3
    x[n] = x[n] & ~np.uint32(16) | ((x[n - 1] >> 9 ^ x[n - 3] >> 30) & 1) << 4
    return x


@pytest.mark.parametrize("offset", [0, 3])
def test_a_sparse_parity(offset):
    log_p, text = found("parities", leaky(1, 2**17, 0.2)[offset:], offset)
    assert log_p < CERTAIN
    assert text.startswith("Bit 4 of x[n] xor bit 9 of x[n−1] xor bit 30 of x[n−3] is 0 in ")
    assert "n = 1 mod 2" in text and stated_share(text) == pytest.approx(0.6, abs=0.015)


def test_a_lead_is_counted_on_all_the_later_data_for_any_number_of_jobs():
    line = {"type": "parities", "looks": [{"effort": "full", "every": 0, "last": "if-due"}]}
    values = leaky(2, 2**21, 0.1)
    options = {"tests": [line], "battery": "standard", "word": 32, "false_alarm": 1e-100}
    one, three = (rngbattery.check(values.tobytes(), jobs=jobs, **options) for jobs in (1, 3))
    assert one.results == three.results and len(one.looks) > 1
    trials = int(re.search(r"of ([\d,]+) fresh", one.findings[0].text)[1].replace(",", ""))
    assert trials == pytest.approx((one.values_read - 2**15) / 2, abs=20)


@pytest.mark.parametrize("phase", [0, 100, 200])
def test_a_sum_that_holds_in_part_of_each_batch(phase):
    """The sieve starts on a few words, which must not all come from the wrong part."""
    x = noise(32, 2**17, phase).tolist()
    for n in range(71, len(x)):
        if (n + phase) % 300 >= 150:
            x[n] = rotl(x[n - 20], 7, 32) ^ rotl(x[n - 71], 21, 32)
    log_p, text = found("rotations", np.array(x, np.uint32))
    assert log_p < CERTAIN and "rotr(x[n−20], 25) xor rotr(x[n−71], 11)" in text


def test_a_sum_of_rotated_words_at_long_lags():
    x = noise(32, 2**17, 3).tolist()
    for n in range(71, len(x)):
        x[n] = (rotl(x[n - 20], 7, 32) + rotl(x[n - 71], 21, 32)) % 2**32
    x = np.array(x, np.uint32)
    log_p, text = found("rotations", x)
    taps = re.findall(r"rotr\(x\[n−(\d+)\], (\d+)\)", text)
    assert log_p < CERTAIN and taps == [("20", "25"), ("71", "11")]
    y = x[71:] ^ rotl(x[51:-20], 7, 32) ^ rotl(x[:-71], 21, 32)
    equal = 1 - np.bitwise_count((y ^ y >> 1) & 2**31 - 1).mean() / 31
    assert "equals bit i+1" in text and stated_share(text) == pytest.approx(equal, abs=0.005)


def test_a_lagged_sum_behind_a_counter():
    x = noise(32, 2**20, 8)
    for n in range(521, len(x) - 168, 168):
        x[n : n + 168] = x[n - 168 : n] + x[n - 521 : n - 353]
    x ^= np.arange(len(x), dtype=np.uint32) * np.uint32(0x6A09E667)
    log_p, text = found("rotations", x, effort=Effort.DEEP)
    taps = [(int(k or 0), int(turn)) for k, turn in re.findall(r"\(x\[n−?(\d*)\], (\d+)\)", text)]
    assert log_p < CERTAIN and [lag for lag, _ in taps] == [0, 1, 168, 169, 521, 522]
    y = np.bitwise_xor.reduce([np.roll(x, lag) >> turn for lag, turn in taps])
    assert "Bit 0 of y equals bit 1" in text
    assert stated_share(text) == pytest.approx(np.mean((y ^ y >> 1) & 1 == 0), abs=0.005)


def test_a_table_to_which_each_round_adds():
    x, change = noise(16, 8, 10).tolist(), 1
    for n in range(8, 2**20):
        x.append((x[n - 8] + change) % 2**16)
        change = (rotl(change, 3, 16) + x[n - 9 - x[n] % 8]) % 2**16
    log_p, text = found("rotations", np.array(x, np.uint16), effort=Effort.DEEP)
    lags = [int(lag or 0) for lag in re.findall(r"x\[n−?(\d*)\]", text)]
    assert log_p < CERTAIN and {0, 1, 8, 9} < set(lags)


def small_chaotic(size):
    """Three words of state, with one multiplication, rotation and xor for each output."""
    a, b, c, words = 1, 2, 3, []
    for _ in range(size):
        a, b, c = b * 0x5A4D % 2**16, rotl(b, 9, 16) ^ c, (c + a + 1) % 2**16
        words.append(a)
    return np.array(words, np.uint16)


def share_among_pairs(x, text):
    """What a sentence about near-collisions describes, counted over all such pairs."""
    low, high, last = map(int, re.search(r"bits (\d+) to (\d+) for k = 0 to (\d+)", text).groups())
    apart = re.search(r"a multiple of 2\^(\d+) apart", text)
    period, latest, bits = 2 ** int(apart[1]) if apart else 1, {}, []
    terms = re.findall(r"bit (\d+) of d\[(−?\d+)\]", text)
    terms = [(int(bit), int(k.replace("−", "-"))) for bit, k in terms]
    fields, x = (x >> low & 2 ** (high - low + 1) - 1).tolist(), x.tolist()
    for n in range(8, len(x) - 16, 4):
        label = (n % period, *fields[n : n + last + 1])
        if m := latest.get(label):
            d = [
                x[n + k] ^ x[m + k] if "] xor x[" in text else x[n + k] - x[m + k] for _, k in terms
            ]
            bits.append(sum(value >> bit & 1 for value, (bit, _) in zip(d, terms, strict=True)) % 2)
        latest[label] = n
    return bits.count(0) / len(bits)


def test_similar_states_with_similar_futures():
    x = small_chaotic(2**19)
    log_p, text = found("near-collisions", x)
    assert log_p < CERTAIN
    assert stated_share(text) == pytest.approx(share_among_pairs(x, text), abs=0.02)


def test_a_dense_key_finds_a_bias_in_two_pairs_of_neighbouring_bits():
    """A hash of the key links them, so nothing shows without the pairs."""
    x, rng = noise(16, 2**19, 9).reshape(-1, 8), np.random.default_rng(9)
    hashed = rng.integers(0, 2, (2**9, 2**9), np.uint16)[x[:, 4] % 2**9, x[:, 5] % 2**9]
    x[:, 6] ^= ((x[:, 6] >> 2 ^ x[:, 6] >> 3 ^ x[:, 3] >> 7 ^ x[:, 3] >> 8 ^ hashed) & 1) << 2
    log_p, text = found("near-collisions", x.ravel(), effort=Effort.DEEP)
    assert log_p < CERTAIN
    assert "bit 7 of d[−1] xor bit 8 of d[−1] xor bit 2 of d[2] xor bit 3 of d[2] is 0" in text
    assert stated_share(text) == pytest.approx(share_among_pairs(x.ravel(), text), abs=0.02)


def test_near_collisions_count_their_lead_again_on_later_windows_only(monkeypatch):
    x, check, trials = small_chaotic(2**18), validate_check("near-collisions"), []
    tally = check.renew(Blocks(x[None, : 2**17], 2**16), None, Effort.FULL)
    lead = check.unpacked(tally).leads[0]
    monkeypatch.setattr(near_collisions, "_keys", lambda *_: ())  # no new lead takes its place
    for stop in (2**17, 2**18):
        renewed = check.renew(Blocks(x[None, :stop], 2**16), tally, Effort.QUICK)
        trials += [max(o.trials for o in check.unpacked(renewed).leads if o.terms == lead.terms)]
    assert trials[0] == lead.trials and 1.5 * lead.trials < trials[1] < 2.5 * lead.trials


@pytest.mark.parametrize("weak", [False, True])
def test_a_later_quick_search_finds_weak_mixing_that_has_just_begun(weak):
    x, check = noise(16, 2**22, 5), validate_check("near-collisions")
    if weak:
        x[2**21 :] = small_chaotic(2**21)
    window = Blocks(x[None], 2**16, Place(offset=2**25))
    tally = check.renew(window, check.packed(Record([], 10**6, 2**25)), Effort.QUICK)
    log_p = check.tails(tally, window.shape, window.place.ties("tails")).log_bound[0]
    assert log_p < CERTAIN if weak else log_p > np.log(1e-4)


def test_a_counter_behind_a_weak_mixer():
    x = np.arange(2**17, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x ^= x >> 32
    x *= np.uint64(0xD1342543DE82EF95)
    log_p, text = found("near-collisions", x ^ x >> 29)
    assert log_p < CERTAIN and "a counter shows through" in text


def test_a_cipher_on_a_counter_with_a_difference_that_spans_two_words():
    x = SPECK128(7, rounds=9).random_raw(2**21 + 1)
    log_p, text = found("near-collisions", x[1:], offset=1)
    power = int(
        re.search(r"multiples of 2 and have a 0 as bit (\d+), and n = m \+ 2\^\1,", text)[1]
    )
    count = int(re.search(r"of ([\d,]+) such pairs", text)[1].replace(",", ""))
    m = np.flatnonzero(np.arange(2**21) & (1 | 2**power) == 0)[1 : count + 1]
    (i, j), d = re.findall(r"bit (\d+) of d\[[01]\]", text), x[: -(2**power)] ^ x[2**power :]
    share = np.mean((d[m] >> int(i) ^ d[m + 1] >> int(j)) & 1 == 0)
    assert log_p < CERTAIN and stated_share(text) == pytest.approx(share, abs=0.001)


@pytest.mark.parametrize(
    ("width", "lag", "end"), [(8, 100, "highest"), (8, 1021, "lowest"), (32, 9001, "lowest")]
)
def test_a_bit_that_now_and_then_copies_an_earlier_one(width, lag, end):
    bits = ideal(2, 2**22, lag).astype(np.uint8)
    chosen = np.flatnonzero(np.random.default_rng(width).random(len(bits) - lag) < 0.01)
    bits[chosen + lag] = bits[chosen]
    octets = np.packbits(bits, bitorder="big" if end == "highest" else "little")
    log_p, text = found("bit-lags", octets.view(f"<u{width // 8}"))
    assert log_p < CERTAIN and f"the one {lag:,} places before" in text and end in text
    assert stated_share(text) == pytest.approx(np.mean(bits[lag:] == bits[:-lag]), abs=0.0015)


@pytest.mark.parametrize("lag", [513, 2050])
def test_a_lag_whose_sign_follows_a_counter(lag):
    bits = ideal(2, 2**22, lag).astype(np.uint8)
    chosen = lag + np.flatnonzero(np.random.default_rng(1).random(len(bits) - lag) < 0.01)
    bits[chosen] = bits[chosen - lag] ^ chosen % 2
    log_p, text = found("bit-lags", np.packbits(bits))
    assert log_p < CERTAIN and f"the one {lag:,} places before it at even places" in text
    holds = bits[lag:] ^ bits[:-lag] == np.arange(lag, len(bits)) % 2
    assert stated_share(text) == pytest.approx(holds.mean(), abs=0.0015)


def congruential(size):
    """The top 32 bits of a state of 40."""
    states = np.cumprod(np.full(size, 0xC3A5C85C95, np.uint64))
    return (states >> 8).astype(np.uint32)


def test_a_short_cycle_under_a_congruential_generator():
    log_p, text = found("combined", congruential(2**17) + np.resize(noise(32, 7001, 4), 2**17))
    assert log_p < CERTAIN
    assert "y[n−7001]" in text and "with s = 2^1" in text


def test_a_lagged_generator_under_a_congruential_one():
    x = noise(32, 2**17, 5).tolist()
    for n in range(55, len(x)):
        x[n] = (x[n - 24] + x[n - 55]) % 2**32
    x = np.array(x, np.uint32) + congruential(2**17)
    assert found("lagged", x[-(2**16) :])[0] > CERTAIN
    log_p, text = found("combined", x)
    assert log_p < CERTAIN and "y[n−24]" in text and "y[n−55]" in text
