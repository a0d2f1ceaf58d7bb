"""What a config asks for, as plain data: one cell for each dataset and column, and its tasks."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from dcsparse.datasets.dataset import Dataset
from dcsparse.dca.schemes import SCHEMES
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.config import FIT_KEYS, Column, Config
from dcsparse.experiment.own_penalty import penalty_kind, read_source, require_concave
from dcsparse.penalties import make_penalty
from dcsparse.svm.settings import ENGINES, Settings
from dcsparse.svm.trainer import ALGORITHMS_VERSION

MOST_POINTS = 100_000
TIMED_METHODS = ("milp", "exact")


class GridPoint(NamedTuple):
    """θ is None where the method needs none, or takes it from the updating procedure."""

    lam: float
    theta: float | None
    a: float | None


@dataclass(frozen=True)
class Recipe:
    """How one column fits its models."""

    method: str
    penalty: str
    source: str
    shape: dict[str, float]
    options: dict[str, Any]
    grid: tuple[GridPoint, ...]

    def settings(self, point: GridPoint) -> Settings:
        shape = self.shape if point.a is None else self.shape | {"a": point.a}
        theta = 5.0 if point.theta is None else point.theta
        penalty = make_penalty(penalty_kind(self.penalty, self.source), theta, **shape)
        return Settings(self.method, point.lam, penalty, **self.options)


@dataclass(frozen=True, eq=False)
class Cell:
    """One column on one dataset. `digest` identifies the data, and `size` its shape."""

    dataset: str
    label: str
    digest: str
    size: tuple[int, int]
    recipe: Recipe
    scale: bool
    engine: str
    seed: int
    folds: int
    starts: int

    @cached_property
    def key(self) -> str:
        """Everything that decides a fit. The label does not, and tasks add `starts` themselves."""
        decisive = vars(self.recipe), self.scale, self.engine, self.seed, self.folds
        return digest_of([ALGORITHMS_VERSION, self.dataset, self.digest, *decisive])

    def validation_tasks(self) -> list["Task"]:
        return [Task(self, fold) for fold in range(self.folds) if len(self.recipe.grid) > 1]

    def final_task(self, point: GridPoint) -> "Task":
        return Task(self, None, point)


@dataclass(frozen=True, eq=False)
class Task:
    """The whole grid on one fold, or else the final fits at the chosen point.

    A task has a solver of its own and a fixed order, so its answer is the same on any worker.
    """

    cell: Cell
    fold: int | None
    point: GridPoint | None = None

    @property
    def key(self) -> str:
        return digest_of([self.cell.key, self.fold, self.point, self.point and self.fits])

    @property
    def fits(self) -> int:
        if self.fold is not None:
            return len(self.cell.recipe.grid)
        return self.cell.starts if self.cell.recipe.method in SCHEMES else 1

    @property
    def effort(self) -> float:
        """A rough guess of the seconds needed, for the order of work and the time left."""
        recipe, (rows, features) = self.cell.recipe, self.cell.size
        if limit := recipe.options.get("time_limit"):
            return self.fits * min(limit, features / 2)
        factor = {"dca3": 100, "dca4": 4, "theta_update": 50, "search": 300}.get(recipe.method, 1)
        cold = 5 if self.fold is None else 1
        return self.fits * factor * cold * (0.003 + 5e-9 * rows * features)


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def make_recipes(config: Config, folder: Path) -> dict[str, Recipe]:
    """Each column's recipe, by label, with every grid point checked. `lam: auto` is 0.1 so far."""
    require_choice("engine", config.engine, ENGINES)
    recipes: dict[str, Recipe] = {}
    for column in config.columns:
        if column.label in recipes:
            raise InputError(f"Two columns have the label {column.label!r}; change one.")
        try:
            recipes[column.label] = _recipe(config, column, folder)
        except InputError as error:
            raise InputError(f"In the column {column.label!r}: {error}") from None
    return recipes


def make_cells(
    config: Config, recipes: dict[str, Recipe], dataset: Dataset, is_papers: bool
) -> list[Cell]:
    smaller = int(min((dataset.y_train > 0).sum(), (dataset.y_train < 0).sum()))
    if smaller < config.folds and any(len(recipe.grid) > 1 for recipe in recipes.values()):
        raise InputError(
            f"The smaller class of {dataset.name} has {smaller} training rows, too few for "
            f"{config.folds} folds; set folds to at most that, or give each grid one point."
        )
    scale = not is_papers if config.scale == "auto" else config.scale
    cells = []
    for column in config.columns:
        recipe = recipes[column.label]
        if column.lam is None and config.lam == "auto" and dataset.n_features > 100:
            recipe = replace(recipe, grid=tuple(one._replace(lam=0.001) for one in recipe.grid))
        recipe = replace(recipe, options=recipe.options | {"unit_free_cut": not is_papers})
        cells.append(
            Cell(
                dataset.name,
                column.label,
                dataset.digest,
                dataset.X_train.shape,
                recipe,
                scale,
                config.engine,
                config.seed,
                config.folds,
                config.starts,
            )
        )
    return cells


def _recipe(config: Config, column: Column, folder: Path) -> Recipe:
    options = {key: getattr(config, key) for key in FIT_KEYS} | {"seed": config.seed}
    if column.method in TIMED_METHODS:
        options["time_limit"] = config.time_limit
    shape = column.model_dump(include={"p", "epsilon"}, exclude_none=True)
    source = read_source(column.penalty, folder)
    recipe = Recipe(column.method, column.penalty, source, shape, options, _grid(config, column))
    for point in recipe.grid:
        penalty = recipe.settings(point).penalty
        if source:
            require_concave(penalty)
    if column.method not in SCHEMES and column.theta is not None:
        raise InputError(f"The method {column.method} takes no theta; remove it.")
    return recipe


def _grid(config: Config, column: Column) -> tuple[GridPoint, ...]:
    """λ runs to and fro inside θ, so that each fit follows a neighbour."""
    lams = sorted(set(column.lam or ([0.1] if config.lam == "auto" else config.lam)))
    thetas: list[Any] = [None]
    if column.method in SCHEMES and column.theta != "updated":
        thetas = sorted(set(column.theta or config.theta))
        if column.penalty == "lp_plus" and column.theta is None:
            thetas = [theta for theta in thetas if not 0 < theta <= 1] or thetas
    shapes: list[Any] = sorted(set(column.a)) if column.a else [None]
    if (size := len(lams) * len(thetas) * len(shapes)) > MOST_POINTS:
        raise InputError(f"The grid has {size:,} points; thin it to at most {MOST_POINTS:,}.")
    lines = [(theta, a) for theta in thetas for a in shapes]
    return tuple(
        GridPoint(lam, theta, a)
        for turn, (theta, a) in enumerate(lines)
        for lam in (lams if turn % 2 else lams[::-1])
    )
