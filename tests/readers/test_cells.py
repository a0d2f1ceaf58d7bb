"""Comments, quotes, marks for missing values, detection limits, and the parsing of numbers."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcsparse.errors import InputError
from dcsparse.readers import Feature, FileOptions, Schema, read_unlabelled
from dcsparse.readers.cells.collector import grid_of_rows
from dcsparse.readers.source import unpacking
from tests.readers.samples import ROWS, assert_clean, frame, read, said, text, write

CLEAN = text()
LINES = CLEAN.splitlines(keepends=True)


def inserted(*lines):
    return "".join([*LINES[:9], *(f"{line}\n" for line in lines), *LINES[9:]])


COMMENTED = {
    "more than the rows": "# wells a, b; c\n" * 300 + CLEAN,
    "another mark": "% by hand\n" * 40 + CLEAN,
    "as wide as the table": "#a,b,c,outcome\n#1,1,1,1\n" + CLEAN,
    "above a commented header": "# remark\n" * 50 + "# " + CLEAN,
    "among the rows": inserted("# second plate", "#third, and last"),
    "with a stray quote": inserted('# tubes,"5 inch'),
    "with as many commas": inserted("# one, two, three, four"),
    "padded by a spreadsheet": inserted("# second plate,,,"),
    "a row struck out": inserted("#" + LINES[3].strip()),
    "at the end": CLEAN + "# done, at 5\n",
    "between spaces": "# by a tool\n" + text(sep=" ") + "# a b c d e f\n",
}


@pytest.mark.parametrize("form", COMMENTED)
def test_comments_are_skipped_with_a_note(tmp_path, form):
    data = read(tmp_path, COMMENTED[form])
    assert_clean(data)
    assert said(data, "Skipped")


def test_a_comment_after_the_label_makes_no_class(tmp_path):
    assert_clean(read(tmp_path, CLEAN.replace("well\n", "well # checked twice\n", 2)))


def test_a_header_or_a_row_may_begin_with_the_mark(tmp_path):
    table = frame()
    table.insert(0, "#id", [f"#{k}" for k in range(ROWS)])
    assert_clean(read(tmp_path, text(table)))
    assert_clean(read(tmp_path, "# remark\n" + text(table) + "# the end\n"))
    assert_clean(read(tmp_path, "#" + text(frame().iloc[:, [3, 0, 1, 2]])))
    assert np.isnan(read(tmp_path, CLEAN.replace("0.126", "#N/A")).X[0, 0])
    wide = "name,s1,s2,s3\nage,1,2,4\n% fat,5,6,2\n# of visits,3,1,1\nbmi,7,7,1\noutcome,a,b,a\n"
    assert read(tmp_path, wide, transpose=True).X.shape == (3, 4)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("quoting", [csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
def test_single_quotes(tmp_path, separator, quoting):
    assert_clean(read(tmp_path, text(sep=separator, quotechar="'", quoting=quoting)))


def test_separators_and_apostrophes_in_single_quotes(tmp_path):
    wards = ["'east, upper'", "'St Mary''s, west'", "O'Neil", "'t Hart", "'it's'"]
    rows = (f"{wards[k % 5]},{k % 7},{'ab'[k % 2]}\n" for k in range(20))
    data = read(tmp_path, "ward,n,outcome\n" + "".join(rows))
    levels = ("'t Hart", "O'Neil", "St Mary's, west", "east, upper", "it's")
    assert data.schema.features[0].levels == levels


@pytest.mark.parametrize("mark", ["[Not Available]", "[not evaluated]", "(missing)", "'--", "."])
def test_marks_for_a_missing_value_or_label(tmp_path, mark):
    data = read(tmp_path, f"a,outcome\n{mark},x\n2,y\n3,{mark}\n5,x\n7,y\n")
    np.testing.assert_array_equal(data.X[:, 0], [np.nan, 2, 5, 7])
    assert data.y.tolist() == ["x", "y", "x", "y"]


def test_an_older_model_keeps_its_categories(tmp_path):
    features = (
        Feature("a", "[Unknown]", ("[Unknown]", "no", "yes")),
        Feature("'b'", "'x'", ("'w'", "'x'")),
    )
    path = write(tmp_path, "a,'b'\n[Unknown],'x'\nyes,'w'\n")
    assert read_unlabelled(path, Schema(features, "y"), FileOptions()).X.tolist() == [
        [1, 1],
        [0, 0],
    ]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("<0.5", 0.5), ("< 0.5", 0.5), ("≤0.5", 0.5), (">=1e3", 1000), ("<LOD", 0), ("BLQ", 0)],
)
def test_values_beyond_a_detection_limit(tmp_path, cell, value):
    data = read(tmp_path, f"a,outcome\n{cell},x\n2.5,y\n{cell},x\n5.1,y\n0.7,x\n")
    assert data.X[:, 0].tolist() == [value, 2.5, value, 5.1, 0.7]
    assert said(data, "2 values beyond a detection limit")
    new = read_unlabelled(write(tmp_path, f"a\n{cell}\n"), data.schema, FileOptions())
    assert new.X.tolist() == [[value]]


def test_a_detection_limit_follows_the_decimal_mark(tmp_path):
    assert read(tmp_path, "a;outcome\n<0,5;x\n2,5;y\n").X.tolist() == [[0.5], [2.5]]
    with pytest.raises(InputError, match="'<LOD', which would be read as 0"):
        read(tmp_path, "a,outcome\n<LOD,x\n-2.5,y\n1.5,y\n")


def test_bands_are_categories(tmp_path):
    data = read(tmp_path, text(frame().assign(age=["<30", "30-50", ">50"] * 8)))
    assert data.feature_names[-3:] == ("age=30-50", "age=<30", "age=>50")


NUMERALS = st.one_of(
    st.from_regex(r"-?(0|[1-9][0-9]{0,5})([.,][0-9]{1,7})?", fullmatch=True),
    st.from_regex(r"-?[1-9][.,][0-9]{1,6}[eE][+-][1-9][0-9]", fullmatch=True),
    st.from_regex(r"[0-9]{1,25}", fullmatch=True),
    st.text("0123456789+-.,eE", max_size=6),
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
)


@settings(max_examples=25)
@given(st.lists(NUMERALS.filter(lambda word: float_or_nan(word) != 0), min_size=1, max_size=30))
def test_cells_keep_their_value_and_their_text(words):
    cells = grid_of_rows([(1, words)]).cells[0]
    assert cells.spell() == words
    known = ~np.isnan(expected := np.array(list(map(float_or_nan, words))))
    np.testing.assert_array_equal(cells.floats()[known], expected[known])


def float_or_nan(word):
    try:
        return float(word)
    except ValueError:
        return np.nan


@pytest.mark.parametrize("chunk", [1, 7, 64])
def test_the_size_of_a_block_changes_nothing(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(unpacking, "CHUNK", chunk)
    table = frame().assign(
        note=[f"line\n{k}, end" if k % 5 else f"2024-1-{k}" for k in range(ROWS)]
    )
    content = text(table).replace("\n", "\r\r\n")
    assert_clean(read(tmp_path, content))
    with pytest.raises(InputError, match="Line 45, column 'größe'"):
        read(tmp_path, content + "tall,1,Paris,ill,\n")


def test_whole_numbers_beyond_a_limit_are_numbers_but_grades_are_not(tmp_path):
    table = frame().assign(load=["<20"] * 21 + [393, 45, 658], stage=["0", "1", "2", ">2"] * 6)
    data = read(tmp_path, text(table))
    assert data.X[:, 5].tolist() == [20] * 21 + [393, 45, 658]
    assert data.feature_names[-1] == "stage=>2"


@pytest.mark.parametrize("form", ["'{}", '="{}"', "{} # checked"])
def test_numbers_that_were_kept_as_text(tmp_path, form):
    assert_clean(read(tmp_path, text(frame().assign(income=frame().income.map(form.format)))))


def test_not_detected_is_refused_with_its_own_remedy(tmp_path):
    with pytest.raises(InputError, match=r"Line 2.*'N.D.'.*write that limit"):
        read(tmp_path, text(frame().assign(income=["N.D.", *frame().income[1:]])))


def test_files_joined_end_to_end(tmp_path):
    data = read(tmp_path, text(frame()[:10]) + text(frame()[10:]))
    assert_clean(data)
    assert said(data, "repeats of the header: line 12")


@pytest.mark.parametrize("label", ["not reported", "Refused", "-", "[Withheld]"])
def test_a_label_that_may_be_no_class_gets_a_note(tmp_path, label):
    data = read(tmp_path, text(frame().assign(outcome=[label] * 2 + [*frame().outcome[2:]])))
    assert said(data, f"Took {label!r} for a class")
