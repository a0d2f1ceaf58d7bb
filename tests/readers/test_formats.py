"""The formats beside text tables, and real files."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_labelled
from tests.readers.samples import assert_clean, frame, read, said, write

ARFF = """% a comment
@RELATION r
@attribute 'the size' real
@attribute colour {red, 'pale, blue', green}
@attribute class {0,1}
@data
"""


def test_a_workbook_is_read_from_the_sheet_with_the_target(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"about": ["a study"]}).to_excel(book, sheet_name="notes")
        frame().to_excel(book, sheet_name="all", startrow=2, startcol=1, index=False)
        frame()[6:18].to_excel(book, sheet_name="some", index=False)
    data = read_labelled(path, FileOptions("outcome"))
    assert_clean(data)
    assert said(data, "--sheet")
    assert len(read_labelled(path, FileOptions("outcome", sheet="Some")).y) == 12
    with pytest.raises(InputError, match="no sheet 'al'; did you mean 'all'"):
        read_labelled(path, FileOptions("outcome", sheet="al"))


def test_parquet(tmp_path):
    table = frame().astype({"city": "category"}).assign(lists=[[1]] * 24)
    table.index = [f"r{k}" for k in range(24)]
    data = read(tmp_path, table.to_parquet())
    assert_clean(data)
    assert said(data, "'lists'")


def test_parquet_keeps_every_digit(tmp_path):
    values = np.random.default_rng(0).normal(size=24) * np.logspace(-20, 20, 24)
    values[3] = np.nan
    data = read(tmp_path, frame().assign(income=values).to_parquet())
    np.testing.assert_array_equal(data.X[:, 1], values)


@pytest.mark.parametrize(
    "rows",
    [
        "1.5,red,0\n?, 'pale, blue' ,1\n% more\n0,red,1\n",
        "{0 1.5}\n{0 ?, 1 'pale, blue', 2 1}\n{2 1}\n",
    ],
)
def test_arff_dense_and_sparse(tmp_path, rows):
    data = read(tmp_path, gzip.compress((ARFF + rows).encode()), None)
    assert data.feature_names == ("the size", "colour=red")
    np.testing.assert_array_equal(data.X, [[1.5, 1], [np.nan, 0], [0, 1]])
    assert data.y.tolist() == ["0", "1", "1"]


def test_svmlight_matches_a_test_file_by_index(tmp_path):
    train = write(tmp_path, "# made by hand\n-1\n+1 qid:3 2:0.5 900000:2 # why\n-1 2:1\n")
    test = write(tmp_path, "1 1:7 900000:3\n", "test.svm")
    data = read_labelled(train, FileOptions(), test)
    assert sparse.issparse(data.X)
    assert data.feature_names == ("V2", "V900000")
    assert data.X.toarray().tolist() == [[0, 0], [0.5, 2], [1, 0]]
    assert (data.X_test.toarray().tolist(), data.y_test.tolist()) == ([[0, 3]], ["+1"])


def test_svmlight_row_numbers_are_left_out(tmp_path):
    content = "".join(f"{k // 6} 1:{k} 2:{k % 3}\n" for k in range(12))
    assert read(tmp_path, content).feature_names == ("V2",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 1:2\n0 1000000000000:1\n", "Line 2 has the index 1000000000000"),
        ("1 1:2\n0 1:x\n", "Line 2 has '1:x'"),
        ("1 1:2 1:3\n", "Line 1: '1:3' repeats"),
        (ARFF + "1,red\n", "Line 7 has 2 values"),
        (ARFF + "{9 1}\n", "Line 7 has '9 1'"),
        (ARFF + "{0 1}, {5}\n", "Line 7"),
        (ARFF.replace("@data", ""), "no @data"),
    ],
    ids=range(7),
)
def test_faults_name_their_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_svmlight_rows_of_unknown_class_are_left_out(tmp_path):
    data = read(tmp_path, "+1 1:2\n0 1:4\n-1 1:3\n", None)
    assert (data.X.toarray().tolist(), data.y.tolist()) == ([[2], [3]], ["+1", "-1"])
    assert said(read(tmp_path, "1 1:2\n0 1:4\n-1 1:3\n", None), "--missing 0")


@pytest.mark.parametrize(
    ("name", "target", "shape"),
    [
        ("adv/ad.data", "1559", (3279, 1558)),
        ("wdbc/wdbc.data", "2", (569, 30)),
        ("openml/openml_59_ionosphere.arff", "class", (351, 34)),
        ("openml/openml_1510_wdbc.arff", "class", (569, 30)),
    ],
)
def test_real_files(data_dir, name, target, shape):
    assert read_labelled(data_dir / name, FileOptions(target)).X.shape == shape


def test_messages_lead_to_the_options_for_leukemia(data_dir):
    folder = data_dir / "leukemia"
    train, test = (folder / f"data_set_ALL_AML_{part}.csv" for part in ("train", "independent"))
    with pytest.raises(InputError, match="--labels"):
        read_labelled(train, FileOptions("cancer"))
    with pytest.raises(InputError, match="--transpose"):
        read_labelled(train, FileOptions("cancer", labels=folder / "actual.csv"))
    options = FileOptions("cancer", transpose=True, labels=folder / "actual.csv")
    data = read_labelled(train, options, test)
    assert (data.X.shape, data.X_test.shape) == ((38, 7129), (34, 7129))
    assert ((data.y == "AML").sum(), (data.y_test == "AML").sum()) == (11, 14)
