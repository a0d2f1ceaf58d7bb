"""Files that invite a wrong reading, each beside its converse."""

from io import BytesIO
from itertools import product

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt
from openpyxl import Workbook

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_labelled, read_unlabelled
from tests.readers.samples import read, said, saved, text, write

ROWS = 24
VALUES = np.random.default_rng(0).random((ROWS, 16)).round(4)
LABELS = {
    "sorted": ["tumour"] * 12 + ["no tumour"] * 12,
    "mixed": ["no tumour", "tumour", "no tumour"] * 8,
    "first": ["tumour"] + ["cyst", "clear"] * 11 + ["cyst"],
    "last": ["cyst", "clear"] * 11 + ["cyst", "tumour"],
}
OTHERS = {
    "numbers": {"size": VALUES[:, 0], "mass": VALUES[:, 1]},
    "text": {"side": ["left", "left", "right"] * 8},
    "numbered": {"1": [2, 1, 3, 3] * 6, "2": [1, 3, 2] * 8},
    "ticks": {"pain": ["pain", "pain", "", "pain"] * 6},
}


def table(others="numbers", labels="mixed"):
    return pd.DataFrame({**OTHERS[others], "tumour": LABELS[labels]})


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("title", ["", "tumour\n"])
@pytest.mark.parametrize(
    ("others", "labels"),
    [*product(OTHERS, ["sorted", "mixed"]), *product(["numbers", "text"], ["first", "last"])],
)
def test_a_label_may_be_spelt_like_its_column(tmp_path, others, labels, title):
    data = read(tmp_path, title + text(table(others, labels)), "tumour")
    assert data.y.tolist() == LABELS[labels]
    assert {feature.column for feature in data.schema.features} == set(OTHERS[others])
    assert said(data, "Skipped") == bool(title)


@pytest.mark.parametrize("others", ["numbers", "text"])
def test_such_a_label_under_other_headers(tmp_path, others):
    content = text(table(others))
    assert read(tmp_path, content, "-1").y.tolist() == LABELS["mixed"]
    assert read(tmp_path, "# " + text(table(others, "last")), "tumour").y.tolist() == LABELS["last"]
    twice = read(tmp_path, content + content, "tumour")
    assert twice.y.tolist() == 2 * LABELS["mixed"] and said(twice, "repeats of the header: line 26")
    book = saved(table(others).to_excel, startrow=2, startcol=1, index=False)
    assert read(tmp_path, book, "tumour").y.tolist() == LABELS["mixed"]


@pytest.mark.parametrize("labels", ["sorted", "last"])
@pytest.mark.parametrize("others", ["numbers", "text"])
def test_a_label_is_not_taken_for_a_column_that_is_absent(tmp_path, others, labels):
    content = text(table(others, labels).rename(columns={"tumour": "finding"}))
    with pytest.raises(InputError, match=r"no column 'tumour'.*finding"):
        read(tmp_path, content, "tumour")


def test_a_category_may_be_spelt_like_a_feature_in_a_file_to_predict(tmp_path):
    named = table().assign(outcome=["a", "b"] * 12)
    visits = named.assign(tumour=["V1", "V2", "V3"] * 8)
    for content in (text(named), text(visits, header=False)):
        data = read(tmp_path, content, "-1")
        again = read_unlabelled(tmp_path / "data.csv", data.schema, FileOptions())
        assert len(again.X) == ROWS and np.array_equal(again.X, data.X)


@pytest.mark.parametrize("columns", [["tumour"], ["id", "tumour"]])
def test_such_a_label_in_a_file_of_labels(tmp_path, columns):
    whole = table().assign(id=[f"P{k}" for k in range(ROWS)])
    labels = write(tmp_path, text(whole[columns]), "labels.csv")
    data = read(tmp_path, text(whole[["id", "size"]]), "tumour", labels=labels)
    assert (data.schema.target, data.y.tolist()) == ("tumour", LABELS["mixed"])


@pytest.mark.parametrize(
    ("names", "values"),
    [
        (range(400, 420, 5), VALUES),
        (range(2024, 2018, -1), (VALUES * 5000).round()),
        (range(400, 420, 5), VALUES.cumsum(axis=1)),
        ([101.07, 133.1, 180.06, 255.23], VALUES),
        ((100 + 90 * VALUES[0].cumsum()).round(2), VALUES * 2000),
    ],
    ids=["wavelengths", "years", "rising rows", "masses", "masses among the values"],
)
@pytest.mark.parametrize("heading", [[], [0]])
def test_a_series_of_numbers_is_a_header(tmp_path, names, values, heading):
    X = values[:, : len(names)]
    rows = [[*row, k % 2][: len(names) + len(heading)] for k, row in enumerate(X)]
    labels = None if heading else write(tmp_path, "y\n" + "0\n1\n" * 12, "labels.csv")
    data = read(tmp_path, lines([*names, *heading], *rows), "-1", labels=labels)
    assert data.feature_names == tuple(map(str, names)) and said(data, "--header 0")
    np.testing.assert_array_equal(data.X, X)
    again = read_unlabelled(tmp_path / "data.csv", data.schema, FileOptions())
    assert np.array_equal(again.X, X) and not again.notes


@pytest.mark.parametrize(
    "X",
    [
        VALUES.cumsum(axis=1),
        (np.arange(ROWS)[:, None] * 7 % 11 + np.arange(6)),
        np.vstack([np.arange(1, 17), VALUES.argsort()[1:] + 1]),
        np.vstack([[5, 6, 8, 9], VALUES[1:, :4]]),
    ],
    ids=["rising", "counting", "ranks", "largest first"],
)
def test_a_file_with_no_header_keeps_its_first_row(tmp_path, X):
    content = lines(*([*row, "ab"[k % 2]] for k, row in enumerate(X)))
    assert len(read(tmp_path, content, "-1").y) == ROWS


def test_a_lone_word_heads_numbers_only_if_these_are_in_order(tmp_path):
    rows = [[*row, "ab"[k % 2]] for k, row in enumerate(VALUES[:, :3])]
    assert read(tmp_path, lines([0.2, 0.5, 0.6, "c"], *rows), "-1").schema.target == "c"
    assert read(tmp_path, lines([0.5, 0.2, 0.6, "c"], *rows), "-1").y[0] == "c"


def test_one_label_too_few_points_to_the_header(tmp_path):
    labels = write(tmp_path, "y\n" + "0\n1\n" * 12, "labels.csv")
    with pytest.raises(InputError, match=r"24 labels for 25 rows.*--header"):
        read(tmp_path, lines([0.5, 0.25], *VALUES[:, :2]), "y", labels=labels)


ARFF = """@Relation r % made up
@ATTRIBUTE size NUMERIC% in cm, {roughly}
@attribute note {'5%, or so' "it's" plain} % not {these}
@attribute class {a,b}
@DATA % it's here
"""


@pytest.mark.parametrize(
    "rows",
    [
        "1.5,'5%, or so',a%x\n0,\"it's\",'b' % it's, so\n2,plain,a,% 3\n",
        "1.5\t'5%, or so'\ta\n0  'it\\'s' b\n2,\tplain,a, {1}\n",
        '{0 1.5} % {x}\n{1 "it\'s"\t2 b}%\n{0 2, 1 plain}, {1.0}\n',
    ],
    ids=["comments", "separators", "sparse"],
)
def test_arff_is_split_as_weka_does(tmp_path, rows):
    data = read(tmp_path, ARFF + 2 * rows, None)
    assert data.feature_names == ("size", "note=5%, or so", "note=it's", "note=plain")
    assert data.X.tolist() == 2 * [[1.5, 1, 0, 0], [0, 0, 1, 0], [2, 0, 0, 1]]
    assert data.y.tolist() == list("abaaba") and not said(data, "declares")


def arff(attributes, rows, more=""):
    return "".join(f"@attribute {one}\n" for one in attributes) + f"{more}@data\n{rows}"


def test_arff_may_be_laxer_than_weka_allows(tmp_path):
    attributes = ["fat% real", "town {Le Mans, L'Aquila}", "dose {5%,10%}"]
    data = read(
        tmp_path, arff(attributes, 2 * "2%,Le Mans,5%\n,L'Aquila,10% % x\n1,Ulm,5%\n"), None
    )
    assert data.feature_names == ("fat%", "town=L'Aquila", "town=Le Mans", "town=Ulm")
    np.testing.assert_array_equal(data.X[:, 0], 2 * [0.02, np.nan, 1])
    assert data.y.tolist() == 2 * ["5%", "10%", "5%"] and said(data, "'Ulm' in line 7")


@pytest.mark.parametrize(
    ("row", "message"),
    [("1,plain,a {2}", "weight 2"), ("1,plain % x, a", "2 values"), ("{0 1, 2 b", "does not end")],
)
def test_arff_rows_that_are_refused(tmp_path, row, message):
    with pytest.raises(InputError, match=f"Line 6 .*{message}"):
        read(tmp_path, ARFF + row, None)


def test_arff_strings_and_dates_are_no_numbers(tmp_path):
    rows = lines(*([k * 37 % 101, 2001 + k % 5, x, k % 2] for k, x in enumerate(VALUES[:, 0])))
    data = read(tmp_path, arff(["vial STRING", "y date yyyy", "x real", "c {0,1}"], rows), None)
    assert data.feature_names == ("x",) and said(data, "'vial'") and said(data, "'y'")


def test_only_the_attribute_that_declares_a_word_has_it_as_a_value(tmp_path):
    attributes = ["x real", "u {p,q}", "v {'?',NA}", "c {EU,NA}"]
    content = arff(attributes, "NA,NA,NA,NA\n1,p,'?',EU\n2,q,?,EU\n3,q,NA,?\n")
    data = read(tmp_path, content, None)
    np.testing.assert_array_equal(data.X, [[np.nan, np.nan, 1], [1, 0, 0], [2, 1, np.nan]])
    assert data.y.tolist() == ["NA", "EU", "EU"] and not said(data, "declares")


@pytest.mark.parametrize("form", ["arff", "parquet", "rds", "sav", "dta"])
def test_a_declared_category_is_missing_only_if_asked(tmp_path, form):
    path, regions = tmp_path / f"data.{form}", ["AS", "EU", "NA"]
    codes = pd.DataFrame({"born": [1, 2, 3, 3] * 3, "lives": [1, 2, 3] * 4})
    factors = codes.map(lambda code: regions[code - 1]).astype("category")
    if form == "arff":
        path.write_text(arff([f"{c} {{AS,EU,NA}}" for c in codes], text(factors, header=False)))
    elif form == "parquet":
        factors.to_parquet(path)
    elif form == "rds":
        rdata.write_rds(path, factors)
    else:
        labels = {name: dict(enumerate(regions, 1)) for name in codes}
        getattr(pyreadstat, f"write_{form}")(codes, str(path), variable_value_labels=labels)
    data = read_labelled(path, FileOptions("lives"))
    assert data.y.tolist() == regions * 4 and data.X[:, 2].tolist() == [0, 0, 1, 1] * 3
    asked = read_labelled(path, FileOptions("lives", missing=("NA",)))
    assert asked.y.tolist() == regions[:2] * 4 and asked.feature_names == ("born=EU",)


def keel(lists):
    attributes = ["u real[0.0,9.5]", "kind{a, b}", "v integer [1, 9]", "w real [0, 1]"]
    return arff(attributes, "1.5, a, 4, 0.5\n<null>, b, 2, 0.25\n3.5, a, 7, 0.75\n", lists)


@pytest.mark.parametrize(
    "lists", ["@inputs u, v, w\n@outputs kind\n", "@OUTPUT Kind\n", "@input u,v,w\n"]
)
def test_keel_names_its_target(tmp_path, lists):
    data = read(tmp_path, keel(lists), None)
    np.testing.assert_array_equal(data.X, [[1.5, 4, 0.5], [np.nan, 2, 0.25], [3.5, 7, 0.75]])
    assert data.y.tolist() == list("aba") and not said(data, "@inputs")


def test_keel_features_are_its_inputs(tmp_path):
    content = keel("@inputs u, w\n@outputs kind\n")
    data = read(tmp_path, content, None)
    assert data.feature_names == ("u", "w") and said(data, "@inputs line omits 'v'")
    assert read(tmp_path, content, None, keep=("v",)).feature_names == ("u", "v", "w")
    with pytest.raises(InputError, match=r"Line 5 lists 'knd'.*'kind'"):
        read(tmp_path, keel("@outputs knd\n"), None)
    with pytest.raises(InputError, match="--target"):
        read(tmp_path, keel("@outputs kind, v\n"), None)


def workbook(form, state, sheets):
    """Save the sheets, of which the first is hidden (1) or very hidden (2)."""
    book, file = xlwt.Workbook() if form == "xls" else Workbook(write_only=True), BytesIO()
    for place, (title, frame) in enumerate(sheets.items()):
        rows = [list(frame), *frame.to_numpy().tolist()]
        if form == "xls":
            sheet = book.add_sheet(title)
            sheet.visibility = 0 if place else state
            for i, j in np.ndindex(len(rows), len(rows[0])):
                sheet.write(i, j, rows[i][j])
        else:
            sheet = book.create_sheet(title)
            sheet.sheet_state = ("visible", "hidden", "veryHidden")[0 if place else state]
            for row in rows:
                sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("state", [1, 2])
@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_a_hidden_sheet_is_read_only_if_named_or_needed(tmp_path, form, state):
    content = workbook(form, state, {"old": table()[:12].assign(c=[0, 1] * 6), "new": table()})
    data = read(tmp_path, content, "tumour")
    assert len(data.y) == ROWS and said(data, "not 'old' (hidden)")
    assert len(read(tmp_path, content, "tumour", sheet="old").y) == 12
    assert said(read(tmp_path, content, "c"), "Read the sheet 'old' (hidden)")
