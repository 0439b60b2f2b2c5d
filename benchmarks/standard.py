"""The `standard` battery on good data: its time and memory, and what each test costs.

Usage: python -m benchmarks.standard [pipe] [costs]

If PractRand's `RNG_test` is on the PATH, it reads the same pipe in turns. Times on the clock need
an idle machine. Processor times leave out the generator, and bear other work better.
"""

import os
import shutil
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np

import rngbattery
from benchmarks.harness import RNGBATTERY, heading, row
from rngbattery.plan.batteries.standard import tests_for

MIB, GIB = 2**20, 2**30
ROUNDS = 3
GENERATOR = [*RNGBATTERY, "gen", "sfc64", "--count", "inf"]
# A child's peak memory starts at its parent's size, so a small process stands between.
METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Cost(NamedTuple):
    clock: float
    processor: float
    megabytes: float


def measured(*command, stdin=None):
    """The command must succeed, so a good source must pass."""
    printed = subprocess.check_output(
        [sys.executable, "-c", METER, *map(str, command)], stdin=stdin
    )
    clock, processor, peak = map(float, printed.split())
    return Cost(clock, processor, peak / (1e6 if sys.platform == "darwin" else 1e3))


def piped(*command):
    with subprocess.Popen(GENERATOR, stdout=subprocess.PIPE) as producer:
        return measured(*command, stdin=producer.stdout)


def ours(size):
    return piped(*RNGBATTERY, "test", "-", "--max-bytes", size)


def practrand(size):
    """It reports at each doubling from 256 MiB on."""
    return piped(
        "RNG_test", "stdin", "-multithreaded", "-tlmin", "256M", "-tlmax", f"{size >> 20}M"
    )


def pipe():
    ours(256 * MIB)  # compiles the kernels
    programs = {"`standard`": (ours, 2 * GIB, 8 * GIB)}
    if shutil.which("RNG_test"):
        programs["PractRand"] = practrand, 256 * MIB, 2 * GIB
    rounds = {name: [] for name in programs}
    for _ in range(ROUNDS):
        for name, (run, *lengths) in programs.items():
            rounds[name].append({size: run(size) for size in sorted({256 * MIB, *lengths})})

    heading(
        f"From a pipe, median of {ROUNDS}", "Measure", "On the clock", "Processor", "Peak memory"
    )
    (default, rate), *peer = (times(name, rounds[name], *programs[name][1:]) for name in programs)
    peak = max(cost.megabytes for costs in rounds["`standard`"] for cost in costs.values())
    row("The most memory of any run (target 600 MB)", "", "", f"{peak:.0f} MB")
    for theirs, their_rate in peer:
        longer, faster = np.divide(default[:2], theirs[:2]), rate / their_rate
        row("256 MiB against PractRand (target 1.5)", *(f"{x:.2f} as long" for x in longer), "")
        row("Rate against PractRand (target 4.5)", *(f"{x:.2f} as fast" for x in faster), "")


def times(name, rounds, start, stop):
    """The cost of 256 MiB, and the rate between two lengths."""
    costs = {size: Cost(*np.median([each[size] for each in rounds], axis=0)) for size in rounds[0]}
    for size, cost in costs.items():
        shown = f"{cost.clock:.1f} s", f"{cost.processor:.1f} s", f"{cost.megabytes:.0f} MB"
        row(f"{name}, {size >> 20:,} MiB", *shown)
    rate = (stop - start) / 1e6 / np.subtract(costs[stop][:2], costs[start][:2])
    row(f"{name}, from {start >> 20:,} MiB on", *(f"{x:.0f} MB/s" for x in rate), "")
    return costs[256 * MIB], rate


def costs():
    """Each test's lines run alone, so each pays for the views that it would share."""
    data, lines = os.urandom(256 * MIB), {}
    for check in tests_for(256, raw=True):
        lines.setdefault(check.name, []).append(check.spec())
    rngbattery.check(data[: 4 * MIB])  # loads the kernels
    heading("Each test alone, on 256 MiB and one core", "Test", "Lines", "Processor seconds")
    for name, tests in lines.items():
        start = time.process_time()
        rngbattery.check(data, battery="standard", tests=tests, jobs=1)
        row(f"`{name}`", len(tests), f"{time.process_time() - start:.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pipe, costs)}
    for name in sys.argv[1:] or parts:
        parts[name]()
