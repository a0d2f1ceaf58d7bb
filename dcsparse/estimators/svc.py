"""`SparseSVC`: one fit, at a given λ or number of features."""

import warnings
from copy import copy
from dataclasses import replace
from typing import Any, Self

from dcsparse.arrays import Matrix
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError
from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.svm.settings import Settings
from dcsparse.svm.trainer import Trainer

USUAL_LAM = 0.05  # it keeps models small: the search gains little accuracy from more features


class SparseSVC(SparseLinearClassifier):
    """A linear SVM on few features: min (1 − λ)L(x, b) + λ‖x‖₀.

    L is the hinge loss, with each class's mean counted once. Beyond two classes, each is fitted
    against the rest, and `lam`, `max_features` and `time_limit` hold for each such model.

    Parameters
    ----------
    lam : float in (0, 1), optional
        λ, the price of a feature. The default is 0.05, or 0 beside `max_features`.
    method : {"search", "exact", "dca1", "dca2", "dca3", "dca4", "theta_update", "milp"}
    penalty : str or ConcavePenalty subclass
        The approximation of ‖x‖₀ in DCA1 to DCA4: "capped_l1", "scad", "exp", "lp_plus",
        "lp_minus", "log", or "pil" (with DCA4 only).
    theta, a : float
        The penalty's θ, and the a of SCAD (by default 4) or PiL (5).
    init : {"zero", "random"}
        Where DCA1 to DCA4 start.
    scale : bool
        Whether DCA penalises the weights of standardised columns. No other method sees units.
    engine : {"auto", "cvxpy"}
        The tuned solvers, or plain and slow ones.
    max_features : int, optional
        The most features that "search" or "exact" may select.
    time_limit : float, optional
        Seconds after which the best model so far is returned. "exact" and "milp" need one on
        data of more than a few dozen features.
    max_iter : int
        The cap on the iterations of a DCA run.
    class_weight : "balanced", None or dict
    random_state : int, RandomState or None

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features), or (n_classes, n_features) beyond two classes
        x, in the units of X.
    intercept_ : ndarray of shape (1,) or (n_classes,)
        −b.
    objective_, lower_bound_ : float
        The ℓ0 objective, and a proven bound on its optimum; summed over the classes' models.
    n_iter_ : int
        DCA iterations.
    status_ : {"converged", "iteration_cap", "time_limit", "optimal", "optimal_in_box"}
    classes_ : ndarray of shape (n_classes,)
    """

    def __init__(
        self,
        lam: float | None = None,
        *,
        method: str = "search",
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        max_features: int | None = None,
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = "balanced",
        random_state: Any = 0,
    ) -> None:
        self.lam = lam
        self.method = method
        self.penalty = penalty
        self.theta = theta
        self.a = a
        self.init = init
        self.scale = scale
        self.engine = engine
        self.max_features = max_features
        self.time_limit = time_limit
        self.max_iter = max_iter
        self.class_weight = class_weight
        self.random_state = random_state

    def fit(self, X: Matrix, y: Any, sample_weight: Any = None) -> Self:
        """Fit to X of shape (n_samples, n_features). A weight of 2 equals a repeated row."""
        settings, sample = self._own_settings(), self._sample(X, y, sample_weight)
        trainers = self._trainers(sample)
        self._adopt(sample.classes, [self._fit_one(trainer, settings) for trainer in trainers])
        self._warn_of_doubts(trainers[0].problem)
        if not self.coef_.any():
            warnings.warn(
                f"No feature was selected; {self._remedy(trainers, settings)}", stacklevel=2
            )
        return self

    def path(self, X: Matrix, y: Any, sample_weight: Any = None) -> list[Self]:
        """Fitted copies with at most 1, 2, …, `max_features` features, which share their work."""
        if self.max_features is None:
            raise InputError("A path needs its length; set max_features.")
        blank = copy(self)
        settings, sample = self._own_settings(), blank._sample(X, y, sample_weight)
        paths, fitted = [trainer.path(settings) for trainer in self._trainers(sample)], []
        for size, models in enumerate(zip(*paths, strict=True), start=1):
            fitted.append(copy(blank).set_params(max_features=size))
            fitted[-1]._adopt(sample.classes, models)
        return fitted

    def _own_settings(self) -> Settings:
        usual = USUAL_LAM if self.max_features is None else 0.0
        return self._settings(usual if self.lam is None else self.lam, self.max_features)

    def _remedy(self, trainers: list[Trainer], settings: Settings) -> str:
        """A λ that has been seen to select something."""
        if self.status_ == Status.TIME_LIMIT:
            return "raise time_limit."
        for lam in (0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 1e-3, 1e-4, 1e-6, 1e-9):
            if lam < settings.lam and any(
                self._fit_one(trainer, replace(settings, lam=lam)).support.size
                for trainer in trainers
            ):
                return f"lam={lam:g} selects some."
        return "no column lowers the loss, so no λ would help."
