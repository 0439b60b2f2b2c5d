"""The search among pairs of places that partly agree.

A key takes the same bits of successive words. So each tested bit lies after all the key's bits at
its position, or before them all, and is a fair coin when the pairs are read forwards, or backwards.
"""

import math
from collections.abc import Iterator
from dataclasses import astuple, replace
from enum import IntEnum

import numpy as np
from scipy import special

from rngbattery.base.diagnosis import Diagnosis
from rngbattery.checks.approximate.leads import Lead, Pursuit, Record, aligned
from rngbattery.checks.approximate.pairs import Key, Matcher
from rngbattery.checks.approximate.sieve import STEP, most_biased, sliced, subsets
from rngbattery.checks.check import Effort
from rngbattery.checks.counting.wording import show_shares
from rngbattery.stream.blocks import Blocks
from rngbattery.stream.ranges import width_of

# By width, in order of promise: the words of a key, its end, and the counter's bits in it.
_LOW, _HIGH = 0, 1
_KEYS = {
    8: ((4, _LOW, 0), (2, _LOW, 13), (7, _LOW, 0), (7, _HIGH, 0)),
    16: (
        *((2, _LOW, 0), (2, _LOW, 14), (4, _LOW, 0), (3, _HIGH, 0), (3, _LOW, 0), (6, _LOW, 0)),
        *(
            (1, _LOW, 14),
            (4, _HIGH, 0),
            (2, _HIGH, 0),
            (3, _LOW, 14),
            (6, _HIGH, 0),
            (2, _HIGH, 14),
        ),
    ),
    32: (
        *((3, _LOW, 0), (2, _LOW, 14), (1, _LOW, 0), (2, _HIGH, 0), (6, _LOW, 0), (2, _LOW, 0)),
        *((4, _LOW, 0), (4, _HIGH, 0), (1, _HIGH, 0), (5, _LOW, 8), (3, _HIGH, 0)),
    ),
    64: ((3, _LOW, 0), (2, _LOW, 14), (1, _LOW, 0), (3, _HIGH, 0), (2, _LOW, 0), (5, _LOW, 0)),
}
_DENSE, _DENSITY = {16: 2, 32: 1}, 4
"""By width, the words of a shorter key on the low bits, whose many pairs show a fainter bias."""
_SHARE = {Effort.QUICK: 6, Effort.FULL: 2, Effort.DEEP: 1}
"""One key in so many is tried."""
_SPARSITY = 32
"""Cells for each pair."""
_LATEST = 2**19
"""The cells in which a quick search looks for new leads, once a whole window has gone by."""
_LIMITS = np.arange(25)
_AT_MOST = special.bdtr(_LIMITS, 64, 0.5)
_PROMISING = 0.05
"""The winnings, for each candidate, that make a lead worth counting in the next window."""


class _Kind(IntEnum):
    XOR = 0
    DIFFERENCE = 1
    WEIGHT = 2
    """Its terms are the first of 64 bits of the xor, and the most ones among them."""


class NearCollisions(Pursuit):
    """Where two stretches agree in some bits, do they agree too well in others?

    Statistic: Places are paired by a key: the high or low bits of a few successive words, or fewer
        bits at a distance that leaves a counter's low bits equal. Blocks of 128 bits whose places
        differ in one bit are paired too. The test takes the xor and the difference of the words
        around each pair. It counts the parity of any two to four of their bits, and the number of
        bits that differ.
    Law: Each tested bit is a fair coin. The p-value is that of a fair bet, times the number of all
        candidates, since the search's own pairs count too.
    Needs: 32 KiB of words of 8, 16, 32 or 64 bits. It searches up to 64 MiB at a time.
    Failure: Similar states give similar outputs, so the mixing is too weak.
    """

    type = "near-collisions"
    revision = 5
    terms = 11

    def choose(self, window: Blocks, tally: np.ndarray | None, effort: Effort) -> np.ndarray:
        (values, offset), earlier = aligned(window), self.unpacked(tally)
        width, cells = width_of(window.m), values.view("<u8")
        first, seen = offset * width // 64, max(earlier.searched - offset, 0) * width // 64

        def matcher_from(start: int, host: Matcher | None = None) -> Matcher:
            return Matcher(cells[start:], len(cells[start:]) // _SPARSITY, first + start, host)

        matcher = matcher_from(0)
        unseen = matcher_from(seen, matcher)
        leads = [
            lead.plus(*_recount(lead, unseen))
            for lead in earlier.leads
            if self.winnings(lead) > math.log(_PROMISING * earlier.candidates)
        ]
        others = None
        if earlier.searched >= self.window(window.m):
            if effort > Effort.QUICK:  # the usual ends of the words have had their turn
                others = window.place.ties(self.type)
            else:  # has the source changed? Many keys on few words show that at the least cost.
                matcher, effort = matcher_from(max(len(cells) - _LATEST, 0)), Effort.FULL
        keys = _keys(width, len(matcher.cells), effort, others)
        found = [best for key in keys for best in _examine(key, matcher)]
        new = sorted((lead for lead, _ in found), key=self.winnings, reverse=True)
        # There are far more pairs by place than were searched, and the best leads go on to them.
        leads += [_extended(lead, matcher) for lead in new[:2]]
        candidates = earlier.candidates + sum(among for _, among in found)
        return self.packed(Record(leads, candidates, offset + len(values)))

    def has_leads(self, tally: np.ndarray) -> bool:
        """A piece holds too few pairs. The leads are counted again in the next window."""
        return False

    def follow(self, blocks: Blocks, tally: np.ndarray) -> np.ndarray:
        return self.increase([])

    def chance(self, lead: Lead) -> float:
        _, kind, bits = _parts(lead)
        return float(_AT_MOST[bits[1]]) if kind == _Kind.WEIGHT else 0.5

    def describe(self, lead: Lead, m: int) -> str:
        key, kind, bits = _parts(lead)
        seen, expected = show_shares(lead.hits / lead.trials, self.chance(lead))
        places = [divmod(bit - 64 * key.margin, key.width) for bit in bits]
        if kind == _Kind.WEIGHT:
            first, count = places[0][0], 64 // key.width
            subject = f"d[{first}]" + f" to d[{first + count - 1}]" * (count > 1)
            fact = f"there are at most {bits[1]} ones in {subject}"
        else:
            fact = " xor ".join(f"bit {bit} of d[{word}]" for word, bit in places) + " is 0"
        sign = "−" if kind == _Kind.DIFFERENCE else "xor"
        fact = (
            f"{_pairs_of(key)}, and let d[k] = x[n+k] {sign} x[m+k]. Then "
            f"{fact.replace('-', '−')} in {seen} of {lead.trials:,} such pairs, where {expected} "
            "is right."
        )
        # Pairs that were chosen by their places alone have nothing else in common.
        cause = "a counter shows through, or a state whose low bits count. The mixing is too weak."
        return Diagnosis(fact, "" if key.words else cause)


def _keys(
    width: int, cells: int, effort: Effort, others: np.random.Generator | None
) -> Iterator[Key]:
    """Keys of so many bits that about one place in `_SPARSITY` finds a partner."""
    size, table = (cells * _SPARSITY // 2 - 1).bit_length(), _KEYS[width]
    order = range(len(table)) if others is None else others.permutation(len(table))
    for index in order[: -(-len(table) // _SHARE[effort])]:
        words, end, period = table[index]
        period = min(period, size - 9)
        bits = min(round((size - period) / words), width)
        shift = end * (width - bits) if others is None else int(others.integers(width - bits + 1))
        yield Key(width, words, bits, shift, period)
    if width in _DENSE and effort == Effort.DEEP:
        words = _DENSE[width]
        yield Key(width, words, (size - width_of(_DENSITY)) // words, 0, 0, _DENSITY)
    if width >= 32 and effort > Effort.QUICK:
        yield from (Key(width, 0, 0, 0, period) for period in range(1, width_of(cells)))


def _extended(lead: Lead, matcher: Matcher) -> Lead:
    key, kind, bits = _parts(lead)
    if key.words:
        return lead
    longer = _lead(replace(key, density=_DENSITY), kind, bits, 0, 0)
    return longer.plus(*_recount(longer, matcher))


def _examine(key: Key, matcher: Matcher) -> Iterator[tuple[Lead, int]]:
    """The best candidate of each family, and the size of the family."""
    xors, differences = matcher.apart(key)
    if len(xors) < 64 * STEP:
        return
    free = np.flatnonzero(
        np.unpackbits((~key.masks).astype("<u8").view(np.uint8), bitorder="little")
    )
    start, stop = 64 * key.margin, 64 * key.margin + key.words * key.width
    reach = max(2 * key.width, 32)
    near = free[(start - reach <= free) & (free < stop + reach)]
    if key.density > 1:
        yield _with_carries(key, sliced(xors, matcher.spare), near, matcher.used)
        return
    families = [(free, 2, 8)]
    if key.words and key.width < 32:
        families.append((near, 3, 32))
    most = None if key.words else max(len(xors) // 4, 64 * STEP)  # ciphers show in the xors
    for kind, cells in ((_Kind.XOR, xors), (_Kind.DIFFERENCE, differences[:most])):
        planes = sliced(cells, matcher.spare)
        trials = 64 * planes.shape[1]
        for bits, weight, part in families:
            # The first column is empty, so that single bits are candidates too.
            family = subsets(len(bits) + 1, weight, len(bits))
            terms, ones = most_biased(planes, family, planes.shape[1] // part, np.append(-1, bits))
            yield _lead(key, kind, terms, trials - ones, trials), family.size
    for first in (start - 64, stop) if key.words else ():
        hits = np.bincount(_weights(xors, first), minlength=65).cumsum()[_LIMITS]
        means = len(xors) * _AT_MOST
        limit = int(np.argmax(np.where(hits > means, special.kl_div(hits, means), 0)))
        yield _lead(key, _Kind.WEIGHT, [first, limit], int(hits[limit]), len(xors)), len(_LIMITS)


def _with_carries(
    key: Key, planes: np.ndarray, bits: np.ndarray, memory: np.ndarray
) -> tuple[Lead, int]:
    """The best xor of two terms, each of which is a bit or, as a carry suggests, two neighbours."""
    lower = bits[:-1][(np.diff(bits) == 1) & (bits[1:] % key.width > 0)]
    terms = [set(), *({bit} for bit in bits.tolist()), *({bit, bit + 1} for bit in lower.tolist())]
    columns = memory[: len(terms) * planes.shape[1]].reshape(len(terms), -1)
    for column, term in zip(columns, terms, strict=True):
        np.bitwise_xor.reduce(planes[list(term)], out=column)
    family, trials = subsets(len(terms), 2, len(terms) - 1), 64 * planes.shape[1]
    (one, other), ones = most_biased(columns, family, planes.shape[1] // 4)
    chosen = sorted(terms[one] ^ terms[other])
    return _lead(key, _Kind.XOR, chosen, trials - ones, trials), family.size


def _recount(lead: Lead, matcher: Matcher) -> tuple[int, int]:
    key, kind, bits = _parts(lead)
    if len(matcher.cells) < (2**12 if key.words else 2 << key.period):
        return 0, 0
    xors, differences = matcher.apart(key)
    apart = differences if kind == _Kind.DIFFERENCE else xors
    if kind == _Kind.WEIGHT:
        return int(np.count_nonzero(_weights(apart, bits[0]) <= bits[1])), len(apart)
    ones = np.bitwise_xor.reduce([apart[:, bit // 64] >> bit % 64 & 1 for bit in bits])
    return len(apart) - int(ones.sum()), len(apart)


def _weights(xors: np.ndarray, first: int) -> np.ndarray:
    """The ones among 64 bits of each row."""
    octets = xors.astype("<u8", copy=False).view(np.uint8)
    return np.bitwise_count(octets[:, first // 8 : first // 8 + 8].view(np.uint64))[:, 0]


def _lead(key: Key, kind: _Kind, bits: list[int], hits: int, trials: int) -> Lead:
    return Lead((*astuple(key), kind, *bits, *[-1] * (4 - len(bits))), hits, trials)


def _parts(lead: Lead) -> tuple[Key, _Kind, list[int]]:
    return Key(*lead.terms[:6]), _Kind(lead.terms[6]), [bit for bit in lead.terms[7:] if bit >= 0]


def _pairs_of(key: Key) -> str:
    group = 64 // key.width
    power = key.period + width_of(group)
    if not key.words:
        return (
            f"Take places m, counted from 0, that are multiples of {2 * group} and have a 0 as bit "
            f"{power}, and n = m + 2^{power}"
        )
    conditions = [f"both multiples of {group}"] if group > 1 else []
    if key.period:
        conditions.append(f"a multiple of 2^{power} apart")
    field = f"bits {key.shift} to {key.shift + key.bits - 1}"
    if key.words == 1:
        conditions.append(f"where x[m] and x[n] agree in {field}")
    else:
        conditions.append(f"where x[m+k] and x[n+k] agree in {field} for k = 0 to {key.words - 1}")
    conditions.append("with no such place between them")
    return f"Take places m < n, counted from 0, {', '.join(conditions)}"
