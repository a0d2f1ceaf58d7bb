"""One `dcsparse run`, from the locked folder to the last published file."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from dcsparse.experiment.ledger import Ledger
from dcsparse.experiment.prepare import Experiment
from dcsparse.experiment.run import run_cells
from dcsparse.experiment.store import Results, exclusive, write_results
from dcsparse.experiment.workers import Workers, local_workers

Progress = Callable[[str, float], AbstractContextManager[Callable[..., None]]]


def launch(
    experiment: Experiment,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
    on_publish: Callable[[Path, Results], None],
) -> tuple[Results, list[str]]:
    """The results, and a line for each cell that failed."""
    with exclusive(folder):
        ledger = Ledger(experiment, folder)

        def publish() -> Results:
            results = ledger.results()
            write_results(folder, results)
            on_publish(folder, results)
            return results

        tasks = [task for cell in experiment.cells for task in ledger.remaining(cell)]
        if tasks:
            with (
                _workers(experiment, jobs, len(tasks), scheduler) as workers,
                progress(experiment.config.name, sum(task.effort for task in tasks)) as advance,
            ):
                publish()
                run_cells(experiment.cells, ledger, workers, advance, publish)
        failed = [f"{c.dataset}, {c.label}: {cause}" for c, cause in ledger.failures.items()]
        return publish(), failed


def describe_work(experiment: Experiment, folder: Path) -> list[str]:
    """A line for each cell, and the total. Nothing is written."""
    ledger, lines, total = Ledger(experiment, folder), [], 0
    for cell in experiment.cells:
        tasks = ledger.remaining(cell)
        fits = sum(task.fits for task in tasks)
        total += fits
        state = f"{len(tasks)} tasks, {fits:,} fits to do" if tasks else "done"
        lines.append(f"{cell.dataset}, {cell.label}: grid of {len(cell.recipe.grid)}; {state}")
    return [*lines, f"In all, {total:,} fits to do, for {folder}."]


def _workers(
    experiment: Experiment, jobs: int | None, tasks: int, scheduler: str | None
) -> AbstractContextManager[Workers]:
    if scheduler:
        from dcsparse.experiment.cluster import cluster_workers

        return cluster_workers(experiment.datasets, scheduler)
    from joblib import cpu_count  # it knows a container's share of the cores

    return local_workers(experiment.datasets, min(jobs or cpu_count(), tasks))
