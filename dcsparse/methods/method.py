"""What a method is, what it is asked to do, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import Status
from dcsparse.dca.schemes import SMOOTHING
from dcsparse.errors import InputError, require_choice, require_count
from dcsparse.losses.loss import ENGINES, Loss, SubproblemSolver, priced
from dcsparse.losses.subsets import Plane
from dcsparse.penalties import CappedL1, Penalty, require_between

LARGEST_BOX = 2e5  # beyond this M, CBC's tolerances let it call a wrong support optimal
ANY_PARAMETER = "**"  # among a method's parameters, it stands for any name


@dataclass(frozen=True, eq=False)
class Method:
    """One way to choose features and weights.

    Attributes
    ----------
    name : The word that selects it in a config, an estimator or on the command line.
    summary : A few words on what it does, for messages.
    fit : Fits one model. It is lent the loss's solver, which is hot from the fits before.
    needs : What it asks of a loss: one of `Loss`'s methods, or the name of the only one it suits.
    path : Fits the models of at most 1, 2, …, `max_features` features, if the method can.
    shared_fit, shared_path : As `fit` and `path`, for several classes' losses that must select
        the same features. They give one model, or one path, for each loss.
    check : Refuses settings that this method alone cannot work with, by an `InputError`.
    parameters : The names of its own further parameters, with their defaults.
    takes_theta, takes_penalty : It uses θ, or a penalty and so its θ too.
    takes_starts : Its answer depends on the first point, so the runner tries several.
    takes_max_features, takes_include : It can keep to a number of features, or keep given ones.
    hides_copies : It could split a weight among copies of a column, so it sees only the first.
    needs_time_limit : It may run for ever, so the runner gives it the config's time limit.
    proves : It proves a lower bound on the ℓ0 objective, and with enough time the optimum.
    effort : The rough cost of a fit, where one by DCA1 costs 1.
    revision : Raise it with any change that can alter its fits, so that saved ones are not reused.
    """

    name: str
    summary: str
    fit: Callable[[Loss, SubproblemSolver, "Settings"], "Model"]
    needs: str = "solver"
    path: Callable[[Loss, "Settings"], list["Model"]] | None = None
    shared_fit: Callable[[Sequence[Loss], "Settings"], list["Model"]] | None = None
    shared_path: Callable[[Sequence[Loss], "Settings"], list[list["Model"]]] | None = None
    check: Callable[["Settings"], object] | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    takes_theta: bool = False
    takes_penalty: bool = False
    takes_starts: bool = False
    takes_max_features: bool = False
    takes_include: bool = False
    hides_copies: bool = False
    needs_time_limit: bool = False
    proves: bool = False
    effort: float = 1.0
    revision: int = 0


@dataclass(frozen=True)
class Settings:
    """All the options of one fit.

    Attributes
    ----------
    lam : λ in (0, 1). It may be 0 beside `max_features`, which then alone limits the model.
    include : The positions of features that are always in the model.
    params : The values of the method's own parameters.
    scale : Whether a penalty sees the standardised weights w, or the raw weights x.
    start_seed : The seed of a random first point x⁰. None starts at 0.
    tolerance, max_iter : τ of the stopping rule, and the iteration cap.
    smoothing : DCA3's ε.
    theta_step : Δθ of the updating procedure.
    prefer_small : Break a subproblem's ties toward small weights.
    threshold : DCA's weights up to this size are set to zero.
    unit_free_cut : Compare standardised weights with the threshold. The paper compares x.
    big_m : The MILP's first bound on the standardised weights.
    observer : Called after each DCA iteration, with a function that makes the model so far.
    """

    method: Method
    lam: float
    penalty: Penalty = field(default_factory=lambda: CappedL1(5.0))
    max_features: int | None = None
    time_limit: float | None = None
    seed: int = 0
    include: tuple[int, ...] = ()
    params: Mapping[str, Any] = field(default_factory=dict, hash=False)
    scale: bool = True
    engine: str = "auto"
    start_seed: tuple[int, ...] | None = None
    tolerance: float = 1e-5
    max_iter: int = 1000
    smoothing: float = SMOOTHING
    theta_step: float = 0.1
    prefer_small: bool = True
    threshold: float = 1e-5
    unit_free_cut: bool = True
    big_m: float = 10.0
    observer: Callable[[Callable[[], "Model"]], None] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.max_features is None or self.lam != 0:
            require_between("lam", self.lam, 0, 1)
        for name in ("tolerance", "smoothing", "theta_step", "threshold"):
            require_between(name, getattr(self, name), 0)
        require_between("big_m", self.big_m, 0, LARGEST_BOX)
        require_count("max_iter", self.max_iter)
        require_choice("engine", self.engine, ENGINES)
        if self.time_limit is not None:
            require_between("time_limit", self.time_limit, 0)
        if self.max_features is not None:
            require_count("max_features", self.max_features)
            if len(self.include) > self.max_features:
                raise InputError(
                    f"include names {len(self.include)} features, which count toward "
                    f"max_features; raise that from {self.max_features}."
                )


@dataclass(frozen=True, eq=False)
class Model:
    """The score a·x − b in the units of the training rows, and what its method learnt on the way.

    Attributes
    ----------
    objective, lower_bound : (1 − λ)L + λ‖x‖₀ of this very model, and a proven bound on its optimum.
    objectives, thetas : f + λΣr(x_j) and θ after each DCA iteration.
    cut : The number of weights that were too small to count, and were set to zero.
    penalised : For PiL, the number of weights beyond 1/θ.
    box_bound, big_m : CBC's bound, which holds only among the models with |w_j| ≤ big_m.
    solver, external_seconds : The program that solved the MILP, and its CPU time outside Python.
    """

    weights: Vector
    offset: float
    objective: float
    lower_bound: float
    status: Status
    iterations: int = 0
    objectives: tuple[float, ...] = ()
    thetas: tuple[float, ...] = ()
    cut: int = 0
    penalised: int | None = None
    box_bound: float | None = None
    big_m: float | None = None
    solver: str | None = None
    external_seconds: float = 0.0

    @classmethod
    def of(
        cls,
        plane: Plane,
        loss: Loss,
        settings: Settings,
        status: Status,
        lower_bound: float = 0.0,
        **record: Any,
    ) -> Self:
        """Price a plane. An included feature is paid for even if it is unused."""
        x, lam = plane.weights, settings.lam
        objective = priced(plane.loss, int(np.count_nonzero(x != 0)), lam)
        objective += lam * sum(x[j] == 0 for j in set(settings.include))
        # A model is either empty or pays for a feature.
        bound = max(lower_bound, min(lam, priced(loss.empty.loss, 0, lam)))
        return cls(x, plane.offset, objective, min(bound, objective), status, **record)

    @cached_property
    def support(self) -> Indices:
        return (self.weights != 0).nonzero()[0]

    def scores(self, X: Matrix) -> Vector:
        """Give each row's a·x − b, which in a regression is the prediction."""
        return X[:, self.support] @ self.weights[self.support] - self.offset

    def predict(self, X: Matrix) -> Vector:
        return np.where(self.scores(X) > 0, 1.0, -1.0)
