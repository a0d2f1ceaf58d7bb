"""End a worker whose fit of a user's code does not return within its column's time limit.

The alarm is `faulthandler`'s. Its thread runs no Python, so neither `except` nor the GIL stops it.
"""

import faulthandler
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from dcsparse.experiment.manifest import CellSettings

LEAST_GRACE, GRACE_SHARE = 10.0, 0.25  # seconds, and of the limit: for imports and a last step
LONGEST_ALARM = 4e6  # seconds; Windows counts a wait in 32 bits of milliseconds
ALARM = "Timeout ("  # how the alarm's report begins

_REPORTS: list[BinaryIO] = []  # empty in a process that must not be ended


@contextmanager
def enforced(report: BinaryIO) -> Iterator[None]:
    """Let `limited` end this process, after it has written to `report` where the code was."""
    _REPORTS.append(report)
    try:
        yield
    finally:
        _REPORTS.pop()


@contextmanager
def limited(cell: CellSettings) -> Iterator[None]:
    """Enclose one fit. Outside `enforced`, or without a time limit, this does nothing."""
    if not (_REPORTS and (limit := cell.options.get("time_limit"))):
        yield
        return
    from numba.core import event

    alarm = _Alarm(limit + max(LEAST_GRACE, GRACE_SHARE * limit), _REPORTS[-1])
    event.Listener.register(_Alarm)  # in place of inheriting, which would slow every start
    with event.install_listener("numba:compile", alarm):
        alarm.set()
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()


class _Alarm:
    """Is off while Numba compiles a solver of ours, and then starts afresh."""

    def __init__(self, seconds: float, report: BinaryIO) -> None:
        self._seconds, self._report, self._compiling = min(seconds, LONGEST_ALARM), report, 0

    def set(self) -> None:
        faulthandler.dump_traceback_later(self._seconds, exit=True, file=self._report)

    def notify(self, news: Any) -> None:
        if str(news.data["dispatcher"].py_func.__module__).startswith("dcsparse."):
            self._compiling += 1 if news.is_start else -1  # a kernel compiles those that it calls
            if self._compiling:
                faulthandler.cancel_dump_traceback_later()
            else:
                self.set()
