"""The DCA runs whose supports start a local search."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.certificate import GAP, Solution, relative_gap
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.hinge.lp.sparse import SparseSimplex
from dcsparse.losses.subsets import Task
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods import method_named
from dcsparse.methods.descent import random_start
from dcsparse.methods.method import Training
from dcsparse.methods.settings import Outcome, Settings
from dcsparse.penalties import CappedL1, Log

STARTS = 8  # runs with the log penalty
THETA, ITERATIONS = 5.0, 10  # of each such run
DIVISORS = 1, 3, 10  # of λ, by turns, so that the runs end at different sizes
FEATURES_WORTH = 0.15  # the λ of the runs, times max_features: about a feature's share of the loss
FEW_ENTRIES = 50_000  # of Z, up to which HiGHS is done before compiled code could be loaded

log = logging.getLogger(__name__)


def dca_runs(task: Task, engine: Engine, settings: Settings, deadline: float) -> Iterator[Outcome]:
    """Make each run when its outcome is asked for. A run that fails is skipped."""
    problem = task.problem
    if task.is_tuned and problem.n_rows * problem.n_features <= FEW_ENTRIES:
        engine = _HighsFirst(problem)
    elif task.swamped:  # the given engine holds the columns before clipping
        engine = Engine(problem, task.engine_name)
    for run, start in _plans(problem.n_features, settings):
        training = Training(problem, engine, True, start, deadline)
        try:
            yield method_named(run.method).fit(training, run)
        except SolverError as error:
            log.info("The search goes on without a start from %s: %s", run.method, error)


def _plans(n_features: int, settings: Settings) -> Iterator[tuple[Settings, Vector | None]]:
    """Plan the runs: first updating θ, which the search thus never trails, then the log penalty."""
    free = replace(settings, include=(), time_limit=None, penalty=CappedL1(1.0))
    if settings.lam:
        yield replace(free, method="theta_update", max_features=None), None
    lam = max(settings.lam, FEATURES_WORTH / (settings.max_features or inf))
    dca = replace(
        free, method="dca2", lam=lam, penalty=Log(THETA), max_features=None, max_iter=ITERATIONS
    )
    for turn in range(STARTS):
        start = random_start(n_features, settings.seed, turn) if turn else None
        yield replace(dca, lam=lam / DIVISORS[turn % len(DIVISORS)]), start


class _HighsFirst(Engine):
    """Gives LPs to HiGHS, so that a small search need not wait for Numba to compile or load."""

    def __init__(self, problem: HingeProblem) -> None:
        super().__init__(problem)
        self._highs = SparseSimplex(problem, zoned=False)

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        if isinstance(surrogate, Polyhedral):
            try:
                solution = self._highs.solve(surrogate, deadline)
                if (gap := relative_gap(self._problem, surrogate, solution)) <= GAP:
                    return solution
                log.info("HiGHS left a gap of %.1e, so the usual solvers take over.", gap)
            except SolverError as error:
                log.info("HiGHS failed, so the usual solvers take over: %s", error)
            self._highs = SparseSimplex(self._problem, zoned=False)  # without the bad basis
        return super().solve(surrogate, iteration, deadline)
