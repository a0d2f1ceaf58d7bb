"""Refuse a column that does not suit a dataset's target: two classes, or numbers."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from dcsparse.datasets.dataset import Dataset
from dcsparse.errors import InputError
from dcsparse.experiment.load.checks import LoadedColumn
from dcsparse.experiment.records import R2, SCORINGS
from dcsparse.losses.named import LOSSES

TARGETS = {False: "two classes", True: "a numeric target"}  # by `is_regression`


def wants_numbers(columns: Sequence[LoadedColumn]) -> bool:
    """Tell whether the columns' losses ask for a regression, with none against it."""
    return {LOSSES[one.loss].is_regression for one in columns if one.loss} == {True}


def simulates_numbers(columns: Sequence[LoadedColumn]) -> bool:
    """Tell whether a simulation keeps its numeric target. Without a loss, the estimators decide."""
    if any(one.loss for one in columns):
        return wants_numbers(columns)
    return any(one.is_regressor for one in columns)


def read_for(columns: Sequence[LoadedColumn], read: Callable[[bool | None], Dataset]) -> Dataset:
    """Read a dataset for these columns. `read` takes the `numeric` of `load_source`."""
    if not wants_numbers(columns):
        return read(None)
    try:
        return read(True)
    except InputError:
        with suppress(InputError):
            return read(None)  # if it has classes, `require_suited` can name the column
        raise


def require_suited(
    columns: Sequence[LoadedColumn], scoring: str | None, datasets: Sequence[Dataset]
) -> None:
    for data in datasets:
        has = f"dataset {data.name} has {TARGETS[data.is_regression]}"
        for loaded in columns:
            if fault := _fault(loaded, data.is_regression):
                raise InputError(f"The {has}, but the column {loaded.column.label!r} {fault}.")
        if scoring and (scoring == R2) != data.is_regression:
            apt = " or ".join(one for one in SCORINGS if (one == R2) == data.is_regression)
            raise InputError(f"The {has}, but scoring is {scoring}; set it to {apt}.")
        if data.is_regression != (first := datasets[0]).is_regression:
            raise InputError(
                f"The {has}, but {first.name} has {TARGETS[first.is_regression]}; give each kind "
                "a config of its own."
            )


def _fault(loaded: LoadedColumn, is_regression: bool) -> str | None:
    if loaded.is_regressor and not is_regression:
        return (
            "is a regressor, and no classifier; name a classifier, or set `loss: squared` to read "
            "a file's target as numbers"
        )
    if loaded.is_regressor is False and is_regression:
        return "is a classifier; name a regressor, such as sklearn.linear_model:LassoCV"
    if loaded.loss and LOSSES[loaded.loss].is_regression != is_regression:
        apt = (name for name, kind in LOSSES.items() if kind.is_regression == is_regression)
        return f"has the {loaded.loss} loss; set {' or '.join(f'`loss: {one}`' for one in apt)}"
    return None
