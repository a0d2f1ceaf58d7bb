"""The data, the clock and the printing that the benchmarks share."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from time import process_time
from typing import TypeVar

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.datasets.catalogue import CATALOGUE, PAPERS
from dcsparse.datasets.dataset import Dataset
from dcsparse.datasets.missing import completed
from dcsparse.datasets.named import data_folder, load_named
from dcsparse.datasets.simulation import Design
from dcsparse.errors import DataUnavailableError

LARGE = ("leukemia", "arcene", "breast", "adv")
SEVEN = ("ionosphere", "wpbc24", "wdbc", *LARGE)
STAND_IN = data_folder() / "gisette-stand-in" / "gisette_stand_in.npz"
T = TypeVar("T")


def datasets(names: Iterable[str], seed: int = 0) -> Iterator[Dataset]:
    """Those that can be had, with their missing values filled from the training rows."""
    for name in names:
        try:
            data = load_named(name, data_folder(), seed)
        except DataUnavailableError as error:
            print(f"Skipping {name}: {error}")
            continue
        X_train, X_test = completed(data.X_train, data.X_test)
        yield replace(data, X_train=X_train, X_test=X_test)


def suite(is_regression: bool, is_tuning: bool, seed: int = 0) -> Iterator[Dataset]:
    """Every second public dataset of one task. Constants were chosen on the tuning half alone."""
    others = (name for name in CATALOGUE if name not in (*PAPERS, "diabetes"))
    names = [name for name in others if CATALOGUE[name].is_regression == is_regression]
    return datasets(names[not is_tuning :: 2], seed)


def simulation(
    rows: int, columns: int, size: int, correlation: float, snr: float, seed: int
) -> tuple[Matrix, Vector, Indices]:
    """Gaussian columns correlated as ρ^|i−j|, a target from weights of ±1, and their places."""
    return Design(rows, columns, size, correlation, snr).draw(np.random.default_rng(seed))


def timed(action: Callable[..., T], *arguments: object) -> tuple[T, float]:
    """The result, and this process's CPU seconds."""
    began = process_time()
    result = action(*arguments)
    return result, process_time() - began


def quickest(action: Callable[..., T], *arguments: object, times: int = 3) -> tuple[T, float]:
    """The result, and the least CPU seconds of a few calls, which leaves out any loading."""
    return min((timed(action, *arguments) for _ in range(times)), key=lambda call: call[1])


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """A row of a Markdown table, with three significant digits."""
    texts = (
        (f"{cell:,.0f}" if cell >= 100 else f"{cell:.3g}") if isinstance(cell, float) else str(cell)
        for cell in cells
    )
    print(f"| {' | '.join(texts)} |", flush=True)
