"""`search` and `exact`, and their paths over the number of features."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf
from time import monotonic

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import OutOfTime, Status, deadline_after
from dcsparse.penalties import CappedL1, Log
from dcsparse.svm.conditioning import admits_proof
from dcsparse.svm.descent import descend, random_start
from dcsparse.svm.engine import Engine
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.settings import Outcome, Settings
from dcsparse.svm.supports.branching import BranchAndBound
from dcsparse.svm.supports.local import LARGE, LocalSearch
from dcsparse.svm.supports.refit import Support
from dcsparse.svm.supports.widest import widest_fit

STARTS = 8
PATIENCE, BRIEF = 6, 3  # idle rounds that end an exploration
WORK = 30.0  # about the seconds after which only the best support is explored further
SMALL = 100  # features up to which branching finds the optimum faster than a long search


def search(problem: HingeProblem, engine: Engine, settings: Settings) -> Outcome:
    """Local search from the empty model and from several DCA runs. No clock steers it, so it is
    repeatable unless the time limit ends it."""
    local = LocalSearch(problem, settings.lam, engine.is_tuned, deadline_after(settings.time_limit))
    status, iterations = _search(local, problem, engine, settings)
    return _outcome(problem, local.best(settings.max_features or inf), status, iterations)


def exact(problem: HingeProblem, engine: Engine, settings: Settings) -> Outcome:
    """Branch and bound from the search's best support. The search may take half the time."""
    deadline, most = deadline_after(settings.time_limit), settings.max_features or inf
    local = LocalSearch(problem, settings.lam, engine.is_tuned, (monotonic() + deadline) / 2)
    if problem.n_features <= SMALL:
        with suppress(OutOfTime):
            local.explore((), most, BRIEF)
    else:
        _search(local, problem, engine, settings)
    return _proven(problem, engine, settings, local.best(most), deadline)


def path(problem: HingeProblem, engine: Engine, settings: Settings) -> list[Outcome]:
    """One outcome for each limit 1, 2, …, `max_features`. Each builds on those before it."""
    deadline, sizes = (
        deadline_after(settings.time_limit),
        range(1, (settings.max_features or 1) + 1),
    )
    local = LocalSearch(problem, settings.lam, engine.is_tuned, deadline)
    status, iterations = Status.CONVERGED, 0
    try:
        for most in sizes:  # a first quick pass gives every size a model
            local.explore(local.best(most), most, 1)
        dca, start = next(_starts(problem, settings))
        outcome = descend(problem, engine, dca, start, abandon_at=deadline)
        iterations = outcome.iterations
        local.explore(local.judge(outcome.weights), sizes[-1], 1)
        for most in sizes:
            local.explore(local.best(most), most, BRIEF)
    except OutOfTime:
        status = Status.TIME_LIMIT
    if settings.method == "search":
        return [_outcome(problem, local.best(most), status, iterations) for most in sizes]
    outcomes = []
    for most in sizes:
        share = monotonic() + (deadline - monotonic()) / (len(sizes) - most + 1)
        limited = replace(settings, max_features=most)
        outcomes.append(_proven(problem, engine, limited, local.best(most), share))
        local.refit.deadline = inf
        local.judge(outcomes[-1].weights)
    return outcomes


def _search(
    local: LocalSearch, problem: HingeProblem, engine: Engine, settings: Settings
) -> tuple[Status, int]:
    most, iterations = settings.max_features or inf, 0
    try:
        local.explore((), most, BRIEF, WORK / 10)
        for dca, start in _starts(problem, settings):
            outcome = descend(problem, engine, dca, start, abandon_at=local.refit.deadline)
            iterations += outcome.iterations
            support = local.judge(outcome.weights)
            brief = min(len(support), len(local.best(most))) > LARGE
            local.explore(support, most, 1 if brief else PATIENCE, WORK * 0.8)
            if local.refit.work > WORK * 0.8 or local.is_unbeatable():
                break
        local.explore(local.best(most), most, 2 * PATIENCE, WORK)
    except OutOfTime:
        return Status.TIME_LIMIT, iterations
    return Status.CONVERGED, iterations


def _starts(problem: HingeProblem, settings: Settings) -> Iterator[tuple[Settings, Vector | None]]:
    """Updating θ, so that the search never does worse; then the log penalty from random points."""
    plain = replace(
        settings,
        method="theta_update",
        penalty=CappedL1(1.0),
        max_features=None,
        lam=settings.lam or 0.5,
        time_limit=None,
    )
    if settings.lam:
        yield plain, None
    # Under a limit on the size, a feature is worth about its share of the loss.
    lam = max(settings.lam, 0.15 / (settings.max_features or inf))
    for turn in range(STARTS):
        start = random_start(problem.n_features, settings.seed, turn) if turn else None
        strength = lam / (1, 3, 10)[turn % 3]
        yield replace(plain, method="dca2", penalty=Log(5.0), lam=strength, max_iter=10), start


def _proven(
    problem: HingeProblem, engine: Engine, settings: Settings, incumbent: Support, deadline: float
) -> Outcome:
    most = settings.max_features or inf
    if not admits_proof(problem):
        return _outcome(problem, incumbent, Status.CONVERGED)
    tree = BranchAndBound(problem, settings.lam, most, engine.is_tuned, deadline)
    status, bound = tree.run(incumbent)
    return replace(_outcome(problem, tree.best, status), lower_bound=bound)


def _outcome(
    problem: HingeProblem, support: Support, status: Status, iterations: int = 0
) -> Outcome:
    return Outcome(*widest_fit(problem, np.array(support, dtype=np.intp)), status, iterations)
