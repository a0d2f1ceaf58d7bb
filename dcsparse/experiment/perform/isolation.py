"""A worker with a process of its own, so that a crash or a hang costs no more than its task.

It holds one task at a time, so a death is traced to its task. Tasks run in the command's own
process only with one job and no user's code.
"""

import logging
from collections.abc import Callable
from functools import partial

from dcsparse.experiment.perform.process import DeathError, Process
from dcsparse.experiment.perform.task import Reply, reply_with_log
from dcsparse.experiment.plan import Task
from dcsparse.experiment.splits import Splits

log = logging.getLogger(__name__)

_HELD: dict[str, Splits] = {}  # in a worker's process: the datasets by name


class Worker:
    """Performs one task at a time. Its process starts when needed, and again after a death."""

    def __init__(self) -> None:
        self._process: Process | None = None
        self._sent: set[str] = set()

    def perform(
        self, task: Task, splits: Splits, level: int, is_dropped: Callable[[], bool]
    ) -> Reply:
        """Wait for the reply, or raise `CancelledError` once nobody wants it.

        A task is blamed only for a second crash, in a new process. The first may have come from
        outside, or from what another column's code left behind.
        """
        attempt = partial(self._attempt, task, splits, level, is_dropped)
        try:
            return attempt()
        except DeathError as death:
            if death.is_overrun:
                return Reply(death.failure, is_fatal=True)
            log.warning("%s is tried again. %s", task, death.failure.cause)
        try:
            return attempt()
        except DeathError as death:
            return Reply(death.failure, is_fatal=True)

    def stop(self) -> None:
        if self._process:
            self._process.kill()

    def _attempt(
        self, task: Task, splits: Splits, level: int, is_dropped: Callable[[], bool]
    ) -> Reply:
        if not (self._process and self._process.is_usable):
            self._process, self._sent = Process(), set()
        name, settings = task.cell.dataset, task.cell.settings
        new = {} if name in self._sent else {name: splits}
        self._sent.add(name)
        # Our own methods stop themselves, though a long step may take them well past the limit.
        limit = settings.options.get("time_limit") if settings.code else None
        return self._process.call(partial(_perform_held, task, new, level), limit, is_dropped)


def _perform_held(task: Task, new: dict[str, Splits], level: int) -> Reply:
    _HELD.update(new)
    return reply_with_log(task, _HELD[task.cell.dataset], level)
