"""One clean table, and ways to write and read it."""

import numpy as np
import pandas as pd

from dcsparse.datasets.files import FileOptions, read_labelled

ROWS = 24
NAMES = ("größe", "income", "city=Köln", "city=Paris", "city=São Paulo")


def frame():
    random = np.random.default_rng(0)
    ill = np.arange(ROWS) >= ROWS // 2
    return pd.DataFrame(
        {
            "größe": (random.normal(size=ROWS) + 2 * ill).round(3),
            "income": random.normal(5000, 900, ROWS).round(2),
            "city": np.resize(["Köln", "Paris", "São Paulo"], ROWS),
            "outcome": np.where(ill, "ill", "well"),
        }
    )


def text(table=None, **how):
    table = frame() if table is None else table
    return table.to_csv(**{"index": False, "lineterminator": "\n", **how})


def write(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, target="outcome", **options):
    return read_labelled(write(folder, content), FileOptions(target, **options))


def assert_clean(data):
    clean = frame()
    expected = pd.get_dummies(clean.drop(columns="outcome")).to_numpy(float)
    assert data.feature_names == NAMES
    np.testing.assert_array_equal(data.X, expected)
    assert data.y.tolist() == clean.outcome.tolist()


def said(data, words):
    return any(words in note for note in data.notes)
