"""Which columns become features, and reading a second file by the first."""

import numpy as np
import pytest

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_labelled, read_unlabelled
from tests.readers.samples import ROWS, assert_clean, frame, read, said, text, write

SHUFFLED = np.random.default_rng(1).permutation(ROWS)
IDENTIFIERS = [
    ("n", np.arange(1, ROWS + 1)),
    ("n", np.arange(ROWS)[::-1]),
    ("n", SHUFFLED),
    ("n", np.arange(ROWS) ** 2 + 1000),
    ("n", np.arange(ROWS) % 12),
    ("n", np.arange(ROWS) / 4 + 0.1),
    ("n", [f"P{k}" for k in SHUFFLED]),
    ("n", [f"2024-01-{k // 6 + 1:02}" for k in range(ROWS)]),
    ("PatientID", SHUFFLED // 2 * 7),
    ("sample_id", ["7a", *SHUFFLED[1:] * 7]),
    ("Case no.", SHUFFLED * 7),
]


@pytest.mark.parametrize(("name", "values"), IDENTIFIERS)
def test_identifiers_never_become_features(tmp_path, name, values):
    data = read(tmp_path, text(frame().assign(**{name: values})))
    assert_clean(data)
    assert said(data, f"{name!r}; --keep")


@pytest.mark.parametrize("name", ["body mass index", "lipid", "ID1", "number of children"])
def test_measurements_with_such_names_stay(tmp_path, name):
    assert name in read(tmp_path, text(frame().assign(**{name: SHUFFLED * 7}))).feature_names


def test_drop_and_keep(tmp_path):
    content = text(frame().assign(age=np.arange(ROWS) + 20))
    data = read(tmp_path, content, drop=("CITY,1",), keep=("age",))
    assert data.feature_names == ("income", "age")
    with pytest.raises(InputError, match="'ciyt' for --drop; did you mean 'city'"):
        read(tmp_path, content, drop=("ciyt",))


def test_categories(tmp_path):
    table = frame()[["outcome"]].assign(
        smokes=["yes", "no", "Yes ", "NA", "yes", "no"] * 4,
        grade=["1", "2", "3+"] * 8,
        gene=["AA", "Aa", "aa"] * 8,
    )
    data = read(tmp_path, text(table))
    assert data.feature_names[:4] == ("smokes=yes", "grade=1", "grade=2", "grade=3+")
    np.testing.assert_array_equal(data.X[:4, 0], [1, 0, 1, np.nan])
    np.testing.assert_array_equal(data.X[:3, 4:], np.eye(3))


def test_a_blank_beside_tick_marks_means_no(tmp_path):
    data = read(tmp_path, "smokes,ward,outcome\nx,A,ill\n,A,well\nx,A,ill\n")
    assert data.X.tolist() == [[1], [0], [1]]
    assert said(data, "constant: 'ward'")


def test_a_bare_list_of_labels_matches_in_order(tmp_path):
    labels = write(tmp_path, text(frame().outcome, header=False), "labels.txt")
    assert_clean(read(tmp_path, text(frame().drop(columns="outcome")), None, labels=labels))


def test_labels_that_are_one_number_are_one_class(tmp_path):
    data = read(tmp_path, "a,outcome\n5,1\n3,1.0\n4,+1\n9,0\n1,0\n2,\n")
    assert data.y.tolist() == ["1", "1", "1", "0", "0"]
    assert said(data, "1 row with no label: line 7")


def test_a_test_file_is_encoded_as_the_training_file(tmp_path):
    test = write(tmp_path, "Outcome;City;income;größe\nILL;paris;1,5;2\nwell;Rome;;3\n", "t.csv")
    data = read_labelled(write(tmp_path, text()), FileOptions("outcome"), test)
    np.testing.assert_array_equal(data.X_test, [[2, 1.5, 0, 1, 0], [3, np.nan, 0, 0, 0]])
    assert data.y_test.tolist() == ["ill", "well"]
    assert said(data, "'Rome'")


@pytest.mark.parametrize(
    ("content", "message"),
    [(text().replace("ill", "dead"), "labels.*'dead'"), (text().replace("city", "x"), "'city'")],
    ids=["label", "column"],
)
def test_a_test_file_must_fit_the_training_file(tmp_path, content, message):
    test = write(tmp_path, content, "t.csv")
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        read_labelled(write(tmp_path, text()), FileOptions("outcome"), test)


def test_columns_without_names_do_not_shift_when_the_target_is_absent(tmp_path):
    schema = read(tmp_path, "0,1.5,7\n1,2.5,3\n", "1").schema
    for content in ("8.5,9\n", "?,8.5,9\n", "V3,V2\n9,8.5\n"):
        data = read_unlabelled(write(tmp_path, content), schema, FileOptions())
        assert data.X.tolist() == [[8.5, 9]]
    with pytest.raises(InputError, match="training file had 3"):
        read_unlabelled(write(tmp_path, "1,2,3,4\n"), schema, FileOptions())


@pytest.mark.parametrize(
    ("name", "content"),
    [("a b", 'a b\n1.5\n""\n2\n'), ("a", "a\n1,5\nNA\n2\n"), ("400", "400\n1.5\n?\n2\n")],
)
def test_a_file_of_one_column(tmp_path, name, content):
    schema = read(tmp_path, f"{name},outcome\n1,x\n2,y\n").schema
    data = read_unlabelled(write(tmp_path, content), schema, FileOptions())
    np.testing.assert_array_equal(data.X[:, 0], [1.5, np.nan, 2])


MATRIX = "about,gene,s2,call,s1,call,s3,call\nx,g1,2,A,1,P,3,A\nx,g2,20,A,10,A,30,P\n"


@pytest.mark.parametrize(
    "labels",
    [
        "sample,outcome\ns1,a\ns2,b\ns3,a\ns9,b\n",
        "outcome;age;name\na;4;S3\nb;5;S2\na;6;S1\n",
        "s1,a\ns3,a\ns2,b\n",
        "outcome\nb\na\na\n",
    ],
)
def test_genes_as_rows_with_labels_in_another_file(tmp_path, labels):
    data = read(tmp_path, MATRIX, transpose=True, labels=write(tmp_path, labels, "labels.csv"))
    assert data.feature_names == ("g1", "g2")
    assert data.X.tolist() == [[2, 20], [1, 10], [3, 30]]
    assert data.y.tolist() == ["b", "a", "a"]


def test_the_target_may_be_a_row(tmp_path):
    assert_clean(read(tmp_path, text(frame().T, index=True), transpose=True))


def test_labels_join_rows_by_identifier(tmp_path):
    table = frame().assign(who=SHUFFLED * 3)
    labels = write(tmp_path, text(table[["who", "outcome"]][::-1]), "labels.csv")
    assert_clean(read(tmp_path, text(table), labels=labels))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ("id,outcome\nt1,a\nt2,b\n", "match too few"),
        ("id,outcome\ns1,a\ns2,b\ns1,b\n", "Line 4.*another label"),
        ("1\n0\n", "2 labels for 3 rows"),
    ],
)
def test_labels_that_do_not_fit(tmp_path, labels, message):
    with pytest.raises(InputError, match=f"labels.csv: .*{message}"):
        read(tmp_path, MATRIX, transpose=True, labels=write(tmp_path, labels, "labels.csv"))
