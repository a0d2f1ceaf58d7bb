"""Measure CPU time, also where the system counts it coarsely."""

import time
from functools import cache

from dcsparse.losses.compile_clock import COMPILING

LONGEST_TICK = 0.05  # seconds


class Stopwatch:
    """Counts this thread's CPU seconds from now on, apart from compiling our solvers.

    Attributes
    ----------
    external : Seconds to add for programs that the work started, such as CBC.
    """

    def __init__(self) -> None:
        self.external, self._tick = 0.0, _tick()
        self._wall, self._cpu = _wall_clock(), _cpu_clock()

    def seconds(self) -> float:
        """Read the watch.

        Windows counts CPU time in ticks of 15.6 ms, so most short fits would take 0. The true time
        is below both the count plus one tick and the time on the wall, which is exact for a short
        fit on a core of its own.
        """
        counted = max(_cpu_clock() - self._cpu, 0.0) + self._tick
        return min(counted, self.wall_seconds()) + self.external

    def wall_seconds(self) -> float:
        return _wall_clock() - self._wall


def _cpu_clock() -> float:
    return time.thread_time() - COMPILING.cpu


def _wall_clock() -> float:
    return time.perf_counter() - COMPILING.wall


@cache
def _tick() -> float:
    """Measure the step of the CPU clock, which Windows reports as far finer than it is."""
    first, give_up = time.thread_time(), time.perf_counter() + LONGEST_TICK
    while (now := time.thread_time()) == first:
        if time.perf_counter() > give_up:
            return LONGEST_TICK
    return now - first
