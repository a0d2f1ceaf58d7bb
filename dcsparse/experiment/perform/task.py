"""What a worker does with a task."""

import logging
import threading
from dataclasses import dataclass
from importlib import import_module
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import Any

from dcsparse.experiment.failure import FAULTS, Failure, failure_of
from dcsparse.experiment.perform.machine import this_machine
from dcsparse.experiment.plan import Answer, Task
from dcsparse.experiment.splits import Splits
from dcsparse.experiment.stopwatch import Stopwatch

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reply:
    """A task's answer or failure, and what was logged meanwhile in another process.

    `is_fatal` says that the task has ended its worker's process.
    """

    outcome: Answer | Failure
    records: tuple[logging.LogRecord, ...] = ()
    is_fatal: bool = False


def perform(task: Task, splits: Splits) -> Answer:
    """Score the grid on the task's fold, or make its final fits."""
    fitter, settings = task.cell.fitter, task.cell.settings
    fitter.warm_up(task.cell.shape[1])
    if task.fold is not None:
        import_module("sklearn.model_selection")  # it cuts the folds, and is slow to import
    log.debug("Starting %s.", task)
    watch = Stopwatch()
    split = splits.get(settings.seed, task.repeat, task.fold, settings.folds)
    found: dict[str, Any]
    if task.fold is None:
        found = fitter.finish(fitter.grid[task.choice], split, watch)._asdict()
    else:
        found = {"scores": fitter.validate(split, watch)}
    cpu, wall = watch.seconds(), watch.wall_seconds()
    return Answer(**found, cpu_s=cpu, wall_s=wall, machine=this_machine())


def reply_to(task: Task, splits: Splits) -> Reply:
    """Perform a task, and turn any error into text while its traceback is at hand."""
    try:
        return Reply(perform(task, splits))
    except FAULTS as error:
        return Reply(failure_of(error, is_own_code=task.cell.settings.code is not None))


def reply_with_log(task: Task, splits: Splits, level: int) -> Reply:
    """Perform a task on a worker, and send back its log records from this level up."""
    queue: SimpleQueue[logging.LogRecord] = SimpleQueue()
    handler, thread = QueueHandler(queue), threading.get_ident()
    handler.addFilter(lambda record: record.thread == thread)
    package = logging.getLogger("dcsparse")
    package.setLevel(level)
    package.addHandler(handler)
    try:
        outcome = reply_to(task, splits).outcome
    finally:
        package.removeHandler(handler)
    return Reply(outcome, tuple(queue.get() for _ in range(queue.qsize())))


def log_level() -> int:
    """Tell from which level up this process wants its workers' records."""
    return logging.getLogger("dcsparse").getEffectiveLevel()
