"""What a method is: a way to fit, and a declaration of what it takes and what it reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dcsparse.arrays import Vector
    from dcsparse.losses.hinge.engine import Engine
    from dcsparse.losses.training_set import HingeProblem
    from dcsparse.methods.settings import Outcome, Settings


@dataclass(frozen=True, eq=False)
class Training:
    """The rows that a method fits, and the solvers that it may use.

    Attributes
    ----------
    problem : The training set, with standardised columns.
    engine : Solves convex subproblems on `problem`, and stays hot between fits.
    scale : Whether a penalty sees the standardised weights w, or the raw weights x.
    start : The first point x⁰, in the units that the penalty sees. None means 0.
    abandon_at : The time, on the `time.monotonic` clock, at which a fit raises `OutOfTime`.
    """

    problem: HingeProblem
    engine: Engine
    scale: bool = True
    start: Vector | None = None
    abandon_at: float = inf


@dataclass(frozen=True)
class Method:
    """One way to choose features and weights for an SVM.

    Attributes
    ----------
    name : The word that selects it in a config, an estimator or on the command line.
    summary : A few words on what it does, for messages.
    fit : Fits one model.
    path : Fits the models of at most 1, 2, …, `max_features` features, if the method can.
    shared_fit, shared_path : As `fit` and `path`, for several classes' problems that must select
        the same features. They give one outcome, or one path, for each problem.
    check : Refuses settings that this method alone cannot work with, by an `InputError`.
    takes_penalty : It uses a penalty, and so that penalty's θ.
    takes_starts : Its answer depends on the first point, so the runner tries several.
    takes_max_features : It can keep to a number of features.
    takes_include : It can keep given features in the model.
    needs_time_limit : It may run for ever, so the runner gives it the config's time limit.
    cuts_small_weights : Its weights up to `Settings.threshold` are set to zero.
    proves : It proves a lower bound on the ℓ0 objective, and with enough time the optimum.
    reports_objective : It aims at the ℓ0 objective itself, so a table shows that objective.
    reports_box : Its bound holds only inside a big-M box, which its outcome gives.
    effort : The rough cost of a fit, where one by DCA1 costs 1.
    """

    name: str
    summary: str
    fit: Callable[[Training, Settings], Outcome]
    path: Callable[[Training, Settings], list[Outcome]] | None = None
    shared_fit: Callable[[list[HingeProblem], Settings], list[Outcome]] | None = None
    shared_path: Callable[[list[HingeProblem], Settings], list[list[Outcome]]] | None = None
    check: Callable[[Settings], object] | None = None
    takes_penalty: bool = False
    takes_starts: bool = False
    takes_max_features: bool = False
    takes_include: bool = False
    needs_time_limit: bool = False
    cuts_small_weights: bool = False
    proves: bool = False
    reports_objective: bool = False
    reports_box: bool = False
    effort: float = 1.0
