"""Hand an experiment's tasks to workers, cheapest dataset first, and save each answer at once."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from math import prod

from dcsparse.errors import InputError, SolverError
from dcsparse.experiment.ledger import Ledger
from dcsparse.experiment.plan import Cell, Task
from dcsparse.experiment.store import Row
from dcsparse.experiment.workers import Workers


def run_cells(
    cells: Sequence[Cell],
    ledger: Ledger,
    workers: Workers,
    advance: Callable[[float], None],
    publish: Callable[[], object],
) -> None:
    """A failed task is noted in the ledger and stops only its own cell's final fits."""
    rank = {cell: (prod(cell.size), place) for place, cell in enumerate(cells)}
    waiting = [task for cell in cells for task in ledger.ready(cell)]
    running: dict[Future[list[Row]], Task] = {}
    while waiting or running:
        waiting.sort(key=lambda task: rank[task.cell])
        room = max(workers.capacity - len(running), 0)
        running |= {workers.submit(task): task for task in waiting[:room]}
        del waiting[:room]
        for future in wait(running, timeout=10, return_when=FIRST_COMPLETED).done:
            task = running.pop(future)
            cell = task.cell
            try:
                rows = future.result()
            except Exception as error:
                ledger.failures[cell] = _cause(error)
            else:
                ledger.save(task, rows)
            advance(task.effort)
            if all(other.cell is not cell for other in (*waiting, *running.values())):
                if cell not in ledger.failures:
                    waiting += ledger.ready(cell)
                if task.fold is None or cell in ledger.failures:
                    publish()


def _cause(error: Exception) -> str:
    if isinstance(error, InputError | SolverError):
        return str(error)
    return f"{type(error).__name__}: {error}"[:300]
