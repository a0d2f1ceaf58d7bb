"""Tell the user which missing values were filled."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix
from dcsparse.readers import Feature, listing, quote
from dcsparse.text import counted


def missing_value_notes(X: Matrix, features: Sequence[Feature]) -> list[str]:
    """Write a note about the missing values, if there are any."""
    if sparse.issparse(X):
        gaps = np.bincount(X.indices[np.isnan(X.data)], minlength=X.shape[1])
    else:
        gaps = np.isnan(X).sum(axis=0)
    # A category's indicators all miss the same cells.
    columns = {features[j].column: int(gaps[j]) for j in np.flatnonzero(gaps).tolist()}
    if not columns:
        return []
    where = listing(f"{quote(name)} ({cells:,})" for name, cells in columns.items())
    total = counted(sum(columns.values()), "missing value")
    return [f"Filled {total} with the median of the training rows: {where}."]
