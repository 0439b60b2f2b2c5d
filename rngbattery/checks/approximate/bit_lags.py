"""The search for a lag at which the bits of a stream are correlated.

A Fourier transform gives the correlation at every lag, in a part of the window. Those that stand
out are counted on all of it, as xors of the stream with itself.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from rngbattery.checks.approximate.correlations import correlations
from rngbattery.checks.approximate.leads import Lead
from rngbattery.checks.approximate.xors import PROMISING, XorSearch, deviation
from rngbattery.checks.counting.wording import noun, show_shares
from rngbattery.kernels.intrinsics import popcount
from rngbattery.kernels.jit import kernel
from rngbattery.stream.bits import pack

_MOST_BITS = 2**26
"""That are transformed."""
_SHORTLIST = 24


@dataclass(frozen=True)
class Lag:
    """The xor of each bit with the one `lag` places before it."""

    lag: int
    low_first: bool
    """Each word is read from its lowest bit."""
    alternates: bool = False
    """The xor is inverted at odd places, as the lowest bit of an added counter would do."""

    @classmethod
    def of(cls, lead: Lead) -> "Lag":
        return cls(lead.terms[0], *map(bool, lead.terms[1:]))

    @property
    def terms(self) -> tuple[int, ...]:
        return astuple(self)

    def count(self, values: np.ndarray, offset: int) -> tuple[int, int]:
        return self.count_in(_in_order(values, self.low_first))

    def count_in(self, cells: np.ndarray) -> tuple[int, int]:
        """Its zeros and all its bits. The earlier bits lie across two cells, `low` and `high`."""
        skipped = self.lag // 64 + 1
        later, older, newer = cells[skipped:], cells[:-skipped], cells[1:]
        odd = np.uint64(0x5555555555555555 * self.alternates << self.low_first)
        if self.low_first and self.lag % 64:
            ones = _differing(later, older, newer, -self.lag % 64, odd)
        else:
            ones = _differing(later, newer, older, self.lag % 64, odd)
        return 64 * len(later) - ones, 64 * len(later)


class BitLags(XorSearch):
    """Does a bit equal the one some places before it too often, or too seldom?

    Statistic: The first half of the data picks the lag, up to 32,768, at which bits are most
        strongly correlated. Words are read from their highest bit, and from their lowest. The
        correlation may change its sign from each bit to the next. The statistic is how often a bit
        equals the one at that lag in all the later data.
    Law: The newer bit makes each comparison a fair coin. The p-value is that of a fair bet, times
        the number of lags that were ever picked.
    Needs: 32 KiB of words of 8, 16, 32 or 64 bits. It searches up to 64 MiB at a time.
    Failure: Earlier bits leak into later ones, as through an echo, a filter or a reused buffer.
    """

    type = "bit-lags"
    revision = 2
    terms = 3
    xor = Lag

    def nominees(self, values: np.ndarray, work: int) -> Iterator[Lag]:
        cells = [_in_order(values, low_first) for low_first in (False, True)]
        sums, alternating = correlations(cells[0][: min(work, _MOST_BITS) // 64])
        lags = np.arange(1, len(sums) // 4 + 1)
        scores = np.array(
            [sums[lags], _mirrored(sums, lags, 8 * values.itemsize), alternating[lags]]
        )
        merits = scores**2 / 2 - np.log(lags)  # short lags are likelier
        best = np.argpartition(-merits.ravel(), _SHORTLIST)[:_SHORTLIST]
        rows_and_lags = (divmod(int(i), len(lags)) for i in best)
        shortlist = [Lag(lag + 1, row == 1, row == 2) for row, lag in rows_and_lags]
        found = {lag: deviation(*lag.count_in(cells[lag.low_first])) for lag in shortlist}
        if (most := max(found.values())) > PROMISING:
            yield min((lag for lag in found if found[lag] > 0.99 * most), key=astuple)

    def describe(self, lead: Lead, m: int) -> str:
        lag = Lag.of(lead)
        other = "before it" if lag.lag == 1 else f"{lag.lag:,} places before it"
        end = "lowest" if lag.low_first else "highest"
        fact = f"A bit equals the one {other}"
        if lag.alternates:
            fact += " at even places, counted from 0, and differs from it at odd ones,"
        return (
            f"{fact} in {show_shares(lead.hits / lead.trials, 0.5)[0]} of "
            f"{lead.trials:,} fresh cases, where 50% is right, reading each {noun(m)} from its "
            f"{end} bit."
        )


def _in_order(values: np.ndarray, low_first: bool) -> np.ndarray:
    """Cells of 64 bits, each of which is read from the same end as the words."""
    if low_first:
        return values.view("<u8")
    return pack(values[None], 1 << 8 * values.itemsize).words[0]


def _mirrored(sums: np.ndarray, lags: np.ndarray, width: int) -> np.ndarray:
    """The same for words read from their lowest bit, which splits each lag's pairs among two."""
    rest = lags % width
    share, nearer = rest / width, np.abs(lags - 2 * rest)
    mixed = (1 - share) * sums[nearer] + share * sums[lags + 2 * (width - rest)]
    return mixed / np.hypot(share, 1 - share)


@kernel
def _differing(
    later: np.ndarray, low: np.ndarray, high: np.ndarray, shift: int, flips: np.uint64
) -> int:
    down, up, ones = np.uint64(shift), np.uint64(63 - shift), 0
    for i in range(len(later)):
        ones += popcount(later[i] ^ flips ^ (low[i] >> down | high[i] << np.uint64(1) << up))
    return ones
