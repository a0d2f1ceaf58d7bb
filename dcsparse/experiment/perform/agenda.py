"""Keep track of a plan's tasks: which are done, which grid point wins, and which can start."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any, Protocol

from dcsparse.experiment.columns.fitter import FoldScore, GridPoint
from dcsparse.experiment.failure import Failure
from dcsparse.experiment.plan import Answer, Cell, Plan, Task
from dcsparse.experiment.records import ACCURACY, AUC, R2, GridScore
from dcsparse.experiment.results import Repeat


class Saved(Protocol):
    def get(self, key: str) -> Answer | None: ...

    def put(self, key: str, answer: Answer) -> None: ...


class Agenda:
    """The state of a plan, which starts from the saved work.

    Attributes
    ----------
    finished : Each cell's finished repeats.
    failures : Why a cell has failed. Its other repeats still go on.
    ready : The tasks that could start when the agenda was made.
    """

    def __init__(self, plan: Plan, saved: Saved) -> None:
        self._saved = saved
        self._folds: dict[tuple[Cell, int], dict[int, Answer]] = {}
        self._validated: dict[tuple[Cell, int], list[GridScore]] = {}
        self.finished: dict[Cell, dict[int, Repeat]] = {cell: {} for cell in plan.cells}
        self.failures = {cell: cell.fault for cell in plan.cells if cell.fault}
        sound = [cell for cell in plan.cells if not cell.fault]
        self.ready = [task for r in plan.repeats for cell in sound for task in self._begin(cell, r)]

    def to_do(self) -> list[Task]:
        """List the tasks in `ready`, and the final fits that will follow their folds."""
        waiting = dict.fromkeys((t.cell, t.repeat) for t in self.ready if t.fold is not None)
        return [*self.ready, *(cell.final_task(repeat, 0) for cell, repeat in waiting)]

    def record(self, task: Task, answer: Answer) -> list[Task]:
        """Save an answer, and return the tasks that can start because of it."""
        if task.fold is None:
            self._saved.put(task.key, answer)
            return self._finish(task, answer)
        if not all(score.failure for score in answer.scores):  # else it is tried again next time
            self._saved.put(task.key, answer)
        folds = self._folds[task.cell, task.repeat]
        folds[task.fold] = answer
        return (
            self._choose(task.cell, task.repeat) if len(folds) == task.cell.settings.folds else []
        )

    def fail(self, cell: Cell, failure: Failure) -> None:
        self.failures.setdefault(cell, failure)

    def _begin(self, cell: Cell, repeat: int) -> list[Task]:
        folds, missing = self._folds.setdefault((cell, repeat), {}), []
        for fold, task in enumerate(cell.fold_tasks(repeat)):
            if answer := self._saved.get(task.key):
                folds[fold] = answer
            else:
                missing.append(task)
        return missing or self._choose(cell, repeat)

    def _choose(self, cell: Cell, repeat: int) -> list[Task]:
        """Choose the grid point once every fold is in, and return its final task unless saved."""
        folds, choice = [one.scores for _, one in sorted(self._folds[cell, repeat].items())], 0
        if folds:
            rows, choice = summarise(cell.fitter.grid, folds, cell.settings.scoring)
            self._validated[cell, repeat] = rows
            failures = [scores[choice].failure for scores in folds]
            if all(failures) and failures[0]:
                self.fail(cell, failures[0])
                return []
        task = cell.final_task(repeat, choice)
        answer = self._saved.get(task.key)
        return self._finish(task, answer) if answer else [task]

    def _finish(self, task: Task, final: Answer) -> list[Task]:
        cell, repeat = task.cell, task.repeat
        answers = [*self._folds.pop((cell, repeat)).values(), final]
        scores = self._validated.pop((cell, repeat), [])
        self.finished[cell][repeat] = Repeat(
            [replace(row, column=cell.label) for row in final.fits],
            [replace(s, dataset=cell.dataset, column=cell.label, repeat=repeat) for s in scores],
            [replace(row, column=cell.label) for row in final.trace],
            [replace(row, column=cell.label) for row in final.weights],
            round(sum(answer.cpu_s for answer in answers), 3),
            tuple(answer.machine for answer in answers),
        )
        return []


def summarise(
    grid: Sequence[GridPoint], folds: Sequence[Sequence[FoldScore]], scoring: str = ACCURACY
) -> tuple[list[GridScore], int]:
    """Average each grid point over the folds, and give the index of the best, which is marked."""
    points = zip(grid, *folds, strict=True)
    rows = [_averaged(point, scores, scoring) for point, *scores in points]
    best = min(range(len(rows)), key=lambda index: _rank(rows[index]))
    rows[best] = replace(rows[best], chosen=True)
    return rows, best


def _averaged(point: GridPoint, scores: Sequence[FoldScore], scoring: str) -> GridScore:
    known = [one.score for one in scores if one.score is not None]
    mean = round(fmean(known), 9 if scoring in (R2, AUC) else 6) if known else None
    score: dict[str, Any] = {"powc" if scoring == ACCURACY else scoring: mean}
    sizes = [score.sf for score in scores if score.sf is not None]
    return GridScore(
        dataset="",
        column="",
        **point._asdict(),
        **score,
        sf=round(fmean(sizes), 3) if sizes else None,
        empty_folds=sizes.count(0),
        capped_folds=sum(score.is_capped for score in scores),
        failed_folds=len(scores) - len(known),
    )


def _rank(row: GridScore) -> tuple[float, ...]:
    """Prefer no failure, then no demotion, the score, few features, and small θ, λ and a."""
    ties = row.sf or 0, row.theta or 0, row.lam or 0, row.a or 0
    return row.failed_folds, row.is_demoted, -(row.score or 0), *ties
