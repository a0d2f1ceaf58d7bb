"""Work out one cell's settings from the config, its column and the column's `per_dataset`."""

from dataclasses import replace
from typing import Any

from dcsparse.errors import InputError
from dcsparse.experiment.config import FIT_KEYS, Column, Config, Values, listed
from dcsparse.experiment.manifest import CellSettings, usual_scoring
from dcsparse.experiment.records import ACCURACY, HINGE, R2, Params
from dcsparse.losses.named import LOSSES, USUAL_LAM
from dcsparse.methods.method import Method

# For the hinge, `lam: auto` follows the paper's two groups of datasets.
FEW_FEATURES, LAM_FOR_FEW, LAM_FOR_MANY = 100, 0.1, 0.001


def cell_settings(
    config: Config,
    column: Column,
    method: Method | None,
    dataset: str,
    features: int,
    is_papers: bool,
    algorithms: int,
    loss: str = HINGE,
) -> tuple[CellSettings, Params]:
    """Resolve the settings of one column on one dataset.

    The second result holds what the config says for the whole column, wherever `per_dataset` or
    `auto` made this cell differ. A table needs it to tell such differences from accidental ones.
    """
    general = _settings(config, column, method, column, algorithms)
    values = _overridden(column, column.per_dataset.get(dataset))
    own = _settings(config, column, method, values, algorithms)
    shared = {key: value for key, value in vars(general).items() if value != getattr(own, key)}
    if shared.pop("options", None) is not None:  # `per_dataset` can set no other option
        shared["time_limit"] = general.options.get("time_limit")
    if not general.lam:
        shared["lam"] = "auto"
    if config.scale == "auto":
        shared["scale"] = "auto"
    lam = own.lam or (_usual_lam(loss, features),)
    scale = not is_papers if config.scale == "auto" else config.scale
    options = own.options | ({} if loss == HINGE else {"loss": loss})
    scoring = config.scoring or (R2 if LOSSES[loss].is_regression else ACCURACY)
    if scoring != usual_scoring(loss):
        options["scoring"] = scoring
    return replace(own, lam=lam, scale=scale, options=options), shared


def _usual_lam(loss: str, features: int) -> float:
    if loss != HINGE:
        return USUAL_LAM
    return LAM_FOR_FEW if features <= FEW_FEATURES else LAM_FOR_MANY


def _overridden(column: Column, own: Values | None) -> Values:
    """Put a dataset's own values over the column's. A parameter may move in or out of the grid."""
    if own is None:
        return column
    changes = {key: getattr(own, key) for key in own.model_fields_set}
    replaced = own.params.keys() | own.grid.keys() | own.model_fields_set
    for part in ("params", "grid"):
        kept = {name: one for name, one in getattr(column, part).items() if name not in replaced}
        changes[part] = kept | getattr(own, part)
    return column.model_copy(update=changes)


def _settings(
    config: Config, column: Column, method: Method | None, values: Values, algorithms: int
) -> CellSettings:
    """Resolve all but `auto`, which leaves λ empty."""
    if both := values.params.keys() & values.grid.keys():
        raise InputError(f"{min(both)} is in both params and grid; keep it in one.")
    lam = values.lam or ([] if config.lam == "auto" else config.lam)
    common = CellSettings(
        lam=_axis(lam),
        grid=dict(values.grid),
        params=dict(values.params),
        scale=False,
        seed=config.seed,
        folds=config.folds,
        options={} if values.time_limit is None else {"time_limit": values.time_limit},
        starts=1,
        algorithms=algorithms,
    )
    if method is not None:
        return _with_method(common, config, column, method, values)
    _refuse_foreign_keys(column, values)
    return replace(common, estimator=column.estimator)


def _refuse_foreign_keys(column: Column, values: Values) -> None:
    given = {key: getattr(values, key) for key in ("theta", "a", "p", "epsilon")}
    for key, value in (given | {"penalty": column.penalty, "init": column.init}).items():
        if value is not None:
            raise InputError(f"An estimator takes no {key}; put its own parameters under params.")
    if values.lam and len(values.lam) > 1:
        raise InputError(
            "An estimator's lam only scores its objective; give one value, and put the "
            "estimator's own parameters under grid."
        )


def _with_method(
    common: CellSettings, config: Config, column: Column, method: Method, values: Values
) -> CellSettings:
    name, penalty = method.name, column.penalty or "capped_l1"
    named = values.params.keys() | values.grid.keys()
    for key in ("lam", "theta", "a"):
        if key in named and not (key == "a" and values.a is None and key in method.parameters):
            raise InputError(f"{key} is a key of the column itself; write it beside the method.")
    shape = values.model_dump(include={"p", "epsilon"}, exclude_none=True)
    if twice := shape.keys() & named:
        raise InputError(f"{min(twice)} is set twice; keep it in one place.")
    if values.theta is not None and not method.takes_theta:
        raise InputError(f"The method {name} takes no theta; remove it.")
    if column.init is not None and not method.takes_starts:
        raise InputError(f"The method {name} has no start to choose; remove init.")
    thetas: list[float] = []
    if method.takes_theta and values.theta != "updated":
        thetas = listed(values.theta or config.theta)
        if penalty == "lp_plus" and values.theta is None:  # it is concave only for θ > 1
            thetas = [theta for theta in thetas if not 0 < theta <= 1] or thetas
    options = {key: getattr(config, key) for key in ("engine", *FIT_KEYS)}
    if column.init == "zero":
        options["init"] = column.init
    if method.needs_time_limit:
        options["time_limit"] = config.time_limit
    return replace(
        common,
        method=name,
        penalty=penalty if method.takes_penalty or penalty != "capped_l1" else None,
        lam=common.lam or ((0.0,) if "max_features" in named and method.takes_max_features else ()),
        theta=_axis(thetas),
        updated_theta=values.theta == "updated",
        a=_axis(values.a or []),
        params=shape | common.params,
        options=options | common.options,
        starts=config.starts if method.takes_starts and column.init != "zero" else 1,
    )


def _axis(values: Any) -> tuple[float, ...]:
    return tuple(sorted(set(map(float, values))))
