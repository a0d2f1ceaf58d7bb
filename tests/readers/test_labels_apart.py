import numpy as np
import pandas as pd
import pytest
import rdata

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_labelled, read_unlabelled

ONES = "2 9 \n3\n\n2 3 9\n1 2 3 9\n"
LABELS = "1\n-1\n1\n-1\n1\n"


def read(folder, rows, labels=LABELS, test=None):
    (folder / "t.data").write_text(rows)
    (folder / "t.labels").write_text(labels)
    return read_labelled(folder / "t.data", FileOptions(labels=folder / "t.labels"), test)


def test_lines_of_indices_are_sparse_rows_of_ones(tmp_path):
    data = read(tmp_path, ONES)
    X = [[0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 0], [0, 1, 1, 1], [1, 1, 1, 1]]
    assert (data.feature_names, data.X.toarray().tolist()) == (("V1", "V2", "V3", "V9"), X)
    assert data.y.tolist() == LABELS.split()
    again = read_unlabelled(tmp_path / "t.data", data.schema, FileOptions())
    assert again.X.toarray().tolist() == X


def test_a_table_of_rising_numbers_is_still_a_table(tmp_path):
    assert read(tmp_path, "1 5 9\n2 7 8\n1 3 4\n2 5 6\n1 2 9\n").X[0].tolist() == [1, 5, 9]


def test_pairs_without_labels_take_them_from_a_file(tmp_path):
    data = read(tmp_path, "1:5 4:2 \n4:7\n1:1\n1:3\n", "class\na\nb\n?\na\n")
    assert (data.X.toarray().tolist(), data.y.tolist()) == ([[5, 2], [0, 7], [3, 0]], list("aba"))


@pytest.mark.parametrize(
    ("rows", "labels", "message"),
    [
        (ONES, "1\n-1\n1\n", "3 labels for 5 rows"),
        (ONES, "id,y\n1,a\n2,b\n3,a\n4,b\n5,a\n", "have no identifiers"),
        (ONES * 10 + "5 2\n", LABELS, "Line 51 does not list indices"),
        ("1 1:5\n-1 2:3\n", "1\n-1\n", "its label on each line"),
    ],
)
def test_sparse_rows_that_cannot_be_labelled_are_refused(rows, labels, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, rows, labels)


def test_labels_in_order_do_not_serve_a_sparse_test_file(tmp_path):
    with pytest.raises(InputError, match="To label two files"):
        read(tmp_path, ONES, test=tmp_path / "t.data")


def test_sparse_rows_without_labels_ask_for_them(tmp_path):
    (tmp_path / "t.data").write_text(ONES)
    with pytest.raises(InputError, match="give --labels a file"):
        read_labelled(tmp_path / "t.data", FileOptions())


def test_an_r_target_may_be_in_another_data_frame_with_the_same_rows(tmp_path):
    path, options = tmp_path / "t.rda", FileOptions("sugar", sheet="spectra")
    spectra = pd.DataFrame(np.random.default_rng(0).random((4, 2)), columns=["a", "b"])
    found = pd.DataFrame({"sugar": [1.5, 0.2, 7.0, 3.0], "salt": [2.0, 1.0, 4.0, 0.5]})
    spectra.index = found.index = pd.RangeIndex(1, 5)
    rdata.write_rda(path, {"spectra": spectra, "found": found})
    data = read_labelled(path, options, numeric=True)
    assert (data.feature_names, data.y.tolist()) == (("a", "b"), [1.5, 0.2, 7, 3])
    assert data.notes == ("Took 'sugar' from the data frame 'found'.",)
    rdata.write_rda(path, {"spectra": spectra, "found": found.sort_values("sugar")})
    with pytest.raises(InputError, match="no column 'sugar'"):
        read_labelled(path, options, numeric=True)
