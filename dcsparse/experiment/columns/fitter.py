"""What the runner asks of a column: a grid, its scores on a fold, and the final fits."""

import logging
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple, Protocol

from dcsparse.arrays import Indices, Vector
from dcsparse.experiment.failure import FAULTS, Failure, failure_of
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.records import INTERCEPT, FinalFit, Iteration, Params, Weights
from dcsparse.experiment.splits import Split
from dcsparse.experiment.stopwatch import Stopwatch

MOST_NAMES = 30  # a larger model's features are listed among its weights alone
log = logging.getLogger(__name__)


class GridPoint(NamedTuple):
    """One choice of the parameters. λ, θ and a are None where the grid has no such axis."""

    lam: float | None
    theta: float | None
    a: float | None
    params: Params


class FoldScore(NamedTuple):
    """One grid point's result on one fold's validation rows. A failed fit has no figures."""

    score: float | None = None
    sf: int | None = None
    is_capped: bool = False
    failure: Failure | None = None


class Finals(NamedTuple):
    """The final fits of one repeat, the iterations of the first, and their models."""

    fits: list[FinalFit]
    trace: list[Iteration]
    weights: list[Weights]


class Fitter(Protocol):
    """Makes the fits of one cell. It travels to the workers, so it holds only plain data."""

    @property
    def grid(self) -> tuple[GridPoint, ...]: ...

    def check(self) -> None:
        """Refuse wrong settings with an `InputError`. Any other error is a fault in user's code."""

    def is_regressor(self) -> bool | None:
        """Tell whether an estimator predicts numbers or classes. None if the loss alone says."""

    def defaults(self) -> Params:
        """Give the default values of the parameters of a user's penalty or algorithm."""

    def effort(self, rows: int, features: int) -> float:
        """Guess the seconds of one fit, until some have been measured."""

    def warm_up(self, features: int) -> None:
        """Import and compile what fits on so many features need, so that no fit is timed for it."""

    def validate(self, split: Split, watch: Stopwatch) -> list[FoldScore]:
        """Fit and score every grid point on one fold."""

    def finish(self, point: GridPoint, split: Split, watch: Stopwatch) -> Finals:
        """Make the final fits, each timed from cold. The rows' `column` is left empty."""


def grid_of(settings: CellSettings, lams: Sequence[float | None]) -> tuple[GridPoint, ...]:
    """List the grid. λ runs to and fro inside the other axes, so each fit follows a neighbour."""
    lines = product(settings.theta or [None], settings.a or [None], *settings.grid.values())
    return tuple(
        GridPoint(lam, theta, a, dict(zip(settings.grid, values, strict=True)))
        for turn, (theta, a, *values) in enumerate(lines)
        for lam in (lams if turn % 2 else lams[::-1])
    )


def attempted(
    score: Callable[[GridPoint], FoldScore], point: GridPoint, is_own_code: bool
) -> FoldScore:
    """Score a grid point, or record why that failed."""
    try:
        return score(point)
    except MemoryError:
        raise  # no fault of the point's, so it must not be saved as one
    except FAULTS as error:
        failure = failure_of(error, is_own_code)
        log.warning("The fit at %s failed.\n%s", point, failure.traceback)
        return FoldScore(failure=failure)


def names_of(support: Indices, split: Split) -> str | None:
    if support.size > MOST_NAMES:
        return None
    return "; ".join(split.data.feature_names[j] for j in support)


def weights_of(
    support: Indices, plane: tuple[Vector, float] | None, split: Split, start: int = 0
) -> Weights:
    """Record a model's features, with the a and the b of its score a·x − b if it is linear."""
    names = [split.data.feature_names[j] for j in support]
    terms: list[tuple[str, float | None]] = [(name, None) for name in names]
    if plane is not None:
        weights, offset = plane
        terms = [*zip(names, weights[support].tolist(), strict=True), (INTERCEPT, 0.0 - offset)]
    return Weights(
        dataset=split.data.name, column="", repeat=split.repeat, start=start, terms=terms
    )
