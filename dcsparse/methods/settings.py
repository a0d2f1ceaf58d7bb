"""What a fit is asked to do, checked before any work, and what a method answers."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Status
from dcsparse.dca.schemes import SMOOTHING
from dcsparse.errors import InputError, require_count
from dcsparse.penalties import CappedL1, Penalty, name_of, require_between

if TYPE_CHECKING:
    from dcsparse.losses.training_set import Plane

LARGEST_BOX = 2e5  # beyond this M, CBC's tolerances let it call a wrong support optimal
ENGINES = ("auto", "cvxpy")


@dataclass(frozen=True)
class Settings:
    """The settings of one fit. Those that the method cannot honour are refused.

    Attributes
    ----------
    lam : λ in (0, 1). It may be 0 beside `max_features`, which then alone limits the model.
    tolerance, max_iter : τ of the stopping rule, and the iteration cap.
    smoothing : DCA3's ε.
    theta_step : Δθ of the updating procedure.
    prefer_small : Break a subproblem's ties toward small weights.
    threshold : DCA's weights up to this size are set to zero.
    unit_free_cut : Compare standardised weights with the threshold. The paper compares x.
    big_m : The MILP's first bound on the standardised weights.
    include : The positions of features that are always in the model.
    """

    method: str
    lam: float
    penalty: Penalty = field(default_factory=lambda: CappedL1(5.0))
    max_features: int | None = None
    time_limit: float | None = None
    seed: int = 0
    tolerance: float = 1e-5
    max_iter: int = 1000
    smoothing: float = SMOOTHING
    theta_step: float = 0.1
    prefer_small: bool = True
    threshold: float = 1e-5
    unit_free_cut: bool = True
    big_m: float = 10.0
    include: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        from dcsparse.methods import method_named  # the methods import this module

        method = method_named(self.method)
        if self.max_features is None or self.lam != 0:
            require_between("lam", self.lam, 0, 1)
        for name in ("tolerance", "smoothing", "theta_step", "threshold"):
            require_between(name, getattr(self, name), 0)
        require_between("big_m", self.big_m, 0, LARGEST_BOX)
        require_count("max_iter", self.max_iter)
        if self.time_limit is not None:
            require_between("time_limit", self.time_limit, 0)
        if self.max_features is not None:
            require_count("max_features", self.max_features)
            self._require("takes_max_features", "keep to max_features")
            if len(self.include) > self.max_features:
                raise InputError(
                    f"include names {len(self.include)} features, which count toward "
                    f"max_features; raise that from {self.max_features}."
                )
        if self.include:
            self._require("takes_include", "take include")
        if not isinstance(self.penalty, CappedL1):
            self._require("takes_penalty", f"take the penalty {name_of(type(self.penalty))}")
        if method.check:
            method.check(self)

    def _require(self, ability: str, wish: str) -> None:
        """Refuse a wish that the method lacks the ability for, and name those that have it."""
        from dcsparse.methods import methods_with

        able = methods_with(ability)
        if self.method not in able:
            raise InputError(
                f"The method {self.method} cannot {wish}; leave it out, or use {' or '.join(able)}."
            )


@dataclass(frozen=True, eq=False)
class Outcome:
    """A method's model, as standardised weights w and offset b, and what it learnt on the way.

    Attributes
    ----------
    lower_bound : Proven for the optimum of the ℓ0 objective.
    objectives, thetas : f + λΣr(x_j) and θ after each DCA iteration.
    box_bound, big_m : CBC's bound, which holds only among the models with |w_j| ≤ big_m.
    solver, external_seconds : The program that solved the MILP, and its CPU time outside Python.
    plane : The model in the user's units, where standardised weights cannot express it.
    """

    weights: Vector
    offset: float
    status: Status
    iterations: int = 0
    lower_bound: float = 0.0
    objectives: tuple[float, ...] = ()
    thetas: tuple[float, ...] = ()
    box_bound: float | None = None
    big_m: float | None = None
    solver: str | None = None
    external_seconds: float = 0.0
    plane: "Plane | None" = None
