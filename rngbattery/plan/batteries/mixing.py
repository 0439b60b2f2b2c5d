"""The lines of `standard` that look for weak mixing, in words of every size."""

from rngbattery.checks.stage import Stage
from rngbattery.plan.batteries.line import Line
from rngbattery.plan.looks import MIB
from rngbattery.stream.ranges import is_power_of_two, width_of

GIB = 1024 * MIB
_WINDOW = 64 * MIB
_FIRST = (
    Stage(start=4 * MIB, every=4, window=_WINDOW),
    Stage(start=33 * MIB, effort="deep", every=0, window=_WINDOW, last="if-due"),
)
_AGAIN = Stage(start=16 * GIB, effort="deep", window=_WINDOW, last="if-due")
# Between deep searches, xors go on counting their leads. Pairs need a window for that.
_SELDOM = (*_FIRST, _AGAIN)
_OFTEN = (*_FIRST, Stage(start=256 * MIB, every=4, window=_WINDOW, last="if-due"), _AGAIN)
_LAGS = Line(
    "bit-lags", looks=(Stage(every=0), Stage(start=16 * MIB, effort="full", every=0), *_SELDOM[1:])
)


def _harmonics(mebibytes: float | None, view: str, **parameters: int) -> Line:
    return Line("harmonics", mebibytes, view, {"least": 2**18, **parameters})


def _of_width(width: int) -> list[Line]:
    """For a generator whose own words have so many bits."""
    pairs = Line("near-collisions", looks=_OFTEN)
    if width == 8:
        # Bytes are often packed into words with the first one highest.
        return [pairs, _harmonics(8, "low-4"), _harmonics(32, "join-4 words-8 low-4", least=2**24)]
    return [
        Line("rotations", looks=_SELDOM),
        Line("combined", looks=_SELDOM),
        pairs,
        _harmonics(8, "mod-3", cells=3**10),
        *(_harmonics(8, view) for view in ("mod-5", "mod-17", "high-4", "low-4")),
    ]


_BYTE_PAIRS = {"bits": 8, "cells": 2**16, "period": 2}
_GAPS = Line("return-gaps", None, "words-16", {"bits": 16})
# These see every byte. The low bits, packed together, make a stream an eighth as long or less.
CORE = [
    Line("hamming-weight", None, "words-32"),
    Line("weight-trends", None, "words-64"),
    _GAPS,
    _harmonics(None, "words-32 high-4 words-8"),
    Line("overlapping", None, "words-32 low-1 words-8", _BYTE_PAIRS | {"least": 2**20}),
    *(
        line.within(low_bits)
        for low_bits in ("words-32 low-4", "words-16 low-1")
        for line in (
            Line("hamming-weight", None, "words-16"),
            Line("weight-trends", None, "words-64"),
            _GAPS,
            _harmonics(None, "words-8"),
        )
    ),
]
PARITIES = [
    Line("parities", None, "words-32", looks=_SELDOM),
    Line("parities", None, "words-16 low-1 words-64", looks=_SELDOM),
    Line("bit-lags", None, "words-16 low-1 join-8", looks=_SELDOM[1:]),
    _harmonics(32, "words-16 low-8", period=2, least=2**23),
]
# A state of 32 bits that gives every 16-bit word equally often is too even after some hundred MiB.
EVENNESS = Line("frequencies", 256, "words-16", {"bins": 2**16, "least": 2**27})
# It is there to name a cause, so it runs only at the first look and the last.
COUNTER = Line("hashed-counter", looks=(Stage(every=0, last="quick"),))


def mixing_lines(m: int) -> list[Line]:
    """Values that do not fill words are read by their high bits, and by their low ones."""
    if is_power_of_two(m) and 64 % width_of(m) == 0:
        lines = [
            line.within(f"words-{width}") for width in (32, 64, 16, 8) for line in _of_width(width)
        ]
        in_order = _LAGS.within(f"join-{8 // width_of(m)}") if m < 256 else _LAGS
        lines = [*PARITIES, *lines, *CORE, EVENNESS, COUNTER.within("words-32")]
        return [in_order, *(_unwrapped(line, m) for line in lines)]
    if not 256 < m <= 2**64:
        return []
    width = max(width for width in (8, 16, 32) if 1 << width <= m)
    lines = [_unwrapped(line, 1 << width) for line in [_LAGS, *PARITIES, *_of_width(width), *CORE]]
    low = [line.within(f"low-{width}") for line in _of_width(width) if is_power_of_two(m)]
    return [*(line.within(f"high-{width}") for line in lines), *low, COUNTER]


def _unwrapped(line: Line, m: int) -> Line:
    """Without a first step that would leave the values as they are."""
    first, _, rest = line.view.partition(" ")
    return line._replace(view=rest) if first == f"words-{width_of(m)}" else line
