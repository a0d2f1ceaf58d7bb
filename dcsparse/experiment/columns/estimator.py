"""A column that runs a scikit-learn estimator or pipeline of the user's choice."""

import inspect
import logging
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from joblib import parallel_config
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import get_tags
from threadpoolctl import threadpool_limits

from dcsparse.arrays import Matrix, dense
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError
from dcsparse.experiment.columns.building import built, keep_groups_together
from dcsparse.experiment.columns.fitter import (
    Finals,
    FoldScore,
    GridPoint,
    attempted,
    grid_of,
    names_of,
    weights_of,
)
from dcsparse.experiment.columns.inspection import (
    init_of,
    is_regressor,
    lam_of,
    ranking_scores,
    used_features,
)
from dcsparse.experiment.columns.linear import loss_of, plane_of
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, imported
from dcsparse.experiment.records import AUC, SEPARATED, FinalFit, Params
from dcsparse.experiment.scores import Prediction, final_scores, validation_score
from dcsparse.experiment.splits import Split
from dcsparse.experiment.stopwatch import Stopwatch
from dcsparse.experiment.time_limit import limited
from dcsparse.losses.loss import priced
from dcsparse.losses.named import LOSSES
from dcsparse.selection import learner

SECONDS_A_FIT, SECONDS_A_VALUE = 0.01, 1e-7  # a first guess
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Fitted:
    """A model, and the label by which it knows the class −1."""

    model: Any
    negative: int
    seconds: float
    status: str


@dataclass(frozen=True, eq=False)
class OwnEstimator:
    """Makes the fits of a cell that runs a user's estimator.

    `code` names an estimator's class, a function that returns an estimator, or an estimator.
    """

    cell: CellSettings
    code: Code

    @cached_property
    def grid(self) -> tuple[GridPoint, ...]:
        return grid_of(self.cell, [None])

    def check(self) -> None:
        if inspect.isgeneratorfunction(imported(self.code)):
            raise InputError(f"{self.cell.estimator} is an algorithm; name it under method.")
        model = self._built(self.grid[0], self.cell.seed)
        # A stacking model has no `predict` until it is fitted.
        predicts = hasattr(model, "predict") or is_regressor(model) is not None
        if not (hasattr(model, "fit") and predicts):
            raise InputError(
                f"{self.cell.estimator} gives a {type(model).__name__}, which is no classifier or "
                "regressor; name one that has fit and predict."
            )

    def is_regressor(self) -> bool | None:
        return is_regressor(self._built(self.grid[0], self.cell.seed))

    def defaults(self) -> Params:
        return {}

    def effort(self, rows: int, features: int) -> float:
        return SECONDS_A_FIT + SECONDS_A_VALUE * rows * features

    def warm_up(self, features: int) -> None:
        imported(self.code)
        threadpool_limits(1)  # again, since the code may have loaded more libraries

    def validate(self, split: Split, watch: Stopwatch) -> list[FoldScore]:
        def score(point: GridPoint) -> FoldScore:
            fitted, scoring = self._fitted(point, split), self.cell.scoring
            with limited(self.cell):
                support = used_features(fitted.model, split.data.n_features)
                predicted = self._predicted(fitted, self._rows(split)[1], split, scoring == AUC)
            if scoring == AUC and predicted.scores is None:
                raise InputError(
                    f"{self.cell.estimator} has no decision_function or predict_proba that gives "
                    "finite scores, and so no AUC; choose another scoring."
                )
            return FoldScore(
                validation_score(split.data, scoring, predicted),
                None if support is None else support.size,
                fitted.status == Status.ITERATION_CAP,
            )

        return [attempted(score, point, is_own_code=True) for point in self.grid]

    def finish(self, point: GridPoint, split: Split, watch: Stopwatch) -> Finals:
        fitted, data, (train, test) = self._fitted(point, split), split.data, self._rows(split)
        model, kind = fitted.model, LOSSES[self.cell.loss]
        with limited(self.cell):
            support = used_features(model, data.n_features)
            plane = plane_of(model, _offered(model, train), support, data.is_regression)
            on_train = self._predicted(fitted, train, split, False)
            on_test = self._predicted(fitted, test, split, not data.is_regression)
        row = FinalFit(
            dataset=data.name,
            column="",
            repeat=split.repeat,
            method=self.cell.estimator or "",
            init=init_of(model),
            own_lam=lam_of(model),
            params=self.cell.params | point.params,
            loss=kind.name,
            ridge=kind.usual_alpha,
            **final_scores(data, on_train, on_test, support),
            cpu_s=round(fitted.seconds, 5),
            status=fitted.status,
        )
        if support is None:
            return Finals([row], [], [])
        row = replace(row, sf=support.size, features=names_of(support, split))
        if plane and len(self.cell.lam) == 1:
            loss, lam = loss_of(kind, plane, train, data.y_train), self.cell.lam[0]
            row = replace(row, lam=lam, objective=priced(loss, support.size, lam))
        if plane and self.cell.scale:
            plane = split.in_own_units(*plane)
        return Finals([row], [], [weights_of(support, plane, split)])

    def _rows(self, split: Split) -> tuple[Matrix, Matrix]:
        return split.standardised if self.cell.scale else (split.data.X_train, split.data.X_test)

    def _built(self, point: GridPoint, seed: int) -> Any:
        params = self.cell.params | point.params
        return built(self.cell.estimator or "", imported(self.code), params, seed)

    def _fitted(self, point: GridPoint, split: Split) -> _Fitted:
        """Fit to the labels −1 and 1, or else to 0 and 1, on which XGBoost and others insist."""
        try:
            return self._fitted_to(-1, point, split)
        except (ValueError, AssertionError, IndexError, KeyError) as error:
            if split.data.is_regression or isinstance(error, InputError):
                raise
            refusal = error
        try:
            return self._fitted_to(0, point, split)
        except Exception:
            if "-1" in str(refusal):  # the labels were its first complaint, and this is its next
                raise
        raise refusal

    def _fitted_to(self, negative: int, point: GridPoint, split: Split) -> _Fitted:
        """Fit on one core, as dcsparse's methods do, so that the CPU time is all counted."""
        data, train = split.data, self._rows(split)[0]
        seed, y = (self.cell.seed + split.repeat) % 2**32, data.y_train
        y = y.astype(float) if data.is_regression else np.where(y > 0, 1, negative)
        with (
            warnings.catch_warnings(record=True) as caught,
            parallel_config("sequential"),
            limited(self.cell),
        ):
            warnings.simplefilter("always", ConvergenceWarning)
            model = self._built(point, seed)
            if data.groups is not None:
                keep_groups_together(model, data, seed)
            X, watch = _offered(model, train), Stopwatch()
            model.fit(X, y)
            seconds = watch.seconds()
        for message in dict.fromkeys(str(one.message) for one in caught):
            log.info("%s at %s warns: %s", self.cell.estimator, point.params, message)
        return _Fitted(model, negative, seconds, _status(caught))

    def _predicted(self, fitted: _Fitted, X: Matrix, split: Split, ranks: bool) -> Prediction:
        model, negative = fitted.model, fitted.negative
        values = np.ravel(model.predict(_offered(model, X)))
        if split.data.is_regression:
            wanted, is_valid = "one finite number", np.isfinite(values)
        else:
            wanted = f"one of the labels that it was fitted to, {negative} or 1,"
            is_valid, values = np.isin(values, (negative, 1)), np.where(values == 1, 1.0, -1.0)
        if values.size != X.shape[0] or not is_valid.all():
            raise InputError(f"{self.cell.estimator} must predict {wanted} for each row.")
        return Prediction(values, ranking_scores(model, _offered(model, X)) if ranks else None)


def _status(caught: Sequence[warnings.WarningMessage]) -> str:
    doubts = {str(one.message) for one in caught if one.category is ConvergenceWarning}
    if doubts - {learner.SEPARATED, learner.UNPROVEN[Status.CONVERGED]}:
        return str(Status.ITERATION_CAP)
    return SEPARATED if learner.SEPARATED in doubts else str(Status.CONVERGED)


def _offered(model: Any, X: Matrix) -> Matrix:
    """Copy the rows, which the model may overwrite, in a form that it accepts."""
    if not sparse.issparse(X):
        return np.array(X, dtype=float)
    if not (hasattr(model, "__sklearn_tags__") and get_tags(model).input_tags.sparse):
        return dense(X)
    X = sparse.csr_array(X)
    return sparse.csr_matrix((X.data, X.indices, X.indptr), X.shape, copy=True)  # 32-bit indices
