"""How soon the default run fails faint flaws: hums, echoes, RANLUX and ciphers of few rounds.

Usage: python -m benchmarks.faint [SEED [PART OF A NAME ...]]

The ciphers encrypt a counter, under random round keys.
"""

import itertools
import sys

import numpy as np
import randomgen

import rngbattery
from benchmarks.flawed import CHUNK, U32, engine, mapped, rotate
from benchmarks.harness import heading, row
from rngbattery.base.numbers import show_size

BITS = 2**23


def with_rare_bits(share, chosen):
    """So many good bits, picked at random, are replaced by `chosen(bits, places, start, rng)`."""

    def chunks(seed):
        rng = np.random.default_rng(seed)
        for start in itertools.count(0, BITS):
            bits = np.unpackbits(np.frombuffer(rng.bytes(BITS // 8), np.uint8))
            places = rng.integers(BITS, size=rng.binomial(BITS, share))
            bits[places] = chosen(bits, places, start, rng)
            yield np.packbits(bits)

    return chunks


def hum(depth, period):
    """P(1) = ½ + depth·sin."""

    def chosen(bits, places, start, rng):
        return rng.uniform(-1, 1, len(places)) < np.sin((start + places) * (2 * np.pi / period))

    return with_rare_bits(2 * depth, chosen)


def echo(chance, lag):
    return with_rare_bits(chance, lambda bits, places, start, rng: bits[places - lag])


def ranlux(period):
    """Of each `period` values of 24 bits, the first 24 are kept."""

    def chunks(seed):
        x, borrow = np.random.default_rng(seed).integers(2**24, size=24).tolist(), 0
        while True:
            x = x[-24:]
            for _ in range(period * 4096):
                borrow, value = divmod(x[-10] - x[-24] + borrow, 2**24)
                x.append(value)
            yield np.array(x[24:], U32).reshape(-1, period)[:, :24].ravel()

    return chunks


def speck(x, y, key):
    x = rotate(x, 8 * x.itemsize - 8) + y ^ key
    return x, rotate(y, 3) ^ x


def simon(x, y, key):
    return y ^ rotate(x, 1) & rotate(x, 8) ^ rotate(x, 2) ^ key, x


def xtea(x, y, key):
    """One Feistel round, which is half a cycle."""
    return y + ((x << 4 ^ x >> 5) + x ^ key), x


def cipher(step, rounds, dtype=U32):
    def chunks(seed):
        keys = np.random.PCG64(seed).random_raw(rounds).astype(dtype)
        for start in itertools.count(0, CHUNK):
            x, y = np.zeros(CHUNK, dtype), np.arange(start, start + CHUNK, dtype=dtype)
            for key in keys:
                x, y = step(x, y, key)
            yield np.column_stack([y, x])

    return chunks


RAW = {
    **{
        f"A hum of 0.001, period {period:,}": hum(0.001, period)
        for period in (20_000.37, 19.9, 23.7, 61.9, 311.3, 1_234_567.8)
    },
    **{f"An echo of 0.001 at lag {lag:,}": echo(0.001, lag) for lag in (100, 7, 1021, 30_011)},
    **{f"Speck128, {n} rounds": engine(randomgen.SPECK128, rounds=n) for n in (9, 10)},
    **{f"Speck64, {n} rounds": cipher(speck, n) for n in (7, 8)},
    **{f"Simon64, {n} rounds": cipher(simon, n) for n in (12, 13, 14)},
    **{f"Simon128, {n} rounds": cipher(simon, n, np.uint64) for n in (19, 20)},
    **{f"XTEA, {n} Feistel rounds": cipher(xtea, n) for n in (9, 10, 11)},
    **{f"ChaCha, {n} rounds": engine(randomgen.ChaCha, rounds=n) for n in (2, 4)},
}
SOURCES = {name: (mapped(np.ndarray.tobytes, source), {}) for name, source in RAW.items()} | {
    f"RANLUX, 24 of {period}": (ranlux(period), {"range": f"0..{2**24 - 1}"}) for period in (48, 97)
}


def main(seed="1", *parts):
    heading("Faint flaws", "Source", "Caught after", "Test", "Finding")
    for name, (source, options) in SOURCES.items():
        if any(part in name for part in parts or [""]):
            result = rngbattery.check(source(int(seed)), max_bytes="256MiB", **options)
            if result.verdict == "fail":
                finding = result.findings[0]
                row(name, show_size(result.bits_read // 8), finding.test, finding.text)
            else:
                row(name, "missed", "", "")


if __name__ == "__main__":
    main(*sys.argv[1:])
