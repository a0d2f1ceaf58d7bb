"""Compiled code is cached where it can be, and a fault of the cache never ends a fit."""

import errno
import runpy
import sys
from types import SimpleNamespace

import numba
import pytest
from numba.core import caching

from dcsparse.experiment import stopwatch
from dcsparse.losses import compile_clock, compiled

SOURCE = "def twice(x):\n    return 2 * x\n"


def refuse(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Compiles one function anew on each call, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (path := tmp_path / "doubling.py").write_text(SOURCE, "utf-8")
    return lambda: compiled.compiled(runpy.run_path(str(path), run_name=__name__)["twice"])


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
    monkeypatch.setattr(owner, step, refuse)
    assert kernel()(2) == 4


def test_a_failed_save_does_not_bring_back_the_code_of_an_earlier_source(
    kernel, tmp_path, monkeypatch
):
    assert kernel()(2) == 4
    (tmp_path / "doubling.py").write_text(SOURCE.replace("2", "22"), "utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", refuse)
        assert kernel()(2) == 44
    assert kernel()(2) == 44


def test_an_empty_index_is_replaced(kernel, tmp_path):
    kernel()(2)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    second, third = kernel(), kernel()
    assert (second(2), third(2), len(third.stats.cache_hits)) == (4, 4, 1)


def test_numbas_own_cache_serves_if_its_private_classes_have_gone(kernel, monkeypatch):
    monkeypatch.delitem(sys.modules, "dcsparse.losses.kernel_cache", raising=False)
    monkeypatch.setitem(sys.modules, "numba.core.caching", None)
    first, second = kernel(), kernel()
    assert (first(2), second(2), len(second.stats.cache_hits)) == (4, 4, 1)
    assert type(second._cache) is caching.FunctionCache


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
