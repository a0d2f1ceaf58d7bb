"""Choose a grid point from the validation rows of the folds."""

from collections.abc import Sequence
from statistics import fmean

from dcsparse.dca.loop import Status
from dcsparse.experiment.plan import GridPoint
from dcsparse.experiment.store import Row


def summarise(grid: Sequence[GridPoint], folds: Sequence[list[Row]]) -> list[Row]:
    """One row for each grid point, with its means over the folds, and the best one marked."""
    rows = [
        point._asdict()
        | {
            "powc": round(fmean(fit["powc"] for fit in fits), 6),
            "sf": round(fmean(fit["sf"] for fit in fits), 3),
            "empty_folds": sum(fit["sf"] == 0 for fit in fits),
            "capped_folds": sum(fit["status"] == Status.ITERATION_CAP for fit in fits),
            "chosen": 0,
        }
        for point, *fits in zip(grid, *folds, strict=True)
    ]
    min(rows, key=_rank)["chosen"] = 1
    return rows


def chosen_point(rows: Sequence[Row]) -> GridPoint:
    return next(GridPoint(row["lam"], row["theta"], row["a"]) for row in rows if row["chosen"])


def _rank(row: Row) -> tuple[float, ...]:
    """Never empty; then the most accurate, the fewest features, and the smallest θ, λ and a."""
    ties = row["sf"], row["theta"] or 0, row["lam"], row["a"] or 0
    return row["empty_folds"] > 0, -row["powc"], *ties
