"""Bounds on p-values that hold at every length, for statistics whose exact law is out of reach.

Several are likelihood ratios: a model that bets on the data, against chance. For an ideal source
the ratio has mean at most 1, so by Markov's inequality it reaches 1/p with chance at most p.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngbattery.kernels.jit import kernel
from rngbattery.stats.binomial import log_at_least, log_at_most
from rngbattery.stats.tails import Tails

_TAIL = np.log(0.001)


def bounded(log_limit: np.ndarray, log_bound: np.ndarray) -> Tails:
    """Report a limit law's p-value down to 0.001 and the bound below. Trust only the bound."""
    log_p = np.where(log_bound < _TAIL, log_bound, np.maximum(log_limit, _TAIL))
    return replace(Tails.conservative(log_p), log_bound=Tails.conservative(log_bound).log_p)


def least_of(log_p: np.ndarray) -> np.ndarray:
    """Bonferroni's bound for the least p-value along the last axis."""
    return log_p.min(axis=-1) + np.log(log_p.shape[-1])


def log_two_sided(k: ArrayLike, n: ArrayLike, p: ArrayLike) -> np.ndarray:
    """Twice the nearer tail of a binomial count, which may exceed 1."""
    return np.log(2) + np.minimum(log_at_most(k, n, p), log_at_least(k, n, p))


def log_divergence_bound(divergence: np.ndarray, classes: int) -> np.ndarray:
    """Agrawal's bound for Σ count·log(count/expected) over the classes of a multinomial count."""
    ratio = np.maximum(divergence / (classes - 1), 1)
    return (classes - 1) * (1 + np.log(ratio) - ratio)


def prior_weight(freedom: ArrayLike) -> np.ndarray:
    """A prior's weight as a multiple of the data's, for a bet that wins soonest near p = 1e-12."""
    return 1 / (10 / np.sqrt(freedom) + 50 / np.asarray(freedom))


def log_dirichlet_ratio(counts: np.ndarray, shares: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The bet that counts along axis 1 have other probabilities than `shares`, from a Dirichlet
    prior of that weight. It is fair even if the total depends on earlier outcomes."""
    gains = _log_rising(weight * shares, counts).sum(axis=1)
    return gains - _log_rising(weight, counts.sum(axis=1, keepdims=True))[:, 0]


def log_gamma_ratio(counts: np.ndarray, expected: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The bet that events come at another rate than the one that gives `expected`, the sum of
    their conditional chances. The prior for the factor is a gamma law of that shape and mean 1."""
    return _log_rising(weight, counts) - (weight + counts) * np.log1p(expected / weight) + expected


def _log_rising(a: np.ndarray, k: np.ndarray) -> np.ndarray:
    """log(a(a+1)…(a+k−1) / a^k). For a large a, Stirling's series keeps the digits."""
    if k.size > 1000 and np.ptp(a) == 0 and 2 * np.ptp(k) < k.size:  # few distinct counts
        return _log_rising(a.ravel()[:1], np.arange(k.min(), k.max() + 1))[k - k.min()]
    stirling = (a + k - 0.5) * np.log1p(k / a) - k - k / (12 * a * (a + k))
    if a.min() >= 1000:
        return stirling
    return np.where(a < 1000, special.gammaln(a + k) - special.gammaln(a) - k * np.log(a), stirling)


@kernel
def log_rising(a: float, k: int) -> float:
    """The same, for kernels."""
    if a < 1000:
        return math.lgamma(a + k) - math.lgamma(a) - k * math.log(a)
    return (a + k - 0.5) * math.log1p(k / a) - k - k / (12 * a * (a + k))
