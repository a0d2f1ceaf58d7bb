"""Datasets with a known truth: correlated Gaussian columns, of which a few make the target."""

import zlib
from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.datasets.dataset import Dataset, Rows, split
from dcsparse.errors import InputError

TEST_ROWS = 1000
MOST_VALUES = 500_000_000  # 4 GB


@dataclass(frozen=True)
class Design:
    """The linear model y = Xβ + noise.

    Attributes
    ----------
    rows, features : The shape of X.
    nonzero : The number of true features. They are evenly spaced, with weights of ±1.
    correlation : ρ. The columns i and j have the correlation ρ^|i−j|.
    snr : The variance of Xβ over that of the noise.
    """

    rows: int
    features: int
    nonzero: int
    correlation: float
    snr: float

    def draw(self, rng: np.random.Generator) -> tuple[Matrix, Vector, Indices]:
        """Draw X and y, and give the positions of the true features."""
        X, rho = np.asfortranarray(rng.normal(size=(self.rows, self.features))), self.correlation
        for j in range(1, self.features):
            X[:, j] = rho * X[:, j - 1] + (1 - rho**2) ** 0.5 * X[:, j]
        truth = np.linspace(0, self.features - 1, self.nonzero).round().astype(np.intp)
        signal = X[:, truth] @ rng.choice([-1.0, 1.0], self.nonzero)
        return X, signal + rng.normal(size=self.rows) * (signal.var() / self.snr) ** 0.5, truth


def simulated(
    name: str, design: Design, is_regression: bool, seed: int, repeat: int = 0
) -> Dataset:
    """Draw one repeat's training rows and fresh test rows. A class is the sign of the target."""
    _require_possible(name, design)
    # Designs are drawn independently, since the tests over datasets assume that.
    rng = np.random.default_rng((seed, repeat, zlib.crc32(repr(astuple(design)).encode())))
    X, y, truth = replace(design, rows=design.rows + TEST_ROWS).draw(rng)
    if not is_regression:
        y = np.where(y > 0, 1.0, -1.0)
        if not np.ptp(y[: design.rows]):
            raise InputError(f"The simulation {name} drew rows of one class only; give it more.")
    names = tuple(f"V{j + 1}" for j in range(design.features))
    rows = Rows(X, y, names, design.rows, is_regression=is_regression, truth=truth)
    return replace(split(name, rows, seed), redraw=partial(simulated, name, design, is_regression))


def _require_possible(name: str, design: Design) -> None:
    if design.nonzero > design.features:
        raise InputError(
            f"The simulation {name} has {design.features:,} features, so {design.nonzero:,} cannot "
            "be true; lower nonzero."
        )
    if (values := (design.rows + TEST_ROWS) * design.features) > MOST_VALUES:
        raise InputError(
            f"With its {TEST_ROWS:,} test rows, the simulation {name} has {values:,} values, and "
            f"the limit is {MOST_VALUES:,}; lower rows or features."
        )
