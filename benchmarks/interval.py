"""How often the 95% intervals of `dcsparse fit` and `evaluate` hold the saved model's true figures.

The tables are simulated. Each column is standard normal, and only the first three tell of the
target. A model's true figures are those on 50,000 fresh rows. `evaluate` gets a second table of
the first one's size.
"""

import argparse
from dataclasses import dataclass

import numpy as np

from benchmarks.common import heading, row
from dcsparse.arrays import Indices, Matrix
from dcsparse.readers import Feature, Labelled, Schema
from dcsparse.study.fitting import fit_table
from dcsparse.study.intervals import Estimate
from dcsparse.study.metrics import held_out
from dcsparse.study.options import FitOptions
from dcsparse.study.scorecard import Scorecard

TELLING, FRESH = 3, 50_000


@dataclass(frozen=True)
class Kind:
    """A design. `signal` shifts the second class, or is each true weight of a regression."""

    name: str
    rows: int
    columns: int
    signal: float
    share: float | None = 0.5  # of the second class; a regression has none
    freedom: float = 1000  # of a regression's noise, which has Student's distribution

    def draw(self, rows: int, columns: Indices, seed: list[int]) -> tuple[Matrix, np.ndarray]:
        random = np.random.default_rng(seed)
        drawn = np.union1d(columns, np.arange(TELLING))
        X, effects = random.normal(size=(rows, drawn.size)), self.signal * (drawn < TELLING)
        if self.share is None:
            y = X @ effects + random.standard_t(self.freedom, rows)
        else:
            y = 1 * (np.arange(rows) < round(self.share * rows))
            X, y = X + y[:, None] * effects, y.astype(str)
        return X[:, np.searchsorted(drawn, columns)], y


CLASSES = (
    Kind("noise", 30, 100, 0.0),
    Kind("weak signal", 60, 500, 0.9),
    Kind("rare class", 100, 30, 1.0, 0.15),
    Kind("clear signal", 200, 20, 1.2),
)
NUMBERS = (
    Kind("noise", 30, 100, 0.0, None),
    Kind("weak signal", 60, 500, 0.6, None),
    Kind("long tails", 100, 30, 1.0, None, 3),
    Kind("clear signal", 200, 20, 1.0, None),
)
PREDICTIVE = ("positive predictive value", "negative predictive value")
ERRORS = ("Brier score", "RMSE")
STUDIES = {
    "The hinge": (FitOptions(), CLASSES, ("balanced accuracy", "AUC", "sensitivity", *PREDICTIVE)),
    "--sensitivity 0.9": (FitOptions(sensitivity=0.9), CLASSES, ("sensitivity",)),
    "--loss logistic": (FitOptions(loss="logistic"), CLASSES, ("Brier score",)),
    "--loss squared": (FitOptions(loss="squared"), NUMBERS, ("R²", "RMSE")),
}


def trial(kind: Kind, options: FitOptions, seed: int) -> list[dict[str, Estimate]]:
    """Give the true figures, those of `fit`, and those of `evaluate`."""
    schema = Schema(tuple(Feature(f"x{j}") for j in range(kind.columns)), "y")
    X, y = kind.draw(kind.rows, np.arange(kind.columns), [seed, 0])
    fit = fit_table(Labelled(X, y, schema, ()), options)
    assert fit.scorecard
    rule = fit.model.rule

    def tested(rows: int, stream: int) -> Scorecard:
        X, y = kind.draw(rows, fit.support, [seed, stream])
        return Scorecard.of([held_out(rule, X, y, np.arange(rows), rule.classes)], y, None)

    return [card.figures for card in (tested(FRESH, 1), fit.scorecard, tested(kind.rows, 2))]


def report(kind: Kind, name: str, trials: list[list[dict[str, Estimate]]]) -> None:
    """Print a figure's means, and count the tables in which its intervals hold, or flatter."""
    cards = [cards for cards in trials if all(name in card for card in cards)]
    values, low, high = np.array([[card[name] for card in one] for one in cards]).T
    true = values[0]
    holds, flatters = (low <= true) & (true <= high), true > high if name in ERRORS else true < low
    counts = (f"{holds[k].sum()} ({flatters[k].sum()})" for k in (1, 2))
    row(name, kind.name, f"{true.mean():.3f}", f"{values[1].mean():.3f}", true.size, *counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=100, help="of each kind")
    parser.add_argument("--seed", type=int, default=1000, help="of the first table")
    given = parser.parse_args()
    seeds = range(given.seed, given.seed + given.tables)
    counts = (f"{command}: holds the truth (flatters)" for command in ("fit", "evaluate"))
    headings = ("figure", "kind", "true", "printed by fit", "tables", *counts)
    for title, (options, kinds, names) in STUDIES.items():
        heading(title, *headings)
        for kind in kinds:
            trials = [trial(kind, options, seed) for seed in seeds]
            for name in names:
                report(kind, name, trials)


if __name__ == "__main__":
    main()
