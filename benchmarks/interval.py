"""How often the 95% interval of `dcsparse fit` holds the saved model's true balanced accuracy.

The tables are simulated. Each column is standard normal, and the first three are shifted in the
second class, so the true accuracy of any linear model can be written down.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from benchmarks.common import heading, row
from dcsparse.readers import Feature, Labelled, Schema
from dcsparse.study.fitting import fit_table
from dcsparse.study.procedure import Procedure

SHIFTED = 3


@dataclass(frozen=True)
class Kind:
    name: str
    class_sizes: tuple[int, int]
    columns: int
    shift: float


KINDS = (
    Kind("noise", (15, 15), 100, 0.0),
    Kind("weak signal", (30, 30), 500, 0.9),
    Kind("rare class", (85, 15), 30, 1.0),
    Kind("clear signal", (100, 100), 20, 1.2),
)


def trial(kind: Kind, seed: int) -> tuple[float, float, float, float]:
    """Give the true balanced accuracy, the printed one, and the ends of its interval."""
    y, mean = np.repeat([0, 1], kind.class_sizes), kind.shift * (np.arange(kind.columns) < SHIFTED)
    X = np.random.default_rng(seed).normal(size=(y.size, kind.columns)) + y[:, None] * mean
    schema = Schema(tuple(Feature(f"x{j}") for j in range(kind.columns)), "y")
    fit = fit_table(Labelled(X, y.astype(str), schema, ()), Procedure.of(None, None, None))
    assert fit.assessment
    (weights,), (intercept,) = fit.model.rule.weights, fit.model.rule.intercepts
    margins = np.array([-intercept, weights @ mean[fit.support] + intercept])
    held = fit.assessment.held_out
    return ndtr(margins / np.linalg.norm(weights)).mean(), held.balanced_accuracy, *held.interval


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=50, help="of each kind")
    tables = parser.parse_args().tables
    figures = ("true", "printed", "least", "most", "width", "interval holds the truth")
    heading("Balanced accuracy in %", "kind", "class sizes", "columns", *figures)
    for kind in KINDS:
        true, printed, low, high = 100 * np.array([trial(kind, n) for n in range(tables)]).T
        held = f"{((low <= true) & (true <= high)).sum()} of {tables}"
        means = (true.mean(), printed.mean(), printed.min(), printed.max(), (high - low).mean())
        row(kind.name, kind.class_sizes, kind.columns, *means, held)


if __name__ == "__main__":
    main()
