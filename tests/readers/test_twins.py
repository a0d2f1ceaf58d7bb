"""A file to predict is read as its training file was, through the saved model."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

from dcsparse.arrays import dense
from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_unlabelled
from dcsparse.study import model_file
from dcsparse.study.model import Rule, SavedModel
from tests.readers.samples import frame, read, saved, text, write

ROWS = "".join(f"{k * k % 7},{k % 5}.5,{'xy'[k % 2]}\n" for k in range(12))
TWINS = {
    "decimal comma": ("a;outcome\n0,5;x\n2;y\n", {}, "a;b\n1,234;1\n", [[1.234]]),
    "thousands": ("a\toutcome\n1.200,5\tx\n2\ty\n", {}, "a\tb\n1.234\t1\n", [[1234]]),
    "no twin": ("a;outcome\n0,5;x\n2;y\n", {}, "a,b\n1.234,1\n", [[1.234]]),
    "--decimal": ('a,outcome\n"1,234",x\n2,y\n', {"decimal": "point"}, 'a\n"2,345"\n', [[2345]]),
    "--header": ("n,1\n400,outcome\n1,x\n3,y\n", {"header": 2}, "n,1\n400,7\n9,8\n", [[9]]),
    "--encoding": (
        "é,outcome\n1,x\n2,y\n".encode("cp850"),
        {"encoding": "cp850"},
        "é\n5\n".encode("cp850"),
        [[5]],
    ),
    "questions": ("a,b,outcome\nAge?,Pay?,Well?\n" + ROWS, {}, "a,b\nAge?,Pay?\n3,4\n", [[3, 4]]),
    "an annotation": (
        "gene,log2_ratio,S1,S2\ng,0.5,1,2\noutcome,,x,y\n",
        {"transpose": True},
        "gene,log2_ratio,S9\ng,0.5,7\n",
        [[7]],
    ),
    "samples named like annotations": (
        "gene,Start,Mid,End\ng,1,2,4\noutcome,x,y,x\n",
        {"transpose": True},
        "gene,Start,Mid,End\ng,7,8,9\n",
        [[7], [8], [9]],
    ),
}


def through_a_model_file(folder, schema):
    size = len(schema.features)
    rule = Rule(("x", "y"), np.ones((1, size)), np.zeros(1), np.zeros(size))
    model_file.save(SavedModel(schema, rule), folder / "model.json")
    return model_file.load(folder / "model.json").schema


@pytest.mark.parametrize("case", TWINS)
def test_a_twin(tmp_path, case):
    training, options, new, expected = TWINS[case]
    schema = through_a_model_file(tmp_path, read(tmp_path, training, **options).schema)
    data = read_unlabelled(write(tmp_path, new), schema, FileOptions(transpose=schema.transpose))
    assert data.X.tolist() == expected


def test_the_sheet_of_training_is_preferred(tmp_path):
    def save(file):
        with pd.ExcelWriter(file) as book:
            frame().to_excel(book, sheet_name="raw", index=False)
            frame()[6:18].to_excel(book, sheet_name="clean", index=False)

    schema = through_a_model_file(tmp_path, read(tmp_path, saved(save), sheet="clean").schema)
    assert len(read_unlabelled(write(tmp_path, saved(save)), schema, FileOptions()).X) == 12
    assert len(read_unlabelled(write(tmp_path, text()), schema, FileOptions()).X) == 24


@pytest.mark.parametrize("form", [np.array, csc_array])
def test_a_square_matrix_is_turned_as_its_twin_was(tmp_path, form):
    X = np.array([[1.5, 2], [4, 3], [0, 7], [9, 1]])
    data = read(tmp_path, saved(savemat, {"X": form(X.T), "outcome": [1, 2, 2, 1]}))
    schema = through_a_model_file(tmp_path, data.schema)
    options = FileOptions(transpose=schema.transpose)
    new = read_unlabelled(write(tmp_path, saved(savemat, {"X": form(X[:2].T)})), schema, options)
    assert dense(new.X).tolist() == X[:2].tolist()
    with pytest.raises(InputError, match="training file had 2"):
        read_unlabelled(write(tmp_path, saved(savemat, {"X": form(np.eye(3))})), schema, options)


@pytest.mark.parametrize(
    ("names", "odd"),
    [
        ("GC50,S1,S2,S3", "'GC50'"),
        ("T1,T2,N1,N2,q30", "'q30'"),
        ("T1,T2,N1,N2", None),
        ("Ann,Bo,Cy", None),
    ],
)
def test_a_sample_that_may_be_an_annotation_is_kept_and_named(tmp_path, names, odd):
    schema = read(tmp_path, "gene,S1,S2\ng,1,2\noutcome,x,y\n", transpose=True).schema
    new = write(tmp_path, f"gene,{names}\ng" + ",7" * len(names.split(",")) + "\n")
    data = read_unlabelled(new, schema, FileOptions(transpose=True))
    assert data.identifiers == ("sample", names.split(","))
    doubts = [note.split(".")[0] for note in data.notes if "unlike" in note]
    assert doubts == ([f"Named unlike the other samples: {odd}"] if odd else [])
