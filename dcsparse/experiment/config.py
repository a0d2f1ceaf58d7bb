"""The keys of an experiment's config, with their types and defaults.

A new key that reaches a fit must also be carried to each cell, by `FIT_KEYS` or in `settings.py`.
An optional one needs no new `FORMAT`.
"""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from dcsparse.methods.method import Settings

FORMAT = 1
MOST_DATASETS = 10_000


def listed(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list) else [value]


Grid = Annotated[list[float], BeforeValidator(listed), Field(min_length=1)]
Choices = Annotated[list[Any], BeforeValidator(listed), Field(min_length=1)]
Names = Annotated[list[str], BeforeValidator(listed)]
Text = Annotated[str, Field(min_length=1, max_length=300)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class FileEntry(Section):
    """A user's dataset. Paths count from the config's folder, and the rest are `fit`'s options."""

    file: Text
    name: Text | None = None
    test_file: Text | None = None
    target: Text | int | None = None
    drop: Names = []
    transpose: bool = False
    labels: Text | None = None
    keep: Names = []
    missing: Names = []
    header: int | None = None
    decimal: Text | None = None
    encoding: Text | None = None
    sheet: Text | None = None
    group: Text | None = None


class Simulation(Section):
    """The fields of a `datasets.simulation.Design`."""

    rows: Annotated[int, Field(ge=4)]
    features: Annotated[int, Field(ge=1)]
    nonzero: Annotated[int, Field(ge=1)]
    correlation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    snr: Annotated[float, Field(ge=1e-9)] = 10.0


class SimulationEntry(Section):
    name: Text = "simulation"
    simulate: Simulation


def _kind_of(entry: Any) -> str:
    if not isinstance(entry, dict | Section):
        return "a name"
    return "a simulation" if "simulate" in dict(entry) else "a file"


DatasetEntry: TypeAlias = Annotated[
    Annotated[str, Tag("a name")]
    | Annotated[FileEntry, Tag("a file")]
    | Annotated[SimulationEntry, Tag("a simulation")],
    Discriminator(_kind_of),
]


class Values(Section):
    """The values of a column's parameters, which `per_dataset` may set for one dataset.

    `theta: updated` is the last θ of the updating procedure, which the paper calls θ*. `params`
    and `grid` hold the parameters of a user's algorithm, penalty or estimator, `max_features`,
    and the loss's `alpha`. `time_limit` is in seconds, for each fit.
    """

    lam: Grid | None = None
    theta: Grid | Literal["updated"] | None = None
    a: Grid | None = None
    p: float | None = None
    epsilon: float | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    params: dict[str, Any] = {}
    grid: dict[str, Choices] = {}


class Column(Values):
    """One column of the table. A grid of several points is searched by cross-validation.

    `tex` takes the label's place in LaTeX headings, and is passed on unescaped.
    """

    label: Text
    tex: Text | None = None
    method: str | None = None
    estimator: Text | None = None
    loss: str | None = None
    penalty: str | None = None
    init: Literal["random", "zero"] | None = None
    per_dataset: Annotated[dict[str, Values], Field(max_length=MOST_DATASETS)] = {}


class Config(Section):
    """A whole experiment.

    For the hinge, `lam: auto` is 0.1 up to 100 features, else 0.001. For the other losses it is
    0.01. `scale: auto` leaves the paper's datasets raw, and standardises all others. `scoring` is
    what cross-validation maximises: by default the accuracy, or a regression's R².
    """

    format: int = FORMAT
    name: Annotated[str, Field(pattern=r"^\w[\w .+-]{0,99}$")]
    title: str = ""
    datasets: Annotated[
        list[DatasetEntry], BeforeValidator(listed), Field(min_length=1, max_length=MOST_DATASETS)
    ]
    columns: Annotated[list[Column], Field(min_length=1, max_length=100)]
    loss: str | None = None
    scoring: str | None = None
    lam: Grid | Literal["auto"] = "auto"
    theta: Grid = [5.0]
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    folds: Annotated[int, Field(ge=2, le=1000)] = 10
    starts: Annotated[int, Field(ge=1, le=10_000)] = 10
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    engine: str = "auto"
    scale: bool | Literal["auto"] = "auto"
    time_limit: Annotated[float, Field(gt=0)] = 120.0
    tolerance: float = Settings.tolerance
    max_iter: int = Settings.max_iter
    smoothing: float = Settings.smoothing
    theta_step: float = Settings.theta_step
    prefer_small: bool = Settings.prefer_small
    threshold: float = Settings.threshold
    big_m: float = Settings.big_m


SECTIONS: dict[str, type[Section]] = {
    "per_dataset": Values,
    "columns": Column,
    "simulate": Simulation,
    "a simulation": SimulationEntry,
    "datasets": FileEntry,
}
FIT_KEYS = (
    "tolerance",
    "max_iter",
    "smoothing",
    "theta_step",
    "prefer_small",
    "threshold",
    "big_m",
)
