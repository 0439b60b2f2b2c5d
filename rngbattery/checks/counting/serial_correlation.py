"""The correlation of values, at many lags. All the lags come from one Fourier transform.

The sum of products at a lag is linear in each value. So its moment generating function lies below
that of normal values, which is at most λ^(−n/2) for n products, where λ = (1 + √(1 − 4θ²))/2.
"""

import numpy as np
from pydantic import Field
from scipy import special

from rngbattery.base.params import Integer
from rngbattery.checks.check import Check, need
from rngbattery.checks.counting.readings import standardised
from rngbattery.checks.counting.wording import noun
from rngbattery.stats.bounds import bounded, least_of
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape

_BATCH = 1 << 16


class SerialCorrelation(Check):
    """Does a value's size depend on that of one some places before?

    Statistic: The correlation between the values at each lag up to `lags`.
    Law: A uniform value's moment generating function lies below that of a normal one with the same
        variance. Chernoff's bound follows, and a union bound covers the lags. The limit law's
        p-value is shown down to 0.001, but the verdict uses only the bound.
    Needs: 200 values.
    Failure: Values at the lag named rise and fall together, or in opposition.
    Source: D. E. Knuth, The Art of Computer Programming, volume 2, section 3.3.2.
    """

    type = "serial-correlation"
    flaw = "correlated"
    depth = 1
    lags: Integer = Field(
        1024, ge=1, le=2**13, description="the longest lag, up to a quarter of the block"
    )

    def require(self, shape: Shape) -> None:
        need(200, shape.size, "values")

    def scores(self, blocks: Blocks) -> np.ndarray:
        """What is correlated: mean 0, variance 1, and tails no heavier than a normal law's."""
        return standardised(blocks)

    def tally(self, blocks: Blocks) -> np.ndarray:
        """By lag: the sums of products, then their numbers. Long rows are cut into segments."""
        from scipy import fft  # a run that is too short for this starts sooner

        lags = min(self.lags, blocks.size // 4) if blocks.place.whole else self.lags
        padded = 1 << (min(max(8 * lags, 4096), blocks.size + lags) - 1).bit_length()
        segment, scores = padded - lags, self.scores(blocks)
        power = np.zeros((blocks.count, padded // 2 + 1))
        products = np.zeros(lags)
        start = 0
        while start < blocks.size:
            length = min(segment, blocks.size - start)
            count = min((blocks.size - start) // length, _BATCH // padded)
            batch = scores[:, start : start + count * length].reshape(blocks.count, count, length)
            spectra = fft.rfft(batch, padded)
            power += (spectra.real**2 + spectra.imag**2).sum(axis=1)
            products += count * np.maximum(length - np.arange(1, lags + 1), 0)
            start += count * length
        sums = np.fft.irfft(power, padded)[:, 1 : lags + 1]
        return np.hstack([sums, np.broadcast_to(products, sums.shape)])

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        sums, products = _usable(tallies, shape)
        score = ((np.abs(sums) - 1) / np.sqrt(products)).max(axis=1)  # less a step, for bits
        log_limit = np.log(2 * sums.shape[1]) + special.log_ndtr(-score)
        return bounded(log_limit, least_of(log_correlation_bound(sums, products))).given(
            "max z", score
        )

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        sums, products = (part[0] for part in _usable(tally[None], shape))
        log_p = log_correlation_bound(sums, products)
        worst = int(np.argmax(log_p <= max(log_p.min(), 0.8 * log_p.min())))  # not a multiple of it
        return self.describe(sums[worst] / products[worst], worst + 1, shape.m)

    def describe(self, correlation: float, lag: int, m: int) -> str:
        pairs = f"{noun(m).capitalize()}s {lag:,} places apart"
        size = f"{correlation:+.2g}".replace("-", "−")
        return f"{pairs if lag > 1 else f'Neighbouring {noun(m)}s'} are correlated ({size})."


def _usable(tallies: np.ndarray, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    sums, products = np.hsplit(tallies, 2)
    return sums[:, : shape.size // 4], products[:, : shape.size // 4]


def log_correlation_bound(sums: np.ndarray, products: np.ndarray) -> np.ndarray:
    correlation = np.abs(sums) / products
    theta = correlation / np.sqrt(1 + 5 * correlation**2)  # near the best; any below ½ is valid
    log_lambda = np.log1p(-2 * theta**2 / (1 + np.sqrt(1 - 4 * theta**2)))
    return np.log(2) - products * (theta * correlation + log_lambda / 2)
