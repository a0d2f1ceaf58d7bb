"""Files that other programs save: statistics packages, arrays, archives and surveys."""

import bz2
import lzma
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_labelled, read_unlabelled
from tests.readers.samples import ROWS, assert_clean, frame, read, said, saved, text, write, zipped

X = frame()[["größe", "income"]].to_numpy()
Y = np.where(frame().outcome == "ill", 1, -1)


def coded(folder, kind, table, **how):
    import pyreadstat

    getattr(pyreadstat, f"write_{kind}")(table, str(folder / "saved"), **how)
    return (folder / "saved").read_bytes()


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_spss_and_stata_codes_take_their_labels(tmp_path, kind):
    table = frame().assign(city=np.arange(ROWS) % 3, outcome=Y, seen=date(2024, 5, 1))
    table.loc[0, "seen"] = date(2024, 6, 1)
    labels = {"city": {0: "Köln", 1: "Paris", 2: "São Paulo"}, "outcome": {1: "ill", -1: "well"}}
    table = table.rename(columns={"größe": "size"})
    data = read(tmp_path, coded(tmp_path, kind, table, variable_value_labels=labels))
    assert data.feature_names[2:] == ("city=Köln", "city=Paris", "city=São Paulo")
    assert (data.X[:, :2].tolist(), data.y.tolist()) == (X.tolist(), frame().outcome.tolist())
    assert said(data, "dates: 'seen'")


def test_spss_and_stata_codes_for_an_unknown_value(tmp_path):
    table = pd.DataFrame({"age": [30.0, 99, 41, 52, 18], "outcome": [1, 2, 9, 1, 2]})
    labels = {"age": {99: "Refused", 18: "18 or under"}}
    sav = coded(
        tmp_path, "sav", table, variable_value_labels=labels, missing_ranges={"outcome": [9]}
    )
    stata = table.assign(outcome=[1, 2, "a", 1, 2])
    dta = coded(
        tmp_path, "dta", stata, variable_value_labels=labels, missing_user_values={"outcome": ["a"]}
    )
    for content in (sav, dta):
        data = read(tmp_path, content)
        np.testing.assert_array_equal(data.X[:, 0], [30, np.nan, 52, 18])
        assert data.y.tolist() == ["1", "2", "1", "2"]
    # Every value in this file has a label, but the model wants a number.
    new = write(tmp_path, coded(tmp_path, "sav", table[4:], variable_value_labels=labels))
    assert read_unlabelled(new, data.schema, FileOptions()).X.tolist() == [[18]]


@pytest.mark.parametrize("version", [114, 117])
def test_older_stata_files(tmp_path, version):
    table = pd.DataFrame({"a": X[:, 0], "outcome": pd.Categorical(frame().outcome)})
    data = read(tmp_path, saved(table.to_stata, version=version, write_index=False))
    assert (data.X[:, 0].tolist(), data.y[0]) == (X[:, 0].tolist(), "well")


@pytest.mark.parametrize("compression", ["gzip", "xz", None])
def test_r(tmp_path, compression):
    import rdata

    table = frame().astype({"outcome": "category", "city": object})
    rdata.write_rds(tmp_path / "t.rds", table, compression=compression)
    assert_clean(read_labelled(tmp_path / "t.rds", FileOptions("outcome")))
    workspace = {"notes": table[["income"]], "study": table, "seed": np.array([1.0])}
    rdata.write_rda(tmp_path / "t.RData", workspace, compression=compression)
    assert_clean(read_labelled(tmp_path / "t.RData", FileOptions("outcome")))
    rdata.write_rda(tmp_path / "t.RData", {"x": X, "y": Y}, compression=compression)
    assert read_labelled(tmp_path / "t.RData", FileOptions()).X.tolist() == X.tolist()


def test_xls(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    book.add_sheet("notes").write(0, 0, "a study")
    sheet = book.add_sheet("data")
    for i, row in enumerate([frame().columns, *frame().itertuples(index=False)]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
        sheet.write(i, 4, date(2024, 1, 1 + i % 3) if i else "q", xlwt.easyxf("", "YYYY-MM-DD"))
    data = read(tmp_path, saved(book.save))
    assert_clean(data)
    assert said(data, "dates: 'q'")


ARRAYS = {
    "X and y": {"X": X, "y": Y},
    "a column of floats": {"fea": X, "gnd": Y[:, None].astype(float)},
    "samples as columns": {"values": X.T, "outcome": Y},
    "labels as text": {"X": X, "y": Y.astype(str)},
}


@pytest.mark.parametrize("form", ARRAYS)
def test_arrays_in_npz_and_mat(tmp_path, form):
    for content in (saved(np.savez, **ARRAYS[form]), saved(savemat, ARRAYS[form])):
        data = read(tmp_path, content, None)
        assert (data.X.tolist(), data.y.tolist()) == (X.tolist(), Y.astype(str).tolist())
        assert data.feature_names == ("V1", "V2")


def test_an_npz_with_its_own_split(tmp_path):
    parts = {"X_train": X[4:], "y_train": Y[4:], "X_test": X[:4], "y_test": Y[:4]}
    data = read(tmp_path, saved(np.savez_compressed, **parts), None)
    assert (data.X_test.tolist(), data.y_test.tolist()) == (X[:4].tolist(), ["-1"] * 4)
    with pytest.raises(InputError, match="1 column and no header, and the training file had 2"):
        read(tmp_path, saved(np.savez, **{**parts, "X_test": X[:4, :1]}), None)
    new = write(tmp_path, saved(np.savez, X=X[:1]))
    assert read_unlabelled(new, data.schema, FileOptions()).X.tolist() == X[:1].tolist()


def test_names_groups_and_unknown_labels_among_arrays(tmp_path):
    y = np.append(np.nan, Y[1:])
    content = saved(np.savez, X=X, y=y, feature_names=["a", "b"], who=np.arange(ROWS) // 2)
    data = read(tmp_path, content, None, group="who")
    assert (data.feature_names, data.groups[:3].tolist()) == (("a", "b"), ["0", "1", "1"])


def test_matlab_structs_cells_and_sparse_matrices(tmp_path):
    labels = frame().outcome.to_numpy(object)
    data = read(tmp_path, saved(savemat, {"s": {"X": X, "outcome": labels}}, do_compression=True))
    assert (data.X.tolist(), data.y.tolist()) == (X.tolist(), labels.tolist())
    data = read(tmp_path, saved(savemat, {"X": sparse.csc_array(X), "Y": Y}), "Y")
    assert data.X.toarray().tolist() == X.tolist()
    data = read(tmp_path, saved(savemat, {"a": X[:, 0], "b": X[:, 1], "outcome": Y, "n": 3}))
    assert (data.feature_names, data.X.tolist()) == (("a", "b"), X.tolist())


def test_matlab_73(tmp_path):
    import h5py

    with h5py.File(tmp_path / "t.mat", "w", userblock_size=512) as file:
        file["X"], file["Y"] = X.T, Y[None]
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    data = read(tmp_path, header + (tmp_path / "t.mat").read_bytes()[len(header) :], "Y")
    assert (data.X.tolist(), data.y.tolist()) == (X.tolist(), Y.astype(str).tolist())


def test_a_file_never_runs_code(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    for content in (saved(np.savez, X=X, y=np.array([Trap()] * ROWS)), pickle.dumps(Trap(), 4)):
        with pytest.raises(InputError, match="could run code"):
            read(tmp_path, content)
    assert not (tmp_path / "ran").exists()


def test_archives(tmp_path):
    mac = {"d/": "", "d/t.csv": text(), "__MACOSX/d/._t.csv": "\0\5", "d/.DS_Store": "\0"}
    workbook = {"t.xlsx": saved(frame().to_excel, index=False), "README.txt": "about"}
    clean = text().encode()
    for content in (zipped(mac), zipped(workbook), bz2.compress(clean), lzma.compress(clean)):
        assert_clean(read(tmp_path, content))
    both = zipped({"a.csv": "x\n1\n", "b.csv": text()})
    with pytest.raises(InputError, match=r"several files: 'a.csv', 'b.csv'.*--sheet"):
        read(tmp_path, both)
    assert_clean(read(tmp_path, both, sheet="b.csv"))


def test_damaged_files_are_refused(tmp_path):
    table = frame()[["income", "outcome"]]
    contents = (
        coded(tmp_path, "sav", table),
        coded(tmp_path, "dta", table),
        saved(savemat, {"X": X, "outcome": Y}),
        saved(np.savez, X=X, outcome=Y),
        zipped({"t.csv": text()}),
        b"X\n\0\0\0\3" + bytes(range(99)),
    )
    for content in contents:
        with pytest.raises(InputError, match=r"damaged|not a sound"):
            read(tmp_path, content[: len(content) * 2 // 3])


def survey(headings, cells):
    rows = [[*own, *row] for own, row in zip(cells, frame().itertuples(index=False), strict=True)]
    return pd.DataFrame([*headings, *rows])


QUALTRICS = [
    ["StartDate", "Status", "Duration (in seconds)", "ResponseId", *frame().columns],
    ["Start Date", "Type", "Duration", "Response ID", "Tall,\nin cm?", "Pay", "At", "How are you?"],
    [f'{{"ImportId":"QID{k}"}}' for k in range(8)],
]
RESPONSES = [["2024-01-01 10:00", 0, k * k % 17, f"R_{k}"] for k in range(ROWS)]


def test_qualtrics(tmp_path):
    content = text(survey(QUALTRICS, RESPONSES), header=False)
    workbook = saved(survey(QUALTRICS[:2], RESPONSES).to_excel, index=False, header=False)
    for data in (read(tmp_path, content), read(tmp_path, workbook, "How are you?")):
        assert_clean(data)
        assert said(data, "bookkeeping: 'StartDate', 'Status', 'Duration")
    one = text(survey(QUALTRICS, RESPONSES)[:4], header=False)
    new = read_unlabelled(write(tmp_path, one), data.schema, FileOptions())
    assert (new.X.tolist(), new.identifiers) == (data.X[:1].tolist(), ("ResponseId", ["R_0"]))


def test_surveymonkey(tmp_path):
    headings = [
        ["Respondent ID", "Collector ID", "You", "", "city", "outcome"],
        ["", "", "height", "income", "Response", "Response"],
    ]
    data = read(tmp_path, text(survey(headings, [[k, k // 12] for k in range(ROWS)]), header=False))
    assert data.feature_names[:3] == ("You - height", "You - income", "city=Köln")
    assert data.X[:, :2].tolist() == X.tolist()


def test_a_row_of_questions_above_categories(tmp_path):
    header, body = text(frame()[["city", "outcome"]]).split("\n", 1)
    assert read(tmp_path, f"{header}\nWhere?,How?\n{body}").y.tolist() == frame().outcome.tolist()


def test_several_rows_of_descriptions(tmp_path):
    header, body = text().split("\n", 1)
    assert_clean(read(tmp_path, f"{header}\nTall?,Paid?,Where?,How?\nreal,real,text,text\n{body}"))


@pytest.mark.parametrize(("code", "classes"), [(9, 2), (-8, 2), (3, 3)])
def test_a_code_that_is_set_apart_for_no_answer_is_no_class(tmp_path, code, classes):
    table = pd.DataFrame({"age": X[:, 0], "filter_$": Y, "outcome": [1, 2, code] * 8})
    labels = {"outcome": {1: "yes", 2: "no", code: "Don't know"}}
    data = read(tmp_path, coded(tmp_path, "sav", table, variable_value_labels=labels))
    assert (len(set(data.y)), data.feature_names) == (classes, ("age",))
    assert said(data, "Don't know")


def test_a_file_in_a_zip_is_chosen_before_its_sheet(tmp_path):
    book = saved(frame().to_excel, index=False)
    assert_clean(read(tmp_path, zipped({"t.xlsx": book, "~$t.xlsx": "lock", "Icon\r": ""})))
    assert_clean(read(tmp_path, zipped({"d/t.xlsx": book, "u.csv": "x"}), sheet="t.xlsx"))


def test_npy_records_and_labels(tmp_path):
    records = np.rec.fromarrays([*X.T, Y], names="a,b,outcome")
    assert read(tmp_path, saved(np.save, records)).X.tolist() == X.tolist()
    data = read(tmp_path, saved(np.save, X), None, labels=write(tmp_path, saved(np.save, Y), "y"))
    assert (data.X.tolist(), data.y.tolist()) == (X.tolist(), list(map(str, Y)))


def test_json_and_html_are_named(tmp_path):
    for content, name in ((frame().to_json(orient="records"), "JSON"), (frame().to_html(), "HTML")):
        with pytest.raises(InputError, match=f"It is {name}"):
            read(tmp_path, content)
