"""Call functions in another process, and tell how it died if one of them does not return."""

import pickle
import sys
import weakref
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from dcsparse.experiment.failure import Failure, death_of, overrun_of
from dcsparse.experiment.perform import serve
from dcsparse.experiment.perform.tether import tethered
from dcsparse.experiment.time_limit import ALARM

T = TypeVar("T")

POLL_SECONDS = 0.1
LAST_WORDS_SECONDS = 2.0  # a program that has escaped its tether can keep the pipe open
PATH = list(map(str, sys.path))  # as it is before a user's code adds its folder
PROGRAM = f"import sys; sys.path[:] = {PATH!a}; from {serve.__name__} import serve; serve()"


@dataclass
class DeathError(Exception):
    failure: Failure
    is_overrun: bool


class Process:
    """A running `serve`, which `kill` ends, as does dropping the last reference to it."""

    def __init__(self) -> None:
        self._requests, self._results = SimpleQueue[Any](), SimpleQueue[Any]()
        self._last_words, ending = list[bytes](), ExitStack()
        self._popen = ending.enter_context(tethered([sys.executable, "-c", PROGRAM]))
        ending.callback(self._requests.put, None)
        self.kill = weakref.finalize(self, ending.close)
        shared = self._popen, self._requests, self._results, self._last_words
        self._thread = Thread(target=_converse, args=shared, daemon=True)
        self._thread.start()

    @property
    def is_usable(self) -> bool:
        return self.kill.alive

    def call(
        self,
        function: Callable[[], T],
        limit: float | None,
        is_dropped: Callable[[], bool] = lambda: False,
    ) -> T:
        """Give the result, or raise `DeathError`, or `CancelledError` once nobody wants it.

        With a `limit`, a fit that the function has enclosed in `limited` ends the process if late.
        """
        self._requests.put((function, limit is not None))
        while self._popen.poll() is None and not is_dropped():
            with suppress(Empty):
                return self._results.get(timeout=POLL_SECONDS)
        self.kill()
        if is_dropped():
            raise CancelledError
        self._thread.join(LAST_WORDS_SECONDS)
        words = b"".join(self._last_words).decode(errors="replace")
        stack = words.partition("Extension modules:")[0].strip()  # that list runs to pages
        if limit and ALARM in stack:
            raise DeathError(overrun_of(limit, stack), is_overrun=True)
        raise DeathError(death_of(self._popen.wait(), stack), is_overrun=False)


def _converse(
    popen: Any, requests: SimpleQueue[Any], results: SimpleQueue[Any], last_words: list[bytes]
) -> None:
    """Work the pipes. This needs a thread, since it is stuck for as long as the process is."""
    with suppress(OSError, EOFError, pickle.UnpicklingError), popen:  # it can die at any moment
        while request := requests.get():
            pickle.dump(request, popen.stdin)
            popen.stdin.flush()
            while (line := popen.stdout.readline()) != serve.RESULT:
                if not line:
                    return
                last_words.append(line)
            last_words.clear()
            results.put(pickle.load(popen.stdout))
