"""One clean table, and ways to write and read it."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from dcsparse.readers import FileOptions, read_labelled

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


def saved(save, *arguments, **how):
    """The bytes that a function writes to the file which is its first argument."""
    file = BytesIO()
    save(file, *arguments, **how)
    return file.getvalue()


def zipped(members):
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()
