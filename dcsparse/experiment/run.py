"""Take a plan through its last two steps: perform its tasks, and store their results."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from dcsparse.experiment.failure import Failure
from dcsparse.experiment.perform.agenda import Agenda
from dcsparse.experiment.perform.schedule import Forecast, Schedule
from dcsparse.experiment.perform.watch import Running, ticking
from dcsparse.experiment.perform.workers import Workers, processes, this_process
from dcsparse.experiment.plan import Answer, Cell, Plan, Task
from dcsparse.experiment.results import Results
from dcsparse.experiment.store.folder import Publisher, SavedWork, exclusive
from dcsparse.experiment.store.log_file import logged
from dcsparse.experiment.store.merge import merged, read_earlier
from dcsparse.text import counted

log = logging.getLogger(__name__)


class Console(Protocol):
    """Where a run tells its user what is happening."""

    def say(self, text: str, /) -> None: ...

    def progress(
        self, description: str, total: float, /
    ) -> AbstractContextManager[Callable[..., None]]: ...


@dataclass(frozen=True)
class RunReport:
    """All that the folder now holds, the cells that failed, and any file that stayed unwritten."""

    results: Results
    failures: dict[Cell, Failure]
    blocked: str | None


def run_plan(
    plan: Plan,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    console: Console,
    on_publish: Callable[[Path, Results], None],
) -> RunReport:
    """Do the work that the folder has not saved yet, on `jobs` processes or a Dask `scheduler`."""
    name = plan.experiment.config.name
    with exclusive(folder):
        earlier = read_earlier(folder, plan)
        agenda, messages = Agenda(plan, SavedWork(folder)), _Messages(console)

        def so_far() -> Results:  # of copies, since the run goes on while a thread publishes
            finished = {cell: repeats.copy() for cell, repeats in agenda.finished.items()}
            return merged(plan, finished, agenda.failures.copy(), earlier)

        publisher, tasks = Publisher(folder, so_far, on_publish, console.say), agenda.to_do()
        with logged(folder):
            log.info("Running %s: %d cells, %d tasks to do.", name, len(plan.cells), len(tasks))
            for cell, fault in agenda.failures.items():
                messages.failed(f"{cell.dataset}, {cell.label}", fault)
            if tasks:
                running = Running(console.say)
                try:
                    with _workers(plan, tasks, jobs, scheduler, console, running) as workers:
                        publisher.publish()
                        with ticking(publisher.publish_if_due), ticking(running.name_the_slow):
                            _perform(plan, agenda, workers, publisher, messages)
                except (KeyboardInterrupt, ConnectionError):
                    publisher.publish()
                    raise
            results = publisher.publish()
            log.info("The run is over; %d cells failed.", len(agenda.failures))
        return RunReport(results, agenda.failures, publisher.blocked)


def describe_work(plan: Plan, folder: Path) -> list[str]:
    """Give a line for each cell's remaining work, and the total. Nothing is written."""
    read_earlier(folder, plan)
    agenda, lines = Agenda(plan, SavedWork(folder)), []
    to_do, by_cell = agenda.to_do(), {cell: list[Task]() for cell in plan.cells}
    for task in to_do:
        by_cell[task.cell].append(task)
    for cell, tasks in by_cell.items():
        state = f"{counted(len(tasks), 'task')}, {_fits_in(tasks)} to do" if tasks else "done"
        if cell.fault:
            state = f"its code fails with {cell.fault.cause}"
        lines.append(f"{cell.dataset}, {cell.label}: grid of {cell.settings.grid_size}; {state}")
    return [*lines, f"In all, {_fits_in(to_do)} to do, for {folder}."]


def _fits_in(tasks: list[Task]) -> str:
    return counted(sum(task.fits for task in tasks), "fit")


class _Messages:
    """Logs each task's end, and shows the user each fault of their own code once."""

    def __init__(self, console: Console) -> None:
        self.console, self._shown = console, set[str]()

    def answered(self, task: Task, answer: Answer) -> None:
        log.info("%s: done in %.3f CPU seconds.", task, answer.cpu_s)
        for failure in filter(None, (score.failure for score in answer.scores)):
            self._show(str(task), failure)

    def failed(self, work: str, failure: Failure) -> None:
        log.error("%s failed: %s\n%s", work, failure.cause, failure.traceback)
        self._show(work, failure)

    def died(self, task: Task, failure: Failure) -> None:
        self.failed(str(task), failure)
        self.console.say(f"{task}: {failure.cause}")

    def _show(self, work: str, failure: Failure) -> None:
        # The message after the last frame may differ from one grid point to the next.
        frames = failure.traceback.rpartition(failure.cause.partition(":")[0])[0]
        if failure.is_own_code and frames not in self._shown:
            self._shown.add(frames)
            self.console.say(f"{work}: the column's code failed.\n{failure.traceback}")


def _perform(
    plan: Plan, agenda: Agenda, workers: Workers, publisher: Publisher, messages: _Messages
) -> None:
    """Hand out the tasks, save each answer, and give up a cell that ends a worker."""
    schedule, forecast = Schedule(plan.cells, workers), Forecast(agenda.to_do())
    schedule.add(agenda.ready)
    with messages.console.progress(plan.experiment.config.name, forecast.seconds_left()) as advance:
        for task, reply in schedule.replies():
            for record in reply.records:
                logging.getLogger(record.name).handle(record)
            forecast.drop(task)
            if isinstance(outcome := reply.outcome, Failure):
                agenda.fail(task.cell, outcome)
                if reply.is_fatal:
                    messages.died(task, outcome)
                    schedule.abandon(task.cell)
                    forecast.abandon(task.cell)
                else:
                    messages.failed(str(task), outcome)
            else:
                schedule.add(agenda.record(task, outcome))
                messages.answered(task, outcome)
                forecast.learn(task, outcome.wall_s)
                advance(outcome.wall_s, left=forecast.seconds_left())
            if task.fold is None or task.cell in agenda.failures:
                publisher.has_news = True


def _workers(
    plan: Plan,
    tasks: list[Task],
    jobs: int | None,
    scheduler: str | None,
    console: Console,
    running: Running,
) -> AbstractContextManager[Workers]:
    datasets = [plan.data[name] for name in dict.fromkeys(task.cell.dataset for task in tasks)]
    if scheduler:
        from dcsparse.experiment.perform.cluster import cluster_workers

        return cluster_workers(datasets, scheduler, console.say, running)
    from joblib import cpu_count  # it knows a container's share of the cores

    jobs = min(jobs or cpu_count(), len(tasks))
    if jobs == 1 and not any(task.cell.settings.code for task in tasks):
        return this_process(datasets, running)
    return processes(datasets, jobs, running)
