"""Read each column's code, and check its settings, before any data is loaded."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.columns.builtin import MethodFitter, method_of
from dcsparse.experiment.columns.fitter import Fitter
from dcsparse.experiment.config import Column, Config
from dcsparse.experiment.failure import FAULTS, Failure, failure_of
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, read_code
from dcsparse.experiment.perform.process import DeathError, Process
from dcsparse.experiment.records import HINGE, SCORINGS
from dcsparse.experiment.settings import cell_settings
from dcsparse.experiment.time_limit import limited
from dcsparse.losses.loss import ENGINES
from dcsparse.losses.named import LOSSES
from dcsparse.methods import METHODS
from dcsparse.methods.method import Method

MOST_POINTS = 100_000
MOST_IN_COLUMN = 1_000_000  # points of the different grids that per_dataset gives it
ANY_DATASET = ""  # no dataset has this name, so it stands for those without values of their own


@dataclass(frozen=True)
class LoadedColumn:
    """A column with its method, its user's code by key, and that code's faults by dataset.

    Attributes
    ----------
    loss : None for an estimator whose config names none. It takes the one that suits the data.
    is_regressor : Whether an estimator predicts numbers or classes, if it tells.
    """

    column: Column
    method: Method | None
    codes: dict[str, Code]
    faults: dict[str, Failure]
    loss: str | None
    is_regressor: bool | None

    def fault_on(self, dataset: str) -> Failure | None:
        return self.faults.get(dataset if dataset in self.column.per_dataset else ANY_DATASET)


def load_columns(
    config: Config, folder: Path, labels: Sequence[str], datasets: Sequence[str]
) -> list[LoadedColumn]:
    """Load the columns with these labels, or else all. Paths count from `folder`."""
    require_choice("engine", config.engine, ENGINES)
    if config.loss is not None:
        require_choice("loss", config.loss, LOSSES)
    if config.scoring is not None:
        require_choice("scoring", config.scoring, SCORINGS)
    known = [column.label for column in config.columns]
    if twice := [label for label in known if known.count(label) > 1]:
        raise InputError(f"Two columns have the label {twice[0]!r}; change one.")
    for label in labels:
        require_choice("column", label, known)
    loaded = []
    for column in config.columns:
        try:
            _require_whole_tex(column.tex or "")
            if column.label in labels or not labels:
                loaded.append(_load_column(config, column, folder, datasets))
        except InputError as error:
            raise InputError(f"In the column {column.label!r}: {error}") from None
    return loaded


def make_fitter(settings: CellSettings, codes: Mapping[str, Code], is_papers: bool) -> Fitter:
    """Choose what makes a cell's fits: the user's estimator, or a method."""
    if settings.estimator:
        from dcsparse.experiment.columns.estimator import OwnEstimator

        return OwnEstimator(settings, codes["estimator"])
    return MethodFitter(settings, codes, unit_free_cut=not is_papers)


def _load_column(
    config: Config, column: Column, folder: Path, datasets: Sequence[str]
) -> LoadedColumn:
    """Read a column's code, and check the column once for each set of values that it has."""
    listed = set(datasets)
    for name in column.per_dataset:
        if name not in listed and not name.startswith("openml:"):
            require_choice("dataset in per_dataset", name, [*datasets, *CATALOGUE])
    names = [*column.per_dataset]
    if listed - set(names):
        names.append(ANY_DATASET)
    codes = _codes_of(column, folder)
    method, faults = _method_of(column, codes.get("method")), {}
    loss, is_regressor = _loss_of(config, column), None
    # The data are not loaded yet, and no check depends on them.
    cells = [cell_settings(config, column, method, n, 0, False, 0, loss or HINGE)[0] for n in names]
    _require_small_grids([settings.grid_size for settings in cells])
    for name, settings in zip(names, cells, strict=True):
        _require_plain_values(settings)
        try:
            fitter = make_fitter(settings, codes, is_papers=False)
            if "penalty" in codes:  # the check calls it, so first see that a process survives that
                limit = settings.options.get("time_limit")
                Process().call(partial(_try_check, fitter, settings), limit)
            fitter.check()
            is_regressor = fitter.is_regressor()
        except InputError:
            raise
        except DeathError as death:
            faults[name] = death.failure
        except FAULTS as error:
            faults[name] = failure_of(error, is_own_code=bool(codes))
    return LoadedColumn(column, method, codes, faults, loss, is_regressor)


def _try_check(fitter: Fitter, settings: CellSettings) -> None:
    with suppress(*FAULTS), limited(settings):
        fitter.check()


def _loss_of(config: Config, column: Column) -> str | None:
    if column.loss is not None:
        require_choice("loss", column.loss, LOSSES)
    return column.loss or config.loss or (None if column.estimator else HINGE)


def _codes_of(column: Column, folder: Path) -> dict[str, Code]:
    if (column.method is None) == (column.estimator is None):
        raise InputError("A column needs either a method or an estimator; give it just one.")
    if column.estimator:
        return {"estimator": read_code(column.estimator, folder)}
    named = {"method": column.method or "", "penalty": column.penalty or ""}
    own = {key: text for key, text in named.items() if ":" in text or text.endswith(".py")}
    return {key: read_code(text, folder) for key, text in own.items()}


def _method_of(column: Column, code: Code | None) -> Method | None:
    try:
        return None if column.method is None else method_of(column.method, code)
    except InputError:
        raise
    except FAULTS:  # the check meets this fault again; until then, assume what DCA1 takes
        return replace(METHODS["dca1"], name=column.method or "")


def _require_whole_tex(tex: str) -> None:
    """Refuse a heading that would break the table around it."""
    if not tex.isprintable():
        raise InputError(
            "tex holds a control code, which YAML makes of a backslash between double quotes; "
            r"use single quotes, as in tex: '$\ell_1$'."
        )
    depth, is_formula = 0, False
    for token in re.findall(r"\\.?|.", tex):
        depth += (token == "{") - (token == "}")
        is_formula ^= token in ("$", r"\(", r"\)")
        if depth < 0:
            break
        if token in ("%", "#", "\\") or (token == "&" and not depth):
            raise InputError(f"tex has a bare {token}; put a backslash before it, or remove it.")
        if token == r"\\" and not depth:
            raise InputError(r"tex would end the table's row; write \shortstack{one\\two}.")
        if token in ("_", "^") and not (depth or is_formula):
            raise InputError(f"tex has {token} outside a formula; put the formula between two $.")
    if depth or is_formula:
        raise InputError(f"tex has a $ or a brace without its partner; mend {tex}.")


def _require_small_grids(sizes: Sequence[int]) -> None:
    if (size := max(sizes, default=0)) > MOST_POINTS:
        count = f"{size:,}" if size < 1e18 else "over 1e18"  # Python prints no huge integer
        raise InputError(f"The grid has {count} points; thin it to at most {MOST_POINTS:,}.")
    if sum(sizes) > MOST_IN_COLUMN:
        raise InputError(
            f"The grids of per_dataset have {sum(sizes):,} points in all; thin them to at most "
            f"{MOST_IN_COLUMN:,}."
        )


def _require_plain_values(settings: CellSettings) -> None:
    try:
        json.dumps([settings.params, settings.grid])
    except (TypeError, ValueError):
        raise InputError(
            "params and grid hold only numbers, text, lists and mappings; build any other value "
            "in a function of your own."
        ) from None
