"""Build a user's estimator from its parameters, with a seed, and with folds that keep groups."""

import inspect
from copy import deepcopy
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.feature_selection import RFE, RFECV, SelectFromModel

from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import InputError, suggest
from dcsparse.experiment.columns.inspection import flattened, params_of
from dcsparse.experiment.records import Params
from dcsparse.experiment.splits import folds_of
from dcsparse.selection.folds import Fold, parts_a_group

USUAL_FOLDS = 5  # what `cv=None` means in scikit-learn
_OPEN_ENDED = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def built(name: str, maker: Any, params: Params, seed: int) -> Any:
    """Make an unfitted model. What its maker does not take goes to its `set_params`."""
    params = deepcopy(params)
    if isinstance(maker, type) or (callable(maker) and not hasattr(maker, "fit")):
        arguments = _arguments(name, maker, params, seed)
        model, taken = maker(**arguments), [*inspect.signature(maker).parameters]
    else:
        model, arguments, taken = clone(maker, safe=False), {}, []
    for key in sorted(params.keys() - arguments, key=len):  # a step before its parameters
        if key not in (known := params_of(model)):
            choices = dict.fromkeys([*taken, *known])
            in_steps = [one for one in known if one.endswith(f"__{key}")]
            hint = suggest(key, in_steps or choices) if choices else "remove it."
            raise InputError(f"{name} has no parameter {key!r}; {hint}")
        model.set_params(**{key: params[key]})
    for key, value in params_of(model).items():
        if key.rpartition("__")[2] == "random_state" and value is None:
            model.set_params(**{key: seed})
    return model


def _arguments(name: str, maker: Any, params: Params, seed: int) -> Params:
    """Pick the parameters that the maker itself takes, and seed its `random_state`."""
    taken = inspect.signature(maker).parameters.values()
    named = {one.name: one for one in taken if one.kind not in _OPEN_ENDED}
    takes_any = any(one.kind is one.VAR_KEYWORD for one in taken)
    arguments = {k: v for k, v in params.items() if k in named or (takes_any and "__" not in k)}
    state = named.get("random_state")
    if state and arguments.get(state.name, state.default) in (None, state.empty):
        arguments[state.name] = seed
    strangers = params.keys() - arguments.keys()
    for key, parameter in named.items():
        if parameter.default is parameter.empty and key not in arguments:
            instead = f", not {min(strangers)!r}" if strangers else ""
            raise InputError(
                f"{name} needs the parameter {key!r}{instead}; give it under "
                "params, or name a function that builds the estimator."
            )
    return arguments


def keep_groups_together(model: Any, data: Dataset, seed: int) -> None:
    """Give folds of whole groups to each part of a model that cross-validates on all the rows."""
    for step in flattened([model]):
        if folds := _whole_folds(params_of(step).get("cv", 0), data, seed):
            step.set_params(cv=folds)
        if isinstance(step, SelectFromModel | RFE) and not isinstance(step, RFECV):
            keep_groups_together(step.estimator, data, seed)
        elif isinstance(step, TransformedTargetRegressor):
            keep_groups_together(step.regressor, data, seed)


def _whole_folds(cv: Any, data: Dataset, seed: int) -> list[Fold] | None:
    """Take a splitter's own folds if they part no group, and else as many of ours."""
    if hasattr(cv, "get_n_splits"):
        groups = np.asarray(data.train_groups)
        folds = list(cv.split(data.X_train, data.y_train, groups))
        if not parts_a_group(folds, groups):
            return folds
        cv = max(2, len(folds))
    cv = USUAL_FOLDS if cv is None else cv
    return folds_of(data, int(cv), seed) if isinstance(cv, Integral) and int(cv) > 1 else None
