"""Compile numerical kernels with Numba, and keep the machine code between runs.

Importing this module imports Numba, so only the modules that hold kernels do, and those are
imported when a solver first needs them.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from dcsparse.losses.compile_clock import COMPILING

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, so that loops use vector instructions. NaN and ∞ keep their meaning.
OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
}
# A plain 0 that reaches another kernel has a type of its own, for which that is compiled once more.
NOUGHT: Any = np.intp(0)

log = logging.getLogger(__name__)
_KERNELS: set[Any] = set()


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
        kernel.enable_caching()
        from dcsparse.losses.kernel_cache import SharedCache

        kernel._cache = SharedCache(function)
    except RuntimeError as error:
        log.info("Compiled code cannot be cached: %s", error)
    except (ImportError, AttributeError, TypeError) as error:  # its private classes have changed
        log.info("Numba's own cache is used: %r", error)
    return cast(F, kernel)
