"""Counts of overlapping patterns of values. `patterns` has the law."""

import numpy as np
from pydantic import Field

from rngbattery.base.params import Integer
from rngbattery.checks.check import need
from rngbattery.checks.counting.patterns import (
    AMPLE,
    LargeTables,
    Period,
    at_phase,
    count_patterns,
    judge_patterns,
    worst_pattern,
)
from rngbattery.checks.counting.readings import symbols
from rngbattery.checks.counting.wording import noun, show_shares, show_value
from rngbattery.stats.bounds import least_of
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape


class Overlapping(LargeTables):
    """Is each value as likely as the others, whatever came before it?

    Statistic: The counts of every overlapping run of a few values, or of their high `bits` bits, in
        at most `cells` cells.
    Law: The p-value is that of a fair bet. The limit law's p-value is shown down to 0.001, but the
        verdict uses only the bound.
    Needs: 160 values by default.
    Failure: A value depends on the few before it, or the values are uneven.
    Source: An overlapping form of the serial test in D. E. Knuth, The Art of Computer Programming,
        volume 2, section 3.3.2.
    """

    type = "overlapping"
    flaw = "correlated"
    bits: Integer = Field(4, ge=1, le=8, description="high bits kept of a value that has more")
    cells: Integer = Field(4096, ge=2, le=2**16, description="the most patterns to count")
    period: Period = 1
    least: Integer = Field(100, ge=100, description="the fewest values that are worth judging")

    def require(self, shape: Shape) -> None:
        need(max(AMPLE * self._kinds(shape.m), self.least), shape.size, "values")

    def tally(self, blocks: Blocks) -> np.ndarray:
        values, kinds = symbols(blocks, self.bits), self._kinds(blocks.m)
        return count_patterns(values, kinds, self.cells, blocks, self.period)

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        each = self._by_phase(tallies, shape.m)
        if self.period == 1:
            return each
        return Tails.conservative(least_of(each.log_bound.reshape(-1, self.period)))

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        kinds, unit = self._kinds(shape.m), noun(shape.m)
        phase = int(self._by_phase(tally[None], shape.m).log_bound.argmin())
        worst = worst_pattern(tally.reshape(self.period, -1)[phase], np.full(kinds, 1 / kinds))
        lowest = shape.lowest if kinds == shape.m else 0
        *context, symbol = (show_value(x, kinds, lowest) for x in (*worst.context, worst.symbol))
        seen, expected = show_shares(worst.share, 1 / kinds)
        which = f"{'the next' if context else 'a'} {unit}"
        subject = f"{which} is {symbol}"
        if kinds < shape.m:
            subject = f"the high {self.bits} bits of {which} are {symbol}"
        fact = f"after {', '.join(context)}, {subject}" if context else subject
        fact += f" in {seen} of cases, where {expected} is right"
        if self.period > 1:
            fact += f" for that {unit} x[n]{at_phase(phase, self.period)}"
        return f"{fact[0].upper()}{fact[1:]}."

    def _by_phase(self, tallies: np.ndarray, m: int) -> Tails:
        kinds, tables = self._kinds(m), tallies.reshape(len(tallies) * self.period, -1)
        return judge_patterns(tables, np.full(kinds, 1 / kinds))

    def _kinds(self, m: int) -> int:
        return min(m, 1 << self.bits)
