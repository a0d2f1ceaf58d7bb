"""The CPU time of the whole default `dcsparse fit`, on datasets that are saved as CSV files.

Each command runs three times as a program, and the least time counts. Its yardstick is the fit of
a table of 20 rows, which is nearly all start-up.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.datasets import load_digits

from benchmarks.common import heading, row
from benchmarks.tables import cpu_seconds
from dcsparse import load_dataset
from dcsparse.arrays import Matrix, dense

CLASSES = "ionosphere wdbc leukemia adv"
NUMBERS = (
    "ames chemyield diabetes64 eyedata gasoline laozone nir pac permeability pollution riboflavin "
    "triazines"
)


def tables() -> Iterator[tuple[str, Matrix, np.ndarray]]:
    random = np.random.default_rng(0)
    yield "start-up", random.normal(size=(20, 2)), np.arange(20) % 2
    for name in f"{NUMBERS} {CLASSES}".split():
        yield name, *load_dataset(name).pooled
    yield "random numbers", random.normal(size=(100, 50_000)), np.arange(100) % 2
    yield "digits", *load_digits(return_X_y=True)


def main() -> None:
    heading("dcsparse fit", "table", "rows × columns", "options", "CPU seconds", "over start-up")
    yardstick = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, X, y in tables():
            table = pd.DataFrame(dense(X)).add_prefix("x").assign(y=y)
            table.to_csv(path, index=False, float_format="%.8g")
            # A target of few whole numbers is taken for classes, unless the loss is named.
            for options in ["", *["--loss squared"] * (name == "laozone")]:
                words = "-m", "dcsparse", "fit", str(path), "--target", "y", *options.split()
                seconds = min(cpu_seconds(*words) for _ in range(3))
                yardstick = yardstick or seconds
                shape = "{:,} × {:,}".format(*X.shape)
                row(name, shape, options, f"{seconds:.1f}", f"{seconds / yardstick:.1f}")


if __name__ == "__main__":
    main()
