"""One long stream, divided among threads and among Dask workers. An argument sets its size.

Two cores share a cache and a path to memory, so two separate runs at once show what two can give.
"""

import json
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.harness import heading, once, peak_megabytes, quietly, row

ROUNDS = 3
CLUSTER = ("--cluster", "local")


def timed(size: str, *flags: object) -> tuple[float, list]:
    """The seconds that `standard` takes on PCG64 beyond its first MiB, and its cells."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.json")
        words = ("test", "gen:pcg64", "--json", path, *flags, "--max-bytes")
        start, whole = (once(lambda n=n: quietly(*words, n)) for n in ("1MiB", size))
        return whole - start, json.loads(path.read_text())["sources"][0]["results"]


def twice_at_once(size: str) -> tuple[float, list]:
    """The seconds for each stream, which is half the mean time of the two runs."""
    with ThreadPoolExecutor(2) as pool:
        (one, cells), (other, _) = pool.map(lambda _: timed(size, "--jobs", 1), range(2))
    return (one + other) / 4, cells


def main(size: str = "8GiB") -> None:
    heading(f"One stream of {size}, less the time of 1 MiB, median of {ROUNDS}")
    peak = peak_megabytes("test", "gen:pcg64", "--max-bytes", size, "--jobs", 2)
    runs = {
        "one": lambda: timed(size, "--jobs", 1),
        "two": lambda: timed(size, "--jobs", 2),
        "apart": lambda: twice_at_once(size),
        "one worker": lambda: timed(size, *CLUSTER, "--jobs", 1),
        "two workers": lambda: timed(size, *CLUSTER, "--jobs", 2),
    }
    rounds = [{name: run() for name, run in runs.items()} for _ in range(ROUNDS)]
    spent = {name: np.median([each[name][0] for each in rounds]) for name in runs}
    for title, slow, fast, target in (
        ("`--jobs 2` against 1", "one", "two", "1.8"),
        ("Two separate runs at once against one", "one", "apart", ""),
        ("`--cluster local --jobs 2` against 1", "one worker", "two workers", "1.7"),
    ):
        ratio = spent[slow] / spent[fast]
        row(title, f"{ratio:.2f} times ({spent[slow]:.1f} s, {spent[fast]:.1f} s)", target)
    cells = [found for each in rounds for _, found in each.values()]
    row("All give the same cells", "yes" if cells == cells[:1] * len(cells) else "NO", "yes")
    row("Peak memory with `--jobs 2`", f"{peak:.0f} MB", "600 MB")


if __name__ == "__main__":
    main(*sys.argv[1:2])
