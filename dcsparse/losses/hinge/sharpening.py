"""Move a smoothed-hinge classifier a few steps down a smoothed count of its errors.

The count is Σ 2c_i σ(−margin_i / τ), where σ is the logistic function, plus a ridge. A convex loss
lets rows far on the wrong side pull the boundary, and this one does not. The width τ narrows as
the rows grow, since only many rows can place a boundary by those near it.
"""

from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.hinge.smoothed import LEAST_CURVATURE, SmoothFit, gram

BLUR = 2.5  # τ = BLUR · rows^(−1/3), as the width of a kernel estimate would be
STEPS = 5
SHORTENING = 0.4  # of a step that did not lower the count


def sharpened(fits: Sequence[SmoothFit], ridge: Vector, rows: float) -> Matrix:
    """Give each fit's new point, as a row padded with zeros.

    Each fit's features must be the first of the last fit's, whose `ridge` is given. They move
    independently, and are stacked only so that one matrix product serves a whole path.
    """
    costs, scaled = fits[-1].costs, fits[-1].columns * (rows ** (1 / 3) / BLUR / 2)

    def count(points: Matrix) -> tuple[Vector, Matrix]:
        """Give the objectives but for a constant, and how hard each row pulls on each point."""
        work = points @ scaled
        np.tanh(work, out=work)  # 1 − 2σ(−margin / τ)
        objectives = points**2 @ ridge / 2 - work @ costs
        work *= work
        work *= costs
        return objectives, np.subtract(costs, work, out=work)

    points = np.zeros((len(fits), len(ridge)))
    for point, fit in zip(points, fits, strict=True):
        point[: len(fit.point)] = fit.point
    objectives, densities = count(points)
    sizes = [len(fit.point) for fit in fits]
    metrics = _metrics(scaled, densities + LEAST_CURVATURE * costs, ridge, sizes)
    pulls, lengths = densities @ scaled.T, np.ones((len(fits), 1))
    for _ in range(STEPS):
        trials = points + lengths * (metrics @ (pulls - ridge * points)[:, :, None])[:, :, 0]
        values, densities = count(trials)
        fell = (values < objectives)[:, None]
        points, pulls = np.where(fell, trials, points), np.where(fell, densities @ scaled.T, pulls)
        objectives = np.minimum(objectives, values)
        lengths = np.where(fell, lengths, lengths * SHORTENING)
    return points


def _metrics(scaled: Matrix, densities: Matrix, ridge: Vector, sizes: list[int]) -> Matrix:
    """Invert each fit's Gauss-Newton matrix at its first point, and pad it with zeros."""
    matrices = np.tile(np.eye(len(ridge)), (len(sizes), 1, 1))
    for matrix, density, size in zip(matrices, densities, sizes, strict=True):
        matrix[:size, :size] = gram(scaled[:size], density, ridge[:size])
    is_used = np.arange(len(ridge)) < np.array(sizes)[:, None]
    return np.linalg.inv(matrices) * is_used[:, :, None]
