"""The search for cycles and long replays.

Only anchors are compared: those of a piece with each other, and with a bounded sample of the
earlier ones. A merged tally keeps a fair sample of all its anchors, the recent ones, and the
opening ones, which meet the recent ones of the stretch before it.
"""

import math

import numpy as np

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.checks.check import Check, Depth, need
from rngbattery.checks.counting.readings import words
from rngbattery.checks.counting.wording import noun, times
from rngbattery.checks.structure.anchors import anchors_of, file, spacing, span
from rngbattery.checks.structure.replays import Replay, longest_replay, sampled_replay
from rngbattery.stats.tails import Tails
from rngbattery.stream.blocks import Blocks, Shape
from rngbattery.stream.replays import replayed, stuck

_KEPT = 2**16
_RECENT = 2**13
_OPENING = 2**15  # so many later anchors leave few of the recent ones
_PRINT_BITS = 126  # no half of a fingerprint is likelier than 2^−63
_HEAD = 5  # the best replay, and the spacing of anchors
_MERGED = _HEAD + 3 * (_KEPT + _RECENT)


class Cycles(Check):
    """Does the stream repeat itself, for good or for a while?

    Statistic: The length of a stretch that occurs twice. About every 256 bytes the data meets a
        rare condition, which a copy meets too. Fingerprints taken there are compared, and a match
        is followed to both ends.
    Law: In a range of m values, two given stretches of r values are equal with probability m^−r,
        even if they overlap. A union bound covers the n²/2 pairs of places.
    Needs: 16 values. It sees all the data. In n bytes, a distant replay shows once it is about
        n/65,536 bytes long.
    Failure: The source has a short period, was started again from the same seed, or delivered a
        buffer twice.
    """

    type = "cycles"
    flaw = "repeats"
    associative = True

    def require(self, shape: Shape) -> None:
        need(16, shape.size, "values")

    def depth_of(self, tally: np.ndarray) -> int:
        """Short replays are also what any source of little entropy gives."""
        replay = _replay(tally)
        long = replay.length >= tally[_HEAD - 1] or 2 * replay.length > replay.stop
        return Depth.WHOLE if long else Depth.CLUE

    def tally(self, blocks: Blocks) -> np.ndarray:
        m, offset, rows = blocks.shape.levels, blocks.place.offset, []
        for values in words(blocks):
            anchors = anchors_of(values, m, offset)
            head = np.array([*longest_replay(values, m, anchors, offset), spacing(m)], np.uint64)
            rows.append(head if blocks.place.whole else np.append(head, anchors))
        return rows[0][None] if len(rows) == 1 else np.stack(rows)

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        if earlier.shape[1] >= _MERGED:
            merged = earlier[0].copy()
        else:
            opening = _anchors(earlier[0])[:_OPENING].ravel()
            merged = np.append(np.zeros(_MERGED, np.uint64), opening)
            _enter(merged, earlier[0])
        best = _better(_replay(earlier[0]), _replay(later[0]))
        if len(pairs := _enter(merged, later[0])):
            places = _anchors(later[0])[:, 2]
            across = pairs[pairs[:, 0] < places[places > 0].min()]
            best = _better(best, sampled_replay(across)) if len(across) else best
        merged[:_HEAD] = *best, earlier[0, _HEAD - 1]
        return merged[None]

    def tails(self, tallies: np.ndarray, shape: Shape, ties: np.random.Generator) -> Tails:
        seen = (tallies[:, 1] - tallies[:, 0]) * math.log(shape.levels)
        surprise = np.where(tallies[:, 3] > 0, _PRINT_BITS * math.log(2), seen)
        return Tails.conservative(2 * math.log(shape.size) - surprise)  # n²/2 pairs, in two ways

    def explain(self, tally: np.ndarray, shape: Shape, variant: int) -> str:
        replay, unit = _replay(tally), noun(shape.m)
        start, stop, distance, samples = replay
        period = f"{distance:,} {unit}s"
        if shape.m == 256 and distance % 4 == 0:
            period += f" ({distance // 4:,} × 32 bits)"
        if samples:
            width = span(shape.levels)
            return replayed(
                f"Between {unit}s {start + 1:,} and {stop + width - 1:,}, a sampled stretch of "
                f"{width} {unit}s equals the one {period} before {times(samples)}."
            )
        if distance == 1:
            return stuck(f"{unit.capitalize()}s {start:,} to {stop:,} are all equal.")
        fact = (
            f"{unit.capitalize()}s {start + 1:,} to {stop:,} each equal the {unit} {distance:,} "
            "places before."
        )
        if not replay.periodic or replay.length <= distance + span(shape.levels):
            return replayed(fact)
        return Diagnosis(
            fact,
            f"the stream runs in a cycle of {period}, and adds nothing new after one turn.",
            "Use a generator with a far longer period, such as PCG64. If it should have one, see "
            "what starts it again, or sends the same buffer, after each turn.",
        )


def _replay(tally: np.ndarray) -> Replay:
    return Replay(*tally[: _HEAD - 1].tolist())


def _better(known: Replay, new: Replay) -> Replay:
    """The one that says more. Samples at one distance add up; a multiple of it is no news."""
    if new.samples and known.samples and new.distance == known.distance:
        return known._replace(stop=new.stop, samples=known.samples + new.samples)
    # Chance gives short replays too, but none of 128 values.
    settled = known.samples or (known.periodic and known.length >= 128)
    if new.samples and settled and new.distance % known.distance == 0:
        return known
    return max(known, new, key=lambda replay: replay.length + 128 * bool(replay.samples))


def _anchors(tally: np.ndarray) -> np.ndarray:
    return tally[_HEAD:].reshape(-1, 3)


def _tables(merged: np.ndarray) -> list[np.ndarray]:
    """The kept, the recent and the opening anchors."""
    anchors = _anchors(merged)
    return [anchors[:_KEPT], anchors[_KEPT : _KEPT + _RECENT], anchors[_KEPT + _RECENT :]]


def _enter(merged: np.ndarray, later: np.ndarray) -> np.ndarray:
    """File the anchors of a later tally in a merged one. Returns the places of equal anchors."""
    kept, recent, _ = _tables(merged)
    for_kept = for_recent = _anchors(later)
    if len(later) >= _MERGED:
        for_kept, closing, opening = _tables(later)
        for_recent = np.vstack([opening, closing])
    return np.vstack([file(kept, for_kept, newest=False), file(recent, for_recent, newest=True)])
