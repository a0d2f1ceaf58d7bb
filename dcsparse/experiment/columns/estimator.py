"""A column that runs a scikit-learn estimator or pipeline of the user's choice."""

import inspect
import logging
import warnings
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from joblib import parallel_config
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import get_tags
from threadpoolctl import threadpool_limits

from dcsparse.arrays import Matrix, Vector, dense
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError, suggest
from dcsparse.experiment.columns.fitter import (
    Finals,
    FoldScore,
    GridPoint,
    attempted,
    grid_of,
    names_of,
)
from dcsparse.experiment.columns.inspection import init_of, is_regressor, params_of, used_features
from dcsparse.experiment.columns.linear import linear_loss
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, imported
from dcsparse.experiment.records import SEPARATED, FinalFit, Params
from dcsparse.experiment.scores import final_scores, validation_score
from dcsparse.experiment.splits import Split
from dcsparse.experiment.stopwatch import Stopwatch
from dcsparse.losses.loss import priced
from dcsparse.losses.named import LOSSES
from dcsparse.selection import learner

SECONDS_A_FIT, SECONDS_A_VALUE = 0.01, 1e-7  # a first guess
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Fitted:
    model: Any
    seconds: float
    status: str

    @property
    def is_capped(self) -> bool:
        return self.status == Status.ITERATION_CAP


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
        model = self._built(self.grid[0], repeat=0)
        if not (hasattr(model, "fit") and hasattr(model, "predict")):
            raise InputError(
                f"{self.cell.estimator} gives a {type(model).__name__}, which is no classifier or "
                "regressor; name one that has fit and predict."
            )

    def is_regressor(self) -> bool | None:
        return is_regressor(self._built(self.grid[0], repeat=0))

    def defaults(self) -> Params:
        return {}

    def effort(self, rows: int, features: int) -> float:
        return SECONDS_A_FIT + SECONDS_A_VALUE * rows * features

    def warm_up(self) -> None:
        imported(self.code)
        threadpool_limits(1)  # again, since the code may have loaded more libraries

    def validate(self, split: Split, watch: Stopwatch) -> list[FoldScore]:
        def score(point: GridPoint) -> FoldScore:
            fitted = self._fitted(point, split)
            support = used_features(fitted.model, split.data.n_features)
            predicted = self._predicted(fitted.model, self._rows(split)[1], split)
            found = validation_score(split.data, predicted)
            return FoldScore(found, None if support is None else support.size, fitted.is_capped)

        return [attempted(score, point, is_own_code=True) for point in self.grid]

    def finish(self, point: GridPoint, split: Split, watch: Stopwatch) -> Finals:
        fitted, data, (train, test) = self._fitted(point, split), split.data, self._rows(split)
        model, lam, objective = fitted.model, None, None
        support, kind = used_features(model, data.n_features), LOSSES[self.cell.loss]
        if support is not None and len(self.cell.lam) == 1:
            loss = linear_loss(kind, model, _offered(model, train), data.y_train, support)
            if loss is not None:
                lam = self.cell.lam[0]
                objective = priced(loss, support.size, lam)
        on_train, on_test = (self._predicted(model, X, split) for X in (train, test))
        row = FinalFit(
            dataset=data.name,
            column="",
            repeat=split.repeat,
            method=self.cell.estimator or "",
            lam=lam,
            init=init_of(getattr(model, "best_estimator_", model)),
            params=self.cell.params | point.params,
            loss=kind.name,
            ridge=kind.usual_alpha,
            **final_scores(data, on_train, on_test),
            sf=None if support is None else support.size,
            objective=objective,
            cpu_s=round(fitted.seconds, 5),
            status=fitted.status,
            features=None if support is None else names_of(support, split),
        )
        return Finals([row], [], [])

    def _rows(self, split: Split) -> tuple[Matrix, Matrix]:
        return split.standardised if self.cell.scale else (split.data.X_train, split.data.X_test)

    def _fitted(self, point: GridPoint, split: Split) -> _Fitted:
        """Fit on one core, as dcsparse's methods do, so that the CPU time is all counted."""
        model = self._built(point, split.repeat)
        X = _offered(model, self._rows(split)[0])
        y = split.data.y_train.astype(float if split.data.is_regression else int)
        with warnings.catch_warnings(record=True) as caught, parallel_config("sequential"):
            warnings.simplefilter("always", ConvergenceWarning)
            watch = Stopwatch()
            model.fit(X, y)
            seconds = watch.seconds()
        for message in dict.fromkeys(str(one.message) for one in caught):
            log.info("%s at %s warns: %s", self.cell.estimator, point.params, message)
        doubts = {str(one.message) for one in caught if one.category is ConvergenceWarning}
        if doubts - {learner.SEPARATED, learner.UNPROVEN[Status.CONVERGED]}:
            return _Fitted(model, seconds, str(Status.ITERATION_CAP))
        return _Fitted(
            model, seconds, SEPARATED if learner.SEPARATED in doubts else str(Status.CONVERGED)
        )

    def _predicted(self, model: Any, X: Matrix, split: Split) -> Vector:
        predicted = np.ravel(model.predict(_offered(model, X)))
        if split.data.is_regression:
            wanted, is_valid = "one finite number", np.isfinite(predicted)
        else:
            wanted = "one of the labels that it was fitted to, -1 or 1,"
            is_valid = np.isin(predicted, (-1, 1))
        if predicted.size != X.shape[0] or not is_valid.all():
            raise InputError(f"{self.cell.estimator} must predict {wanted} for each row.")
        return predicted

    def _built(self, point: GridPoint, repeat: int) -> Any:
        """Make an unfitted model. What its maker does not take goes to its `set_params`."""
        maker, params = imported(self.code), deepcopy(self.cell.params | point.params)
        seed = (self.cell.seed + repeat) % 2**32
        if isinstance(maker, type) or (callable(maker) and not hasattr(maker, "fit")):
            arguments = self._arguments(maker, params, seed)
            model, taken = maker(**arguments), [*inspect.signature(maker).parameters]
        else:
            model, arguments, taken = clone(maker, safe=False), {}, []
        for name in sorted(params.keys() - arguments, key=len):  # a step before its parameters
            if name not in (known := params_of(model)):
                choices = dict.fromkeys([*taken, *known])
                in_steps = [one for one in known if one.endswith(f"__{name}")]
                hint = suggest(name, in_steps or choices) if choices else "remove it."
                raise InputError(f"{self.cell.estimator} has no parameter {name!r}; {hint}")
            model.set_params(**{name: params[name]})
        for name, value in params_of(model).items():
            if name.rpartition("__")[2] == "random_state" and value is None:
                model.set_params(**{name: seed})
        return model

    def _arguments(self, maker: Any, params: Params, seed: int) -> Params:
        """Pick the parameters that the maker itself takes, and seed its `random_state`."""
        taken = inspect.signature(maker).parameters.values()
        named = {one.name: one for one in taken if one.kind not in _OPEN_ENDED}
        takes_any = any(one.kind is one.VAR_KEYWORD for one in taken)
        arguments = {k: v for k, v in params.items() if k in named or (takes_any and "__" not in k)}
        state = named.get("random_state")
        if state and arguments.get(state.name, state.default) in (None, state.empty):
            arguments[state.name] = seed
        strangers = params.keys() - arguments.keys()
        for name, parameter in named.items():
            if parameter.default is parameter.empty and name not in arguments:
                instead = f", not {min(strangers)!r}" if strangers else ""
                raise InputError(
                    f"{self.cell.estimator} needs the parameter {name!r}{instead}; give it under "
                    "params, or name a function that builds the estimator."
                )
        return arguments


_OPEN_ENDED = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def _offered(model: Any, X: Matrix) -> Matrix:
    """Copy the rows, which the model may overwrite, in a form that it accepts."""
    if not sparse.issparse(X):
        return np.array(X, dtype=float)
    if not (hasattr(model, "__sklearn_tags__") and get_tags(model).input_tags.sparse):
        return dense(X)
    X = sparse.csr_array(X)
    return sparse.csr_matrix((X.data, X.indices, X.indptr), X.shape, copy=True)  # 32-bit indices
