"""Files that R itself wrote, by saved_by_r/make.R."""

from pathlib import Path

import pytest

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, limits, read_labelled

FOLDER = Path(__file__).parent / "saved_by_r"


@pytest.mark.parametrize(
    ("name", "features"),
    [
        ("workspace.RData", ("a", "spectrum.a", "spectrum.b")),
        ("matrix.RData", ("a", "b")),
        ("haven.rds", ("a", "b")),
    ],
)
def test_the_data_are_found(name, features):
    data = read_labelled(FOLDER / name, FileOptions("outcome"))
    assert data.feature_names == features
    assert data.X[:, -2:].tolist() == [[1.5, 2], [4, 3], [0, 7], [9, 1]]
    assert data.y.tolist() == ["ill", "well", "well", "ill"]


def test_no_column_is_lost_to_another_of_its_name():
    with pytest.raises(InputError, match=r"same name.*make\.unique"):
        read_labelled(FOLDER / "same_names.rds", FileOptions("outcome"))


def test_cells_of_text_are_counted_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(limits, "TEXTS", 5)
    with pytest.raises(InputError, match="limit of 5 cells of text"):
        read_labelled(FOLDER / "haven.rds", FileOptions("outcome"))
