"""Make a dataset's rows of what the readers found in a file."""

from typing import TYPE_CHECKING

import numpy as np

from dcsparse.datasets.dataset import Rows, signs, stacked

if TYPE_CHECKING:
    from dcsparse.readers import Labelled


def rows_of(name: str, table: "Labelled") -> Rows:
    """Put the test rows, if there are any, below the others, and encode two classes as ±1."""
    X, y, n_train = table.X, table.y, None
    if table.X_test is not None and table.y_test is not None:
        X, y, n_train = stacked(X, table.X_test), np.concatenate([y, table.y_test]), y.size
    y = y if table.is_regression else signs(name, y)
    return Rows(X, y, table.feature_names, n_train, table.notes, table.is_regression)
