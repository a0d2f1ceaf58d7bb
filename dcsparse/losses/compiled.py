"""Compile numerical kernels with Numba, and keep the machine code between runs.

Importing this module imports Numba, so only the modules that hold kernels do, and those are
imported when a solver first needs them.
"""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

from dcsparse.losses.compile_clock import COMPILING

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, so that loops use vector instructions. NaN and ∞ keep their meaning.
OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
}
LOCK_SECONDS = 10
# A plain 0 that reaches another kernel has a type of its own, for which that is compiled once more.
NOUGHT: Any = np.intp(0)

log = logging.getLogger(__name__)
_KERNELS: set[Any] = set()


class _SharedCache(FunctionCache):
    """Numba's cache, made safe for many workers and for a disk that is full or not ours.

    Numba's own lets a disk's error end the call. And two processes that save at once may choose
    the same file for different code, as workers with different processors and one home would.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception as error:  # a damaged pickle may raise anything
            log.info("The compiled code in %s cannot be read: %r", self.cache_path, error)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        from filelock import FileLock

        try:
            with FileLock(Path(self.cache_path, "numba.lock"), LOCK_SECONDS):
                super().save_overload(sig, data)
        except Exception as error:
            log.info("Compiled code cannot be saved in %s: %r", self.cache_path, error)


class _Timing(event.Listener):
    """Runs the compile clock while Numba works on a kernel of ours."""

    def on_start(self, news: Any) -> None:
        if news.data["dispatcher"] in _KERNELS:
            COMPILING.start()

    def on_end(self, news: Any) -> None:
        if news.data["dispatcher"] in _KERNELS:
            COMPILING.stop()


event.register("numba:compile", _Timing())


def compiled(function: F) -> F:
    """Compile a function on its first call.

    Numba caches the code beside the source, or in the user's cache folder if the package is
    read-only. Where neither can be written, each process compiles anew. The cache notices an edit
    to the function's own file only, so a kernel calls no kernel of another file.
    """
    kernel: Any = numba.njit(**OPTIONS)(function)
    _KERNELS.add(kernel)
    try:
        kernel._cache = _SharedCache(function)  # in place of the one that `cache=True` puts here
    except RuntimeError as error:
        log.info("Compiled code cannot be cached: %s", error)
    return cast(F, kernel)
