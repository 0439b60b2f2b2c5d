"""One verdict for a source, corrected for every test, variant, tail and look (Bonferroni)."""

import math
from dataclasses import replace

import numpy as np

from rngbattery.base.ruling import Ruling
from rngbattery.checks.check import Check, Depth
from rngbattery.checks.conventions import convention_named
from rngbattery.checks.counting.wording import noun
from rngbattery.checks.fit.reach import reach
from rngbattery.checks.standards.standard import Standard
from rngbattery.judging.by_hand import with_workings
from rngbattery.judging.cells import LOG_10, cells_of
from rngbattery.judging.findings import Failure, findings_of, of_noise, with_hints
from rngbattery.judging.progress import Progress, RowProgress
from rngbattery.judging.purpose import EXCUSE, excused, secrecy
from rngbattery.models.numbers.oddities import ODDITY
from rngbattery.plan.batteries.guard import GUARD
from rngbattery.plan.jobs import Job
from rngbattery.plan.sized import LOG_LOOKS, SizedJob, SizedRow, values_in
from rngbattery.results.run import Finding, Result, SourceResult, Verdict
from rngbattery.stats.second_level import BINS, first_level
from rngbattery.stream.blocks import Place, Shape
from rngbattery.stream.description import Structure
from rngbattery.stream.ranges import information

_AGAINST_A_LAW = ("transformed", "sampled")
STALLED = "The time ran out while waiting for the source to send more."


def conclude(sized: SizedJob, progress: Progress, partial: bool = False) -> SourceResult:
    """`partial` judges the blocks that an interrupted scan had finished."""
    job = sized.job
    cut = "the run was interrupted" if partial else "the time ran out" * progress.timed_out
    tables = [
        _Table(sized, number, row, done, cut)
        for number, (row, done) in enumerate(zip(sized.rows, progress.rows, strict=True))
    ]
    listed = [table for table in tables if table.number != sized.guard]
    replays = [] if sized.guard is None else tables[sized.guard].failures
    if replays and not any(table.failures for table in listed):
        listed, replays = tables, []
    results = [cell for table in listed for cell in table.cells]
    failures = [failure for table in listed for failure in table.failures]
    findings, faults = findings_of(failures), _faults(sized, progress)
    oddities = [fault for fault in faults if fault.test == ODDITY]
    faults = [fault for fault in faults if fault not in oddities]
    used = _used(progress, tables, listed)
    remarks = [found.remark for row in progress.rows for found in row.evidence.values()]
    secret = secrecy(sized, progress)
    notes = [*progress.notes, *(r for r in dict.fromkeys(remarks) if r and r not in secret.notes)]
    rulings = [ruling for table in tables for ruling in table.rulings]

    verdict: Verdict = "pass"
    if failures or faults or secret.findings:
        verdict = "fail"
        if not any(failure.depth >= Depth.RUNTIME for failure in failures):  # no doubt is left
            findings = with_hints(findings, progress.hints)
            if progress.noise and failures:
                findings = of_noise(failures, progress.noise)
            findings = oddities if failures and oddities else findings
        findings += findings_of(replays)
        named = {fault.test for fault in faults} - {"input"}
        findings = [*faults, *(finding for finding in findings if finding.test not in named)]
        findings += secret.findings
    elif secret.is_undecided:
        verdict = "inconclusive"
    elif not any(table.could_fail for table in listed):
        verdict = "inconclusive"
        if any(cell.status != "skipped" for cell in results):
            notes.append("There is too little data for any test to be able to fail.")
    elif job.source.type in _AGAINST_A_LAW:
        notes.append(reach(used))
    elif job.battery and any(ruling.verdict == "inconclusive" for ruling in rulings):
        verdict = "inconclusive"
    notes[:0] = [*(ruling.text for ruling in rulings), *_leniency(sized, tables)]
    notes += secret.notes * (verdict != "fail")
    if partial:
        notes.append("Interrupted: this is a partial result.")
    elif progress.timed_out:
        notes.append(_time_note(sized, progress))
    elif sized.stop and not any(table.stopped_early for table in tables):
        notes.append(sized.stop_note)
    elif verdict == "pass":
        notes += filter(None, (table.shortfall for table in tables))
    if not partial and (unread := _unread(sized, used, listed)):
        searched = " They were only searched for replays and stuck stretches."
        notes.append(unread + searched * (used < progress.used))

    strongest = min([0.0, *(cell.log10_evidence or 0.0 for cell in results if not cell.excused)])
    return SourceResult(
        label=job.label,
        verdict=verdict,
        expect=job.expect,
        bits_read=information(used, sized.m),
        values_read=used,
        m=sized.m,
        records=(sized.description.structure or Structure()).records_in(used),
        reading=progress.reading,
        notes=notes,
        warnings=list(sized.warnings),
        findings=findings,
        results=results,
        rulings=rulings,
        looks=[look for row in progress.rows for look in row.looks],
        log10_evidence=min(0.0, strongest + sized.log_cells / LOG_10),
        parameters=job.source.spec(),
        **sized.choices,
        revisions=sized.revisions,
        data_hash="" if partial else f"{progress.digest:032x}",
        tie_keys={table.row.size: f"{table.done.key:016x}" for table in tables},
        timed_out=progress.timed_out or sized.sample.pace.ran_out,
        preview=progress.preview,
        sweep=job.member.sweep if job.member else None,
    )


def _faults(sized: SizedJob, progress: Progress) -> list[Finding]:
    """What the reader found. A replay counts unless the user chose tests that look for none."""
    looks = any(check.flaw == "repeats" for row in sized.rows for check in row.checks)
    return [
        Finding.of(fault.test, fault.kind, fault.text)
        for fault in progress.faults
        if (looks or fault.test != GUARD) and fault.test not in sized.job.skip
    ]


def _used(progress: Progress, tables: list["_Table"], listed: list["_Table"]) -> int:
    """The values behind the cells that are listed."""
    marks = [table.done.mark for table in listed]
    if len(listed) == len(tables) or any(table.row.cutter or table.missing for table in listed):
        return progress.used
    return max(position + bool(spent) for position, spent in marks) or progress.used


def _unread(sized: SizedJob, used: int, tables: list["_Table"]) -> str | None:
    """What is left of given data, unless the note on where it was cut off says just that."""
    there = sized.stop or sized.length or 0
    if any(table.cut for table in tables) or sized.job.source.type == "constant":
        return None
    if sized.length is None and any(table.stopped_early for table in tables):
        return None  # it ended or failed before the limit, so nothing is known to be left
    if not sized.job.source.recorded or used >= there or all(table.missing for table in tables):
        return None
    if any(table.stopped_early and table.failures for table in tables):
        there, cause = sized.length or 0, "testing stopped at the first failure"
    elif all(asked.amount or isinstance(asked.splits, int) for asked in sized.job.rows):
        cause = "the sizes that were asked for end there"
    elif any(table.rulings for table in tables):
        cause = "the standard takes no more"
    else:
        cause = "they do not fill another block. A smaller --block reads more of them"
    if not any(table.row.live for table in tables):
        return None
    share = f"{min(100 * (there - used) / there, 99.9 if used else 100):.3g}%"
    return (
        f"The last {there - used:,} of {there:,} {noun(sized.m)}s ({share}) were not read: {cause}."
    )


def untested(job: Job, *notes: str) -> SourceResult:
    """A source whose turn or data came too late, so that even its range is unknown."""
    return SourceResult(
        label=job.label,
        verdict="inconclusive",
        expect=job.expect,
        bits_read=0,
        values_read=0,
        m=0,
        notes=list(notes),
        parameters=job.source.spec(),
        timed_out=True,
        sweep=job.member.sweep if job.member else None,
    )


def _leniency(sized: SizedJob, tables: list["_Table"]) -> list[str]:
    """What the verdict does not count, at the user's wish."""
    found = findings_of([failure for table in tables for failure in table.excused])
    notes = [f"Not counted for simulation: {finding.text}" for finding in found[:1]]
    names = {check.name for row in sized.rows for check in row.checks}
    if skipped := sorted(sized.job.skip & names):
        notes.append(f"Left out by --skip: {', '.join(skipped)}.")
    return notes


def _time_note(sized: SizedJob, progress: Progress) -> str:
    length = None if STALLED in progress.notes else sized.length
    share = f", after {100 * progress.used / length:.3g}% of the data" if length else ""
    return f"Stopped by --max-time{share}."


class _Table:
    """The cells of one row."""

    def __init__(
        self, sized: SizedJob, number: int, row: SizedRow, done: RowProgress, cut: str
    ) -> None:
        """`cut` says why the scan ended early, if it did."""
        self.cut = cut
        self.sized, self.number, self.row, self.done = sized, number, row, done
        self.block, self.splits, self.log_looks = row.block, row.splits, 0.0
        self.length = row.asked.amount if row.asked.length and not row.asked.block else None
        self.missing: str | None = None
        if row.asked.doubling:
            self.block = self.length = done.looks[-1].length if done.looks else 0
            self.log_looks = LOG_LOOKS
        elif cut and 0 < done.blocks < row.splits:
            self.splits, self.length = done.blocks, None
        elif cut and done.evidence and not done.blocks:
            self.block, self.splits, self.length = done.filled, 1, None
        short = None if cut else done.short
        if (there := short if row.available is None else row.available) is not None:
            needed = 1 if row.asked.doubling else row.total
            cause = "--max-bytes allows" if _is_capped(sized, row, there) else "the source has"
            self.missing = f"it needs {needed:,} {row.unit} and {cause} {there:,}"
        elif cut and row.live and not done.evidence:
            self.missing = cut

        self.cells: list[Result] = []
        self.failures: list[Failure] = []
        self.excused: list[Failure] = []
        self._mild = excused(row, done.evidence)
        self.could_fail = False
        self.rulings: list[Ruling] = []
        for index in row.wanted:
            first = len(self.cells)
            self._add(index)
            if isinstance(check := row.checks[index], Standard) and self.splits == 1:
                found = [(cell.statistic, cell.p) for cell in self.cells[first:]]
                shape, skipped = Shape(row.m, self.block), self.cells[first].reason or ""
                self.rulings.append(check.ruling(found, shape, skipped))

    @property
    def stopped_early(self) -> bool:
        return self.row.asked.doubling and self.block != self.sized.stop

    @property
    def shortfall(self) -> str | None:
        """A doubling row judges what there is, though its `length` asks for more."""
        asked = self.row.asked.amount
        if self.row.asked.doubling and asked and self.block < asked:
            return f"The source ends after {self.block:,} of the {asked:,} values asked for."
        return None

    def _add(self, index: int) -> None:
        row, check, job = self.row, self.row.checks[index], self.sized.job
        evidence = None if self.missing else self.done.evidence.get(index)
        reason = None if evidence else self.missing or row.refusal(index, self.block) or self.cut
        blanks = [
            Result(
                test=check.name,
                variant=variant,
                length=self.length or self.block * self.splits,
                splits=self.splits,
                block=self.block,
                unit=row.unit,
                row=self.number,
                status="skipped",
                reason=reason or check.not_applicable,
            )
            for variant in row.variants[index]
        ]
        if evidence is None:
            self.cells += blanks
            return

        summary, least = evidence.summary, check.least_log_p(evidence.shape)
        applied = int(summary.counts[:, 0].max())
        if self.splits == 1:
            judged = first_level(summary, evidence.statistics)
        else:
            ties = Place(self.done.key).ties(f"{check.name} second level")
            exact = self.splits <= check.max_splits(evidence.shape)
            judged = convention_named(job.convention).second_level(summary, ties, exact)
            least = min(least + math.log(self.splits), (1 - applied) * math.log(BINS))
        if job.peers > 1 and not self._bears_peers(check, evidence.shape):
            judged = replace(judged, uniform=np.full_like(judged.uniform, np.nan))
        threshold = self.sized.log_threshold
        cells = cells_of(blanks, summary, judged, job.alpha, threshold, self.log_looks)
        if self.splits == 1 and not job.member:
            cells = with_workings(cells, check, evidence, job.convention)
        is_mild = index in self._mild
        self.cells += map(_excused, cells) if is_mild else cells

        threshold -= self.log_looks + math.log(judged.log_tails.shape[1])
        self.could_fail |= applied > 0 and least < threshold
        if any(cell.status == "fail" for cell in cells):
            if evidence.shape.m == self.sized.m and row.unit == "values":
                known = self.sized.description
                shape = replace(evidence.shape, lowest=known.lowest, structure=known.structure)
                evidence = replace(evidence, shape=shape)
            failure = Failure(check, evidence, judged, cells, threshold)
            (self.excused if is_mild else self.failures).append(failure)

    def _bears_peers(self, check: Check, shape: Shape) -> bool:
        """Whether the p-value is uniform enough to be compared with those of all the other seeds.
        Ties are keyed by the data, so that needs many more possible rows than seeds."""
        peers, rows = self.sized.job.peers, shape.size * self.splits * math.log(shape.m)
        inexact = self.row.exact_only and self.splits * peers > check.max_splits(shape)
        return rows >= math.log(100 * peers) and not inexact


def _excused(cell: Result) -> Result:
    if cell.status not in ("fail", "suspect"):
        return cell
    return cell.model_copy(update={"status": "suspect", "reason": EXCUSE, "excused": True})


def _is_capped(sized: SizedJob, row: SizedRow, there: int) -> bool:
    limit = sized.job.max_bytes
    return bool(limit) and sized.values_for(row, there) >= values_in(limit or 0, sized.m)
