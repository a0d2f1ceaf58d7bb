"""Files as people save them read as the clean one does, or the message says why not."""

import csv
import gzip
import unicodedata

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcsparse.errors import InputError
from tests.readers.samples import assert_clean, frame, read, said, text

CLEAN = text()
HEADER, BODY = CLEAN.split("\n", 1)
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": text(sep="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "one cp1252 byte": CLEAN.encode().replace("ö".encode(), b"\xf6", 1),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "crcrlf": CLEAN.replace("\n", "\r\r\n"),
    "decimal commas": text(sep=";", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "thousands": text(frame().assign(income=frame().income.map("${:,.2f}".format))),
    "typographic minus": CLEAN.replace("-", "−"),
    "bars": text(sep="|"),
    "declared separator": "sep=;\n" + text(sep=";"),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "spaces": CLEAN.replace(",", " , "),
    "final separator": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "title": "Study 7, spring\n\n" + CLEAN,
    "padded title": "Study 7,,,\n,,,\n" + CLEAN,
    "title that names the target": "Outcome\n" + CLEAN,
    "details that name the target": "Target,outcome\nRows,24\n" + CLEAN,
    "long preamble": "# remark\n" * 60 + CLEAN,
    "commented header": "# " + CLEAN,
    "groups": "body,money,place,place\n" + CLEAN,
    "units": f"{HEADER}\ncm,EUR,,\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,,\n  \n", 3) + ",,,\n\n",
    "totals": CLEAN + "Total,120000,,\n",
    "footnote": CLEAN + "\nSource: the ward\n",
    "case": CLEAN.replace("outcome", "OUTCOME ").replace("ill", "Ill", 2),
    "pandas index": text(index=True),
    "R": text(sep=" ", index=True, index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "R with tabs": text(sep="\t", index=True, index_label=False),
    "R with decimal commas": text(sep=" ", decimal=",", index=True, index_label=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_the_clean_file(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("cp1252", "cp1252, which gives 'größe' in line 1"),
        ("title", "Skipped 1 line above"),
        ("units", "line 2"),
        ("totals", "line 26, 'Total'"),
        ("case", "'Ill' as 'ill'"),
        ("pandas index", "identifiers: 'row name'"),
        ("decimal commas", "--decimal"),
    ],
)
def test_says_what_it_did(tmp_path, form, note):
    assert said(read(tmp_path, FORMS[form]), note)


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1251", ("возраст пациента", "болен", "здоров")),
        ("cp932", ("年齢", "びょうき", "けんこう")),
    ],
)
def test_other_code_pages(tmp_path, page, words):
    content = f"{words[0]},outcome\n" + f"1.5,{words[1]}\n2.5,{words[2]}\n" * 9
    for options in ({}, {"encoding": page}):
        data = read(tmp_path, content.encode(page), **options)
        assert (data.feature_names[0], *data.y[:2]) == words


@pytest.mark.parametrize("word", ["?", "   ?", "NA", "", "n/a", "NaN", "#DIV/0!", "-"])
def test_missing_values(tmp_path, word):
    data = read(tmp_path, f"a,b,outcome\n{word},1,x\n2,5,y\n3,2,x\n")
    np.testing.assert_array_equal(data.X, [[np.nan, 1], [2, 5], [3, 2]])


def test_more_spellings_of_missing(tmp_path):
    content = "a,outcome\n-999.0,x\nnot done,y\n3,x\n4,y\n"
    data = read(tmp_path, content, missing=("-999", "Not done"))
    np.testing.assert_array_equal(data.X[:, 0], [np.nan, np.nan, 3, 4])


@pytest.mark.parametrize("content", ['a,outcome\n"1,234",x\n7,y\n', "a;outcome\n1.234;x\n7;y\n"])
def test_a_doubtful_mark_is_settled_by_the_option(tmp_path, content):
    with pytest.raises(InputError, match=r"Line 2, column 'a'.*--decimal"):
        read(tmp_path, content)
    values = {read(tmp_path, content, decimal=mark).X[0, 0] for mark in ("point", "comma")}
    assert values == {1.234, 1234}


def test_other_columns_settle_a_doubtful_mark(tmp_path):
    data = read(tmp_path, "a;b;outcome\n1.234;0,5;x\n7;(2,5);y\n")
    assert data.X.tolist() == [[1234, 0.5], [7, -2.5]]


def test_without_a_header_columns_have_numbers(tmp_path):
    with pytest.raises(InputError, match="--target 4"):
        read(tmp_path, BODY)
    for target in ("4", "-1", "V4"):
        data = read(tmp_path, BODY, target)
        assert (len(data.y), data.feature_names[0]) == (24, "V1")


def test_a_header_of_numbers(tmp_path):
    content = CLEAN.replace("größe,income", "400,402")
    assert read(tmp_path, content).feature_names[:2] == ("400", "402")
    data = read(tmp_path, "400,402,7\n1,5,0\n3,4,1\n", "7", header=1)
    assert data.feature_names == ("400", "402")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        (HEADER, "no rows of data"),
        (CLEAN.replace("0.126", "about 1"), r"Line 2, column 'größe', holds 'about 1'.*--missing"),
        (CLEAN.replace("0.126", "inf"), "Line 2, column 'größe', holds 'inf'"),
        (CLEAN.replace("0.126", '"0,12"'), "Line 2.*other decimal mark"),
        (CLEAN.replace("0.126", "0,126"), "Line 2 has 5 cells"),
        (CLEAN + "1.5,40", "Line 26 has 2 cells"),
        (CLEAN.replace("well", '"well', 1), "Line 2 opens a quote"),
        (CLEAN.replace("outcome", "outcomes"), "did you mean 'outcomes'"),
        (CLEAN.replace("income", "outcome"), "Columns 2, 4 all match"),
        (CLEAN.replace("ill", "well"), "only 'well'"),
        (text(frame().assign(outcome=frame().income)), "not classes"),
        (text(frame()[["outcome"]]), "No column is left"),
        (gzip.compress(CLEAN.encode())[:-20], "cut short"),
        (bytes(range(256)) * 9, "not text"),
        (b"PK\x03\x04 and no more", "xlsx"),
        (b"PAR1\x15 and no more", "Parquet file is damaged"),
        (b"\xd0\xcf\x11\xe0", "damaged or password-protected"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        read(tmp_path, content)


PIECES = [",", ",", ";", "\t", " ", "\n", "\n", '"', "1", "2.5", "1,5", "a", "y", "?", "1:2", "é"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.booleans(), st.sampled_from(["y", "1"]))
def test_any_text_is_read_or_refused(tmp_path, pieces, transpose, target):
    try:
        data = read(tmp_path, "".join(pieces), target, transpose=transpose)
    except InputError:
        return
    assert data.X.shape == (len(data.y), len(data.feature_names))


def test_asking_for_the_target_names_the_last_columns_too(tmp_path):
    header = ",".join(f"x{j}" for j in range(30))
    rows = "".join(f"{i}.5," * 30 + "ab"[i % 2] + "\n" for i in range(8))
    with pytest.raises(InputError, match=r"one of 'x0', .*\(19 more\).*'x29', 'outcome'\."):
        read(tmp_path, f"{header},outcome\n{rows}", None)
