"""`chi2` with fine bins, and with its worst bin judged alone.

Its finding leads those of the tests that an uneven histogram trips too.
"""

import numpy as np
from pydantic import Field

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.base.params import Integer
from rngbattery.checks.classic.chi2 import Chi2
from rngbattery.checks.classic.tabulated import histogram
from rngbattery.checks.counting.patterns import count_patterns
from rngbattery.checks.counting.readings import words
from rngbattery.checks.counting.wording import show_value
from rngbattery.stats.bounds import log_two_sided
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape

_LISTED = 6
_SURELY_SEEN = 30
_OFF_BY_ONE = (
    "That is an end of the range. Check --range, and then whether a bound in the program is off by "
    "one."
)


class Frequencies(Chi2):
    """Is any value favoured, as on a loaded die?

    Statistic: Pearson's χ² with a bin for every value of a small range, or with `bins` bins for a
        wide one. One odd bin among many would drown in that sum, so the count of the worst bin is
        judged too.
    Law: An exact χ² for the sum. The worst bin's count is binomial, and a union bound covers the
        choice.
    Needs: 2 values a block, and one for every 16 bins.
    Failure: The value or the part of the range that is named comes up too often or too seldom.
        Counts that are too even suggest a short period, in which every value comes equally often.
    Source: D. E. Knuth, The Art of Computer Programming, volume 2, sections 3.3.1 and 3.3.2.
    """

    type = "frequencies"
    flaw = "biased"
    depth = 2
    bins: Integer = Field(1024, ge=2, le=2**16, description="bins, if the range has more values")
    least: Integer = Field(2, ge=2, description="the fewest values that are worth judging")

    def variants(self, m: int) -> list[str | None]:
        return ["all bins", "worst bin"]

    def least_outcomes(self, m: int) -> float:
        return max(super().least_outcomes(m), self.least)

    def tally(self, blocks: Blocks) -> np.ndarray:
        if blocks.m > self.bins:
            return super().tally(blocks)
        if blocks.m > 256:
            return histogram(words(blocks), blocks.m)
        return count_patterns(words(blocks), blocks.m, blocks.m, blocks)

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        law = self.law(shape.levels)
        excess = tallies - shape.size * law
        ends = np.column_stack([(excess / law**0.5).argmin(1), (excess / law**0.5).argmax(1)])
        log_p = log_two_sided(np.take_along_axis(tallies, ends, 1), shape.size, law[ends])
        worst = Tails.conservative(log_p.min(axis=1) + np.log(len(law)))
        return Tails.columns([super().tails(tallies, shape, ties), worst])

    def describe(self, index: int, shape: Shape, variant: int) -> str:
        if shape.m <= self.bins:
            return f"equal {show_value(index, shape.m, shape.lowest)}"
        return super().describe(index, shape, variant)

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        mean, missing = tally.sum() / shape.m, np.flatnonzero(tally == 0).tolist()
        if shape.m > self.bins or not 0 < len(missing) <= _LISTED or mean < _SURELY_SEEN:
            return super().explain(tally, shape, 0)
        names = ", ".join(show_value(value, shape.m, shape.lowest) for value in missing)
        subject = f"values {names} never come" if missing[1:] else f"value {names} never comes"
        fact = f"The {subject} up among {tally.sum():,}, where {mean:,.0f} of each are expected."
        at_an_end = missing in ([0], [shape.m - 1])
        return Diagnosis(fact, advice=_OFF_BY_ONE * at_an_end)
