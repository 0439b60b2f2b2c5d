"""What a short run leaves out changes none of its results."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from click.testing import CliRunner

import rngbattery
from rngbattery.base.shortcut import Shortcut
from rngbattery.cli import main, warm_up
from rngbattery.kernels import cache
from rngbattery.runner.scan import futures
from rngbattery.stream.bits import pack
from tests.support import ideal


@pytest.fixture
def both_ways(monkeypatch):
    def outcomes(work):
        with_kernels = work()
        with monkeypatch.context() as patch:
            patch.setattr(Shortcut, "pays", lambda self, values: False)
            return with_kernels, work()

    return outcomes


def test_a_shortcut_pays_once_enough_values_have_come(monkeypatch):
    monkeypatch.setattr(Shortcut, "always", False)
    shortcut = Shortcut(after=10)
    assert [shortcut.pays(values) for values in (6, 4, 1, 0)] == [False, False, True, True]


@pytest.mark.parametrize("copies", [0, 50])
def test_shortcuts_change_no_p_value(both_ways, copies):
    values = ideal(2**32, 2**14, 1).astype("u4")
    values[9000 : 9000 + copies] = values[8999]
    tests = ["glitches", "duplicates", "repeats", "collisions", "birthday-spacings"]
    tests += ["hamming-weight", {"type": "hamming-weight", "view": "low-8"}]
    tests += [{"type": "overlapping", "view": view} for view in ("high-4", "low-4")]
    fast, plain = both_ways(lambda: rngbattery.check(values, tests=tests, jobs=1))
    assert fast.results == plain.results and fast.verdict == ("fail" if copies else "pass")


@pytest.mark.parametrize("m", [3, 13, 1024, 2**31 - 1, 2**63 + 1])
def test_shortcuts_change_no_bit(both_ways, m):
    fast, plain = both_ways(lambda: pack(ideal(m, (3, 43), 1), m))
    assert fast.words.tolist() == plain.words.tolist()
    assert fast.lengths.tolist() == plain.lengths.tolist()


@pytest.mark.parametrize("name", ["lcg --m 1024", "minstd", "msvc", "lcg128_hi64"])
def test_shortcuts_change_no_output(both_ways, name):
    words = f"gen {name} --count 99 --format int"
    fast, plain = both_ways(lambda: CliRunner().invoke(main, words).stdout)
    assert fast == plain and len(fast.split()) == 99


@pytest.mark.parametrize(
    ("count", "compiling", "shared"),
    [(4096, False, False), (4096, True, True), (2**16, False, True)],
)
def test_threads_share_few_values_only_to_compile(monkeypatch, count, compiling, shared):
    values, tests = ideal(256, count, 2).astype("u1"), ["chi2", "runs", "lagged"]
    alone = rngbattery.check(values, tests=tests, jobs=1)
    handed, submit = [], ThreadPoolExecutor.submit
    monkeypatch.setattr(ThreadPoolExecutor, "submit", lambda *a: handed.append(a) or submit(*a))
    monkeypatch.setattr(futures, "COMPILING", flag := Event())
    if compiling:
        flag.set()
    assert rngbattery.check(values, tests=tests, jobs=2).results == alone.results
    assert bool(handed) == shared


def output_and_imports(*words, start=("-m", "rngbattery")):
    command = [sys.executable, "-X", "importtime", *start, *words]
    done = subprocess.run(command, capture_output=True, check=True)
    return done.stdout, {line.split()[-1].decode() for line in done.stderr.splitlines()}


def test_help_needs_no_numpy():
    output, imported = output_and_imports("test", "--help")
    assert b"SOURCE" in output and "click" in imported and "numpy" not in imported


def test_a_few_values_of_an_lcg_need_neither_numba_nor_scipy():
    output, imported = output_and_imports("gen", "lcg", "--m", "1024", "--count", "10")
    assert len(output) == 13 and "numpy._core" in imported
    assert not {"numba", "scipy"} & imported


def test_a_small_file_leaves_slow_imports_out(tmp_path):
    ideal(256, 4096, 1).astype("u1").tofile(file := tmp_path / "small.bin")
    output, imported = output_and_imports("test", file)
    assert output.startswith(b"PASS") and "numba" in imported
    slow = ("matplotlib", "scipy.stats")  # `origin` needs flint's lattices, which load quickly
    assert [name for name in imported if name.startswith(slow)] == []


def test_warm_up_runs_the_parts_named_and_prints_the_folder(monkeypatch):
    ran = []
    monkeypatch.setitem(warm_up.PARTS, "text", lambda folder: [lambda: ran.append(Shortcut.always)])
    monkeypatch.setattr(Shortcut, "always", False)
    done = CliRunner().invoke(main, "warm-up text")
    assert (done.exit_code, done.stdout, ran) == (0, f"{cache.cache_folder()}\n", [True])
    assert not Shortcut.always


def test_warm_up_refuses_where_nothing_can_be_kept(monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    done = CliRunner().invoke(main, "warm-up")
    assert done.exit_code == 2 and "Set NUMBA_CACHE_DIR" in done.stderr
