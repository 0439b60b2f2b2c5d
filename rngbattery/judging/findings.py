"""Why a source failed, in sentences: the cause first, and few of its symptoms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.base.flaws import Flaw
from rngbattery.checks.check import Check, Depth
from rngbattery.checks.counting.wording import show_mean
from rngbattery.judging.progress import Evidence
from rngbattery.results.run import Finding, Result
from rngbattery.stats.second_level import SMALL, Judgement, Tail

_MOST = 3
_CERTAIN = 50.0  # beyond this strength, the order of the tests decides which finding leads


class Failure(NamedTuple):
    """A test with a failed cell."""

    check: Check
    evidence: Evidence
    judged: Judgement
    cells: list[Result]
    log_threshold: float
    """A tail below this fails a cell."""

    @property
    def explained(self) -> bool:
        """Whether one block is bad enough to fail, so that the test can say what is wrong."""
        return bool(self.judged.log_tails[:, Tail.WORST_BLOCK].min() < self.log_threshold)

    @property
    def strength(self) -> float:
        return -float(self.judged.log_evidence.min())

    @property
    def witness(self) -> np.ndarray:
        """The tally of that block."""
        assert self.evidence.witness is not None
        return self.evidence.witness

    @property
    def depth(self) -> int:
        return self.check.depth_of(self.witness) if self.explained else -1

    @property
    def flaw(self) -> Flaw:
        if self.explained:
            return self.check.flaw_of(self.witness)
        tail = self.judged.log_tails[self.judged.log_evidence.argmin()].argmin()
        return "too-even" if tail in (Tail.BEST_BLOCK, Tail.TOO_EVEN) else self.check.flaw

    @property
    def helpfulness(self) -> tuple[bool, bool]:
        said = Diagnosis.of(self.sentence())
        return bool(said.cause), bool(said.advice)

    def sentence(self) -> str:
        summary, cell = self.evidence.summary, self.cells[0]
        if self.explained:
            variant = int(summary.worst[:, 0].argmin())
            fact = self.check.explain(self.witness, self.evidence.shape, variant)
            if cell.splits == 1:
                return fact
            others = int(summary.counts[variant, 2]) - 1
            many = self.judged.log_tails[variant, Tail.MANY_SMALL] < self.log_threshold
            rest = f" Another {others:,} blocks have p < {SMALL}." if many and others else ""
            return Diagnosis.of(fact).framed(f"{_block(cell, summary.worst[variant, 1])}: ", rest)

        variant = int(self.judged.log_evidence.argmin())
        tail, cell = self.judged.log_tails[variant].argmin(), self.cells[variant]
        name = f"{cell.test} ({cell.variant})" if cell.variant else cell.test
        blocks, _, small = summary.counts[variant].tolist()
        if tail == Tail.BEST_BLOCK:
            where = f"{_block(cell, summary.best[variant, 1])}: the" if cell.splits > 1 else "The"
            fact = f"{where} data fits {name} too well: chance leaves larger deviations than these."
            own = self.evidence.statistics[variant] if self.evidence.statistics else None
            if cell.splits == 1 and own and own.name == "chi2":
                fact += f" χ² is {own.value:,.1f}, where about {own.freedom:,} is right."
            return fact
        if tail == Tail.MANY_SMALL:
            return (
                f"{small:,} of {blocks:,} blocks have p < {SMALL} in {name},"
                f" where {blocks * SMALL:,.3g} are expected."
            )
        subject = f"{name} p-values, from blocks of {cell.block:,} {cell.unit},"
        return _of_histogram(summary.histogram[variant], subject, tail == Tail.TOO_EVEN)


def _of_histogram(counts: np.ndarray, subject: str, too_even: bool) -> str:
    """The tenth of [0, 1] that is farthest from its share, or how close they all are."""
    total, mean = int(counts.sum()), counts.mean()
    if too_even:
        return (
            f"The {total:,} {subject} are spread more evenly than chance allows: each tenth of"
            f" [0, 1] holds {counts.min():,} to {counts.max():,} of them."
        )
    tenth = int(np.abs(counts - mean).argmax())
    places = {0: "are below 0.1", len(counts) - 1: "exceed 0.9"}
    place = places.get(tenth, f"lie between {tenth / 10:g} and {(tenth + 1) / 10:g}")
    many = {0: "None of the", total: "All"}.get(counts[tenth], f"{counts[tenth]:,} of the")
    return f"{many} {total:,} {subject} {place}, where about {show_mean(mean)} should."


def _block(cell: Result, index: float) -> str:
    start = int(index) * cell.block
    return (
        f"Block {int(index) + 1} of {cell.splits}"
        f" ({cell.unit} {start + 1:,} to {start + cell.block:,})"
    )


def findings_of(failures: list[Failure]) -> list[Finding]:
    """The deepest failures, one for each test and cause. A block that is bad alone is named too."""
    deepest = max((failure.depth for failure in failures), default=0)
    chosen = [failure for failure in failures if failure.depth == deepest]
    relations = [each for each in failures if Depth.LINEAR_BIT <= each.depth <= Depth.WHOLE]
    if deepest == Depth.RUNTIME and relations:
        return findings_of(relations) + findings_of(chosen)
    chosen.sort(key=lambda failure: -min(failure.strength, _CERTAIN))
    by_test: dict[str, Failure] = {}
    for failure in chosen:
        first = by_test.setdefault(failure.check.name, failure)
        if (
            deepest < Depth.LINEAR_BIT and failure.strength > first.strength
        ):  # the right view shows most
            by_test[failure.check.name] = failure
    ranked = sorted(by_test.values(), key=lambda failure: failure.helpfulness, reverse=True)
    by_cause: dict[str, Failure] = {}
    for failure in ranked:
        by_cause.setdefault(Diagnosis.of(failure.sentence()).cause or failure.check.name, failure)
    shown = [*by_cause.values()][: None if deepest == Depth.STREAMS else _MOST]
    if all(failure.cells[0].splits == 1 for failure in shown):
        shown += [failure for failure in failures if _is_local(failure)][:1]
    sentences = {failure.sentence(): failure for failure in shown}
    return [Finding.of(f.check.name, f.flaw, text) for text, f in sentences.items()]


def with_hints(findings: list[Finding], hints: Sequence[str]) -> list[Finding]:
    """Other readings of the data follow the findings. But where the reader itself saw why the data
    repeats, that takes the place of the tests' guesses."""
    read = [Finding.of("input", "reading", hint) for hint in hints if not Diagnosis.of(hint).cause]
    seen = [Finding.of("input", "repeats", hint) for hint in hints if Diagnosis.of(hint).cause]
    if seen and any(finding.kind == "repeats" for finding in findings):
        return seen
    return findings + seen + read


def of_noise(failures: list[Failure], shape: str) -> list[Finding]:
    """Raw noise trips most tests by its shape alone. Only a cycle or a formula says more, or a
    known mistake that gives this very shape."""
    if any(failure.flaw == "biased" and failure.depth > Depth.FACT for failure in failures):
        return findings_of(failures)
    plainest = max(failures, key=lambda failure: (failure.flaw == "biased", failure.strength))
    exact = [failure for failure in failures if failure.depth >= Depth.MULTIPLIER]
    return [
        *findings_of(exact),
        Finding.of(plainest.check.name, "biased", Diagnosis.unpacked(shape)),
    ]


def _is_local(failure: Failure) -> bool:
    if failure.cells[0].splits == 1 or not failure.explained:
        return False
    blocks, _, small = failure.evidence.summary.counts.max(axis=0)
    return bool(small < blocks / 2)
