"""The tables of genomics: GEO, GCT and CLS, cBioPortal, read counts and PLINK."""

import gzip

import numpy as np
import pytest

from dcsparse.errors import InputError
from dcsparse.readers import FileOptions, read_unlabelled
from tests.readers.samples import read, said, write

SAMPLES = ["s1", "s2", "s3", "s4"]
COUNTS = [[5, 0, 17, 9], [30, 41, 2, 8], [7, 7, 90, 3]]
X = np.transpose(COUNTS).tolist()
Y = ["ill", "well", "well", "ill"]


def tabs(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def matrix(headings, *annotations, samples=SAMPLES):
    rows = ([*about, *counts] for *about, counts in zip(*annotations, COUNTS, strict=True))
    return tabs([*headings, *samples], *rows)


def labels(folder, names=SAMPLES):
    return write(folder, tabs(["sample", "outcome"], *zip(names, Y, strict=True)), "labels.txt")


def predicted(folder, content, data):
    options = FileOptions(transpose=data.schema.transpose)
    return read_unlabelled(write(folder, content, "new.txt"), data.schema, options)


def assert_genes(data, names=("g1", "g2", "g3")):
    assert (data.feature_names, data.X.tolist(), data.y.tolist()) == (names, X, Y)


GENES = ["g1", "g2", "g3"]
GEO_HEAD = tabs(
    ["!Series_title", '"A study, of 5" tubes"'],
    [],
    ["!Sample_title", '"a"', '"b"', '"c"', '"d"'],
    ["!Sample_source_name_ch1", '"ill"', '"well"', '"well"', '"ill"'],
    ["!Sample_characteristics_ch1", '"state: ill"', '"age: 7"', '"age: 9; state: well"', '""'],
    ["!Sample_characteristics_ch1", '"age: 3"', '"State: well"', '""', '"state: ill"'],
    ["!Sample_characteristics_ch1", *(f'"donor: d{k}"' for k in (1, 1, 2, 3))],
    ["!series_matrix_table_begin"],
)
GEO = GEO_HEAD + matrix(['"ID_REF"'], GENES) + "!series_matrix_table_end\n"


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("target", ["state", "state:ch1", "!Sample_source_name_ch1"])
def test_a_geo_series_matrix(tmp_path, target, transpose):
    data = read(tmp_path, gzip.compress(GEO.encode()), target, transpose=transpose)
    assert_genes(data)
    assert predicted(tmp_path, GEO, data).identifiers == ("sample", SAMPLES)


def test_a_geo_characteristic_may_be_a_feature_or_the_group(tmp_path):
    data = read(tmp_path, GEO, "state", keep=("age",), group="donor")
    np.testing.assert_array_equal(data.X[:, 0], [3, 7, 9, np.nan])
    assert data.groups.tolist() == ["d1", "d1", "d2", "d3"]


def test_a_series_matrix_without_values_gives_the_labels(tmp_path):
    empty = GEO_HEAD + tabs(['"ID_REF"', "G1", "G2", "G3", "G4"], ["!series_matrix_table_end"])
    with pytest.raises(InputError, match=r"holds no measurements.*--labels"):
        read(tmp_path, empty, "state")
    counts = matrix(["gene"], GENES, samples="abcd")
    assert_genes(
        read(tmp_path, counts, "state", transpose=True, labels=write(tmp_path, empty, "g"))
    )


GCT = "#1.2\t\t\n3\t4\t\n" + matrix(["Name", "Description"], GENES, [71, 72, 73])


@pytest.mark.parametrize(
    "cls",
    [
        "4 2 1\n# ill well\n0 1 1 0\n",
        "4\t2\t1\n#well ill\n1\t0\t0\t1",
        "4 2 1\n# well ill\nill well well ill\n",
        "4 2 1\n# ill well\n2 1 1 2\n",
    ],
)
def test_gct_with_cls(tmp_path, cls):
    assert_genes(read(tmp_path, GCT, None, labels=write(tmp_path, cls, "y.cls")))


def test_gct_with_rows_about_the_samples(tmp_path):
    head, body = matrix(["id", "entrez", "rank"], GENES, [4, 9, 2], [1, 2, 3]).split("\n", 1)
    about = tabs(["outcome", "na", "na", *Y], ["plate", "na", "na", 1, 2, 2, 1])
    assert_genes(read(tmp_path, f"#1.3\n3\t4\t2\t2\n{head}\n{about}{body}"))


@pytest.mark.parametrize(
    ("gct", "cls", "message"),
    [
        (GCT.replace("3\t4", "5\t4"), "4 2 1\n# a b\n0 1 1 0\n", "promises 5 rows"),
        (GCT, "4 2 1\n# a b\n0 1 1\n", "promises 4 labels"),
        (GCT, "#numeric\n#age\n1 2 3 4\n", "measurements, not classes"),
    ],
    ids=range(3),
)
def test_gct_and_cls_must_keep_their_promises(tmp_path, gct, cls, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, gct, None, labels=write(tmp_path, cls, "y.cls"))


def test_cbioportal(tmp_path):
    clinical = tabs(
        ["#Patient", "Sample", "Outcome"],
        ["#Who", "Which", "How it went"],
        ["#STRING", "STRING", "STRING"],
        ["#1", 1, 1],
        ["PATIENT_ID", "SAMPLE_ID", "OUTCOME"],
        *zip("ABCD", SAMPLES, Y, strict=True),
    )
    content = matrix(["Hugo_Symbol", "Entrez_Gene_Id"], ["g1", "", "g3"], [11, 22, 33])
    data = read(tmp_path, content, transpose=True, labels=write(tmp_path, clinical, "c.txt"))
    assert_genes(data, ("g1", "22", "g3"))
    assert predicted(tmp_path, content, data).X.tolist() == X


FEATURECOUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
ONE_EXON = ([1, 2, 2], [10, 50, 90], [20, 60, 99], "...", [11, 11, 10])
SEVERAL = (["1;1", 2, 2], ["10;30", 50, 90], ["20;40", 60, 99], ["+;+", "-", "-"], [22, 11, 10])


@pytest.mark.parametrize("exons", [ONE_EXON, SEVERAL], ids=["one exon", "several"])
def test_featurecounts(tmp_path, exons):
    files = [f"/data/{name}.sorted.bam" for name in SAMPLES]
    content = '# Program:featureCounts; Command:"featureCounts" "-a"\n'
    content += matrix(FEATURECOUNTS, GENES, *exons, samples=files)
    data = read(tmp_path, content, labels=labels(tmp_path))
    assert_genes(data)
    assert said(data, "without their folder")
    assert predicted(tmp_path, content, data).identifiers == ("sample", files)


@pytest.mark.parametrize("prefix", ["__", ""])
@pytest.mark.parametrize("has_header", [True, False])
def test_htseq(tmp_path, prefix, has_header):
    summaries = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
    content = matrix([""], GENES) + tabs(*([prefix + name, 9, 1, 1, 9] for name in summaries))
    content = content if has_header else content.split("\n", 1)[1]
    data = read(tmp_path, content, transpose=True, labels=write(tmp_path, "\n".join(Y), "y.txt"))
    assert_genes(data)
    assert said(data, "summaries")
    one = tabs(["g1", 1], ["g2", 2], ["g3", 3], ["__no_feature", 4])
    assert predicted(tmp_path, one, data).X.tolist() == [[1, 2, 3]]


def test_predict_leaves_out_the_columns_that_fit_did(tmp_path):
    content = matrix(["gene", "quality", "rank"], GENES, [0.5, 0.1, 0.7], [3, 1, 2])
    data = read(tmp_path, content, transpose=True, labels=labels(tmp_path), drop=("rank",))
    assert_genes(data)
    assert predicted(tmp_path, content, data).identifiers == ("sample", SAMPLES)


def test_a_sample_without_a_label_is_still_predicted(tmp_path):
    content = matrix(["gene", "s0"], GENES, [1, 2, 3])
    data = read(tmp_path, content, transpose=True, labels=labels(tmp_path))
    assert predicted(tmp_path, content, data).identifiers == ("sample", ["s0", *SAMPLES])


@pytest.mark.parametrize("rewritten_in_labels", [False, True])
def test_names_that_r_rewrote(tmp_path, rewritten_in_labels):
    names = [["X3.L1", "plain", "a.b", "X7"], ["3-L1", "plain", "a b", "7"]]
    ours, theirs = names[::-1] if rewritten_in_labels else names
    content = matrix(["gene"], GENES, samples=ours)
    data = read(tmp_path, content, transpose=True, labels=labels(tmp_path, theirs))
    assert_genes(data)
    assert said(data, "3 names as R rewrites them")


def test_a_rewritten_name_that_fits_two_is_not_matched(tmp_path):
    content = matrix(["gene"], GENES, samples=["a.1", "s2", "s9", "s4"])
    data = read(
        tmp_path, content, transpose=True, labels=labels(tmp_path, ["a-1", "s2", "a+1", "s4"])
    )
    assert data.y.tolist() == ["well", "ill"]


RAW = """FID IID PAT MAT SEX PHENOTYPE rs1_A rs2_T
7 71 0 0 1 1 0 2
7 72 0 0 0 2 1 NA
8 81 71 72 2 -9 2 0
9 91 0 0 2 0 1 1
9 92 71 72 2 2 0 0
"""


@pytest.mark.parametrize("content", [RAW, "#" + RAW.replace(" ", "\t")], ids=["1.9", "2"])
def test_plink(tmp_path, content):
    data = read(tmp_path, content, None)
    assert (data.feature_names, data.y.tolist()) == (("SEX", "rs1_A", "rs2_T"), ["1", "2", "2"])
    np.testing.assert_array_equal(data.X, [[1, 0, 2], [np.nan, 1, np.nan], [2, 0, 0]])
    assert predicted(tmp_path, content, data).identifiers == ("IID", ["71", "72", "81", "91", "92"])


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("p.pheno", "FID IID outcome\n7 71 0\n7 72 1\n8 81 -9\n9 91 1\n", ["0", "1", "1"]),
        ("p.pheno", "FID IID outcome\n7 71 0\n7 72 1\n8 81 2\n9 91 1\n", ["1", "2", "1"]),
        ("p.fam", "7 71 0 0 1 2\n7 72 0 0 1 -9\n8 81 0 0 1 1\n9 91 0 0 1 0\n", ["2", "1"]),
    ],
)
def test_plink_phenotypes_in_another_file(tmp_path, name, content, expected):
    target = "outcome" if "outcome" in content else None
    data = read(tmp_path, RAW, target, labels=write(tmp_path, content, name))
    assert (data.y.tolist(), data.feature_names) == (expected, ("SEX", "rs1_A", "rs2_T"))


def test_plink_phenotypes_need_no_header(tmp_path):
    people = [line.split()[:2] for line in RAW.splitlines()[1:]]
    codes = [1, 2, -9, 0, *[0] * len(people)]
    content = tabs(*([*person, code] for person, code in zip(people, codes, strict=False)))
    assert read(tmp_path, RAW, None, labels=write(tmp_path, content, "p.pheno")).y.tolist() == [
        *"12"
    ]


@pytest.mark.parametrize("name", ["X__no_feature", "UNMAPPED", "library_size"])
def test_other_summaries_are_no_genes(tmp_path, name):
    content = matrix(["gene"], GENES) + tabs([name, 9, 1, 1, 9])
    assert_genes(read(tmp_path, content, transpose=True, labels=labels(tmp_path)))


def test_counts_that_were_turned_already(tmp_path):
    rows = ([k * k, *counts, label] for k, (counts, label) in enumerate(zip(X, Y, strict=True)))
    assert_genes(read(tmp_path, tabs(["__no_feature", *GENES, "outcome"], *rows)))


@pytest.mark.parametrize("form", ["{}: {}", "{}={}"])
def test_a_geo_characteristic_may_explain_its_codes(tmp_path, form):
    name = "state (ill: fever; well: none)"
    facts = tabs(["!Sample_characteristics_ch1", *(form.format(name, label) for label in Y)])
    data = read(tmp_path, facts + "!series_matrix_table_begin\n" + matrix(["ID_REF"], GENES), name)
    assert_genes(data)
    assert said(data, "may be cut short")
