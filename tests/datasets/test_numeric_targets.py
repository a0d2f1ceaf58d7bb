from pathlib import Path

import numpy as np
import pytest

from dcsparse import load_dataset
from dcsparse.datasets.dataset import resplit
from dcsparse.datasets.openml_cache import write_cache
from dcsparse.errors import InputError
from dcsparse.experiment.config import FileEntry
from dcsparse.experiment.load.sources import load_source
from dcsparse.readers import FileOptions, read_labelled

Y = [(k * 7 % 30) / 4 - 2 for k in range(30)]


def write(path, targets, separator=","):
    rows = (f"s{k}{separator}{k * 5 % 7}{separator}{y}\n" for k, y in enumerate(targets))
    path.write_text(separator.join(["id", "x", "y\n"]) + "".join(rows))
    return path


def load(path, numeric=None, **options):
    entry = FileEntry(file=str(path), **{"target": "y", **options})
    return load_source("d", entry, Path(), path.parent, 0, numeric)


def targets(data):
    assert data.is_regression
    return sorted([*data.y_train, *data.y_test])


def test_a_numeric_target_is_unchanged_in_every_split(tmp_path):
    first = load_dataset(write(tmp_path / "t.csv", Y), target="y")
    second = resplit(first, 1, 0)
    assert targets(first) == targets(second) == sorted(Y)
    assert first.y_train.size == second.y_train.size == 20
    assert set(first.y_train) != set(second.y_train)


@pytest.mark.parametrize(
    ("values", "is_regression"),
    [
        ([k / 2 for k in range(21)] * 3, True),
        ([k / 2 for k in range(20)] * 3, False),
        (list(range(30)) * 2, False),
        (list(range(30)) + [0] * 29, True),
        (list(range(101)) * 3, True),
        ([0.5, 1.5] * 9, False),
    ],
)
def test_the_values_decide_the_task(values, is_regression, tmp_path):
    table = read_labelled(write(tmp_path / "t.csv", values), FileOptions("y"), numeric=None)
    assert table.is_regression == is_regression


def test_few_numbers_are_a_regression_if_asked(tmp_path):
    assert set(targets(load(write(tmp_path / "t.csv", [3, 8] * 6), True))) == {3, 8}


@pytest.mark.parametrize("values", [Y, [1, 2, 3] * 5])
def test_numbers_that_are_not_two_classes_are_refused_with_the_loss(values, tmp_path):
    with pytest.raises(InputError, match="`loss: squared`"):
        load(write(tmp_path / "t.csv", values), False)


@pytest.mark.parametrize(
    ("values", "numeric", "message"),
    [
        (["ill", "well"] * 6, True, "Line 2, column 'y', holds 'ill', but .* must be a number"),
        ([*Y, "high"], None, "Line 32, column 'y', holds 'high', but .* must be a number"),
        ([*Y, "inf"], True, "Line 32, column 'y', holds 'inf'"),
        ([2.5] * 12, True, "holds only 2.5"),
    ],
)
def test_a_target_that_cannot_be_regressed_is_refused(values, numeric, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "t.csv", values), numeric)


def test_a_target_is_spelt_as_a_feature_is(tmp_path):
    words = ["NA", "-", "-99", "(1,5)", "1.234,5", "<0,25", *(f"{y}".replace(".", ",") for y in Y)]
    data = load(write(tmp_path / "t.csv", words, ";"), missing=["-99"])
    assert targets(data) == sorted([-1.5, 1234.5, 0.25, *Y])
    assert "Left out 3 rows with no label: line 2, line 3, line 4." in data.notes


def test_a_test_file_has_numbers_of_its_own(tmp_path):
    test = write(tmp_path / "test.csv", [100, "?", 0.1])
    data = load(write(tmp_path / "t.csv", Y), test_file=str(test))
    assert (data.y_train.tolist(), data.y_test.tolist()) == (Y, [100, 0.1])


def test_the_numbers_may_be_in_a_file_of_labels(tmp_path):
    lines = [f"s{k};{str(y).replace('.', ',')}\n" for k, y in enumerate([-1.0, *Y[1:]])]
    (tmp_path / "l.csv").write_text("id;dose\n" + "".join(reversed(lines)))
    options = FileOptions("dose", labels=tmp_path / "l.csv", missing=("-2", "-1"))
    table = read_labelled(write(tmp_path / "t.csv", Y), options, numeric=None)
    assert table.y.tolist() == [y for y in Y[1:] if y != -1]


def test_a_sparse_file_may_have_a_numeric_target(tmp_path):
    (tmp_path / "t.svm").write_text("".join(f"{y} {1 + k % 3}:2\n" for k, y in enumerate(Y)))
    assert targets(load(tmp_path / "t.svm", target=None)) == sorted(Y)


def test_a_named_dataset_keeps_its_task(tmp_path):
    assert load_source("d", "diabetes", Path(), tmp_path, 0, False).is_regression
    assert not load_source("d", "wdbc", Path(), tmp_path, 0, True).is_regression


def test_an_openml_target_is_read_as_asked(tmp_path):
    for number, labels in enumerate([Y, ["a", "b"] * 15]):
        write_cache(number, tmp_path, np.ones((30, 1)), np.array(labels), ["x"], [])
    assert targets(load_dataset("openml:0", data_dir=tmp_path)) == sorted(Y)
    with pytest.raises(InputError, match="`loss: squared`"):
        load_source("d", "openml:0", Path(), tmp_path, 0, False)
    with pytest.raises(InputError, match="holds classes"):
        load_source("d", "openml:1", Path(), tmp_path, 0, True)
