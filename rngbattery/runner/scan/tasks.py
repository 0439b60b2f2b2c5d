"""The work on data that has been read. Each task is a pure function, for any thread or machine."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rngbattery.checks.check import Check, Effort
from rngbattery.judging.progress import Evidence, Levels, Tallies
from rngbattery.plan.looks import Timetable
from rngbattery.plan.sized import SizedRow
from rngbattery.stream.bits import Bits
from rngbattery.stream.blocks import Blocks, Place, Shape

Judged = dict[int, tuple[Evidence, np.ndarray | None]]
"""By the index of the test: its evidence, and if it follows, the tally that it goes on with."""


def tally_piece(
    row: SizedRow, indices: list[int], data: np.ndarray | Bits, place: Place, followed: Tallies
) -> Tallies:
    """Its views end with the task, since those of a whole battery are far larger than it."""
    checks, piece = row.checks, Blocks(data, row.m, place)
    return {
        i: checks[i].follow(piece, followed[i]) if i in followed else checks[i].tally(piece)
        for i in indices
    }


def judge_blocks(row: SizedRow, blocks: dict[int, Blocks], levels: Levels) -> Judged:
    """Whole blocks, for each test by its index."""
    judged: Judged = {}
    for i, seen in blocks.items():
        if table := row.timetables.get(i):
            seen, tallies = _search_blocks(table, seen)
        else:
            tallies = row.checks[i].tally(seen)
        judged[i] = Evidence.of(row.checks[i], tallies, seen.shape, seen.place, levels), None
    return judged


def judge_cut_row(row: SizedRow, values: np.ndarray, place: Place, levels: Levels) -> Judged:
    """A row that a convention cuts in its own way."""
    assert row.cutter
    plain = values[: row.splits * row.block].reshape(row.splits, row.block)
    own, usual = row.cutter.cut(values), Blocks(plain, row.m, place)
    chosen = {i: own.get(row.checks[i].name, usual) for i in row.running}
    return judge_blocks(row, {i: blocks for i, blocks in chosen.items() if blocks.size}, levels)


def judge_tally(
    index: int, check: Check, tally: np.ndarray, shape: Shape, place: Place, levels: Levels
) -> Judged:
    evidence = Evidence.of(check, tally, shape, place, levels)
    return {index: (evidence, tally if check.follows else None)}


def search_window(
    index: int,
    table: Timetable,
    fetch: Callable[[], np.ndarray],
    place: Place,
    tally: np.ndarray | None,
    effort: Effort,
    levels: Levels,
) -> Judged:
    """`fetch` gives the window's values only now, so that waiting tasks hold no copies."""
    window = Blocks(fetch()[None], table.m, place)
    renewed = table.check.renew(window, tally, effort)
    return judge_tally(index, table.check, renewed, window.shape, place, levels)


def _search_blocks(table: Timetable, blocks: Blocks) -> tuple[Blocks, np.ndarray]:
    """The window of each block, and their tallies."""
    check, size, first = table.check, blocks.size, blocks.place.first
    if (seen := table.window(size)) < size:
        place = replace(blocks.place, offset=size - seen)
        blocks = Blocks(np.ascontiguousarray(blocks.raw[:, -seen:]), blocks.m, place)
    effort, later = (table.effort_in_block(block, size) for block in (first, first + 1))
    if blocks.count == 1 or effort == later:
        return blocks, check.renew(blocks, None, effort)
    leading = check.renew(Blocks(blocks.raw[:1], blocks.m, blocks.place), None, effort)
    return blocks, np.concatenate([leading, check.renew(blocks, None, later)[1:]])
