"""Keep the time of one call of `minimize`, count its solves, and show its progress."""

import sys
from math import inf
from time import monotonic

from dcsparse.dca.loop import OutOfTime

EVERY = 1.0  # seconds between two lines of progress


class Watch:
    """The clock can end the work, but never steers it. The limit holds from `enforce` on."""

    def __init__(self, time_limit: float | None, progress: bool) -> None:
        self._began = self._said = monotonic()
        self._limit, self._shows = inf if time_limit is None else time_limit, progress
        self._deadline, self._stage, self._best = inf, "", "no answer yet"
        self.solves = 0

    def enforce(self) -> None:
        self._deadline = self._began + self._limit

    def left(self) -> float:
        """Give the seconds that are left, or raise `OutOfTime` if there are none."""
        if (seconds := self._deadline - monotonic()) <= 0:
            raise OutOfTime
        return seconds

    def count_solve(self) -> None:
        self.solves += 1
        if monotonic() - self._said >= EVERY:
            self._say()

    def note_best(self, objective: float, size: int) -> None:
        self._best = f"objective {objective:.7g}, non-zeros {size}"

    def begin(self, stage: str) -> None:
        if stage != self._stage:
            self._stage = stage
            self._say()

    def _say(self) -> None:
        self._said = monotonic()
        if self._shows:
            spent = f"{self._said - self._began:6.1f} s {self.solves:6} solves"
            print(f"{spent}  {self._stage:<13}  {self._best}", file=sys.stderr, flush=True)
