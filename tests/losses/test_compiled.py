"""Compiled code is cached where it can be, and a fault of the cache never ends a fit."""

import errno
import runpy
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest
from filelock import FileLock
from numba.core import caching

from dcsparse.experiment import stopwatch
from dcsparse.losses import compile_clock, compiled

SOURCE = "def twice(x):\n    return 2 * x\n"


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Compiles one function anew on each call, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "doubling.py").write_text(SOURCE, "utf-8")
    function = runpy.run_path(str(tmp_path / "doubling.py"), run_name=__name__)["twice"]
    return lambda: compiled.compiled(function)


def test_the_code_is_kept_and_a_damaged_copy_is_passed_over(kernel, tmp_path):
    first, second, third = kernel(), kernel(), kernel()
    assert (first(2), second(2), len(second.stats.cache_hits)) == (4, 4, 1)
    next(tmp_path.rglob("*.nbc")).write_bytes(b"")
    assert (third(2), len(third.stats.cache_hits)) == (4, 0)


@pytest.mark.parametrize(
    ("owner", "step"),
    [(caching._CacheLocator, "ensure_cache_path"), (caching.IndexDataCacheFile, "save")],
    ids=["no folder can be written", "the disk is full"],
)
def test_a_kernel_runs_without_a_cache(owner, step, kernel, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(owner, step, refuse)
    assert kernel()(2) == 4


def test_one_process_saves_at_a_time(kernel, tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "LOCK_SECONDS", 0)
    twice = kernel()
    with FileLock(Path(twice.stats.cache_path, "numba.lock")):
        assert twice(2) == 4
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_stopwatch_leaves_out_the_compiling(kernel, monkeypatch):
    now, compile_kernel = [0.0], numba.core.compiler.compile_extra

    def slowly(*arguments, **options):
        now[0] += 60
        return compile_kernel(*arguments, **options)

    clock = SimpleNamespace(thread_time=lambda: now[0], perf_counter=lambda: now[0])
    monkeypatch.setattr(compile_clock, "time", clock)
    monkeypatch.setattr(stopwatch, "time", clock)
    monkeypatch.setattr(stopwatch, "_tick", lambda: 0.0)
    monkeypatch.setattr(numba.core.compiler, "compile_extra", slowly)
    watch = stopwatch.Stopwatch()
    kernel()(2)
    now[0] += 1
    assert now[0] > 60
    assert (watch.seconds(), watch.wall_seconds()) == pytest.approx((1, 1))
