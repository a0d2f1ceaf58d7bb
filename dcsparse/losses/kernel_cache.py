"""Numba's cache, made safe for many workers and for a disk that is full or not ours.

Numba has no public way to change its cache, so this module alone builds on its private classes.
"""

import logging
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

log = logging.getLogger(__name__)


class _LabelledFiles(IndexDataCacheFile):
    """Saves with each piece of machine code what it was made from, and loads no other.

    Numba reuses its files' names and saves the index first. So after a full disk, a kill, or two
    processes saving at once, the index can point at the code of another source or processor.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._label(key), data))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[1] if found and found[0] == self._label(key) else None

    def _label(self, key: Any) -> Any:
        return numba.__version__, self._source_stamp, key

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception as error:  # saving reads it too, and would never replace it
            log.info("An index of compiled code cannot be read: %r", error)
            return {}


class SharedCache(FunctionCache):
    """A cache whose faults cost a compilation, where Numba's own would end the call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file = _LabelledFiles(self.cache_path, name, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception as error:  # a damaged pickle may raise anything
            log.info("The compiled code in %s cannot be read: %r", self.cache_path, error)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            log.info("Compiled code cannot be saved in %s: %r", self.cache_path, error)
