import hashlib

import numpy as np
import pytest

from dcsparse.datasets.named import read_named
from dcsparse.errors import DataUnavailableError
from dcsparse.readers import FileOptions, read_labelled
from tests.datasets.server import SILENCE, Reply, serving
from tests.support import command

HEADER = """@relation r
@attribute size numeric
@attribute colour {red,green,blue}
@attribute 'dose mg' numeric
@attribute class {1,-1}
@data
"""
DENSE = HEADER + "0.1,red,0,1\n?,blue,2,-1\n0,green,0,-1\n7,red,5,?\n0,red,3.5,1\n"
SPARSE = HEADER + "{0 0.1}\n{0 ?,1 blue,2 2,3 -1}\n{1 green,3 -1}\n{0 7,2 5,3 ?}\n{2 3.5}\n"
TARGET = "<oml:default_target_attribute>class</oml:default_target_attribute>"


def xml(root, fields):
    return f'<oml:{root} xmlns:oml="http://openml.org/openml">{fields}</oml:{root}>'.encode()


def refusal(code, message):
    return Reply(
        xml("error", f"<oml:code>{code}</oml:code><oml:message>{message}</oml:message>"), 412
    )


@pytest.fixture
def load(waits, tmp_path, monkeypatch):
    """Loads a dataset from a mock of OpenML, whose `faults` come before its n-th good answer."""
    monkeypatch.setenv("OPENML_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    import openml

    def load(arff, number=7, fields=TARGET, faults=()):
        content = arff.encode()

        def answer(request):
            if script and (fault := script.pop(0)) is not None:
                return fault
            if request.path != f"/api/v1/xml/data/{number}":
                return content
            md5 = f"<oml:md5_checksum>{hashlib.md5(content).hexdigest()}</oml:md5_checksum>"
            return xml("data_set_description", f"<oml:url>{server}/r.arff</oml:url>{md5}{fields}")

        script = list(faults)
        with serving(answer) as server:
            monkeypatch.setattr(openml.config, "server", f"{server}/api/v1/xml")
            monkeypatch.setattr(openml.config, "apikey", "")
            return read_named(f"openml:{number}", tmp_path)

    return load


def test_a_sparse_dataset_equals_its_dense_twin_and_a_users_file(load, tmp_path):
    (tmp_path / "mine.arff").write_text(DENSE)
    mine = read_labelled(tmp_path / "mine.arff", FileOptions())
    for rows in (load(DENSE, 7), load(SPARSE, 8)):
        np.testing.assert_equal(rows.X, mine.X)
        np.testing.assert_equal(rows.X[:, [0, -1]], [[0.1, 0], [np.nan, 2], [0, 0], [0, 3.5]])
        assert rows.feature_names == mine.feature_names
        assert "colour=green" in rows.feature_names
        assert rows.y.tolist() == [1, -1, -1, 1]


def test_a_numeric_target_keeps_all_its_digits(load):
    y = [k / 7 for k in range(12)]
    body = "".join(f"{k % 3},{value}\n" for k, value in enumerate(y))
    rows = load(f"@relation r\n@attribute v numeric\n@attribute class numeric\n@data\n{body}")
    assert rows.is_regression and rows.y.tolist() == y


def test_identifiers_and_ignored_columns_are_no_features(load, tmp_path, monkeypatch):
    columns = {"who": "string", "row": "numeric", "'a leak'": "numeric", "v": "numeric"}
    header = "".join(f"@attribute {name} {kind}\n" for name, kind in columns.items())
    rows = "".join(f"p{7 * i}x,{i * i % 11},{i % 2},{i % 7}.5,{'ab'[i % 2]}\n" for i in range(40))
    marks = (
        "<oml:row_id_attribute>row</oml:row_id_attribute>"
        '<oml:ignore_attribute>"a leak","gone"</oml:ignore_attribute>'
    )
    load(f"@relation r\n{header}@attribute class {{a,b}}\n@data\n{rows}", fields=TARGET + marks)
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    cached = read_named("openml:7", tmp_path)
    assert cached.feature_names == ("v",)
    assert any(note.endswith("'who'.") for note in cached.notes)


@pytest.mark.parametrize("fault", [Reply(b"<html>Busy", 503), SILENCE, b"<html>Sign in</html>"])
def test_a_passing_fault_is_retried_at_either_request(fault, load):
    assert load(DENSE, faults=[fault, refusal(107, "Busy"), None, fault]).y.size == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"faults": [refusal(111, "Unknown dataset")]}, "no dataset 7: it says 'Unknown dataset'"),
        ({"faults": [503] * 3}, "answered 503. Run `dcsparse data fetch openml:7`"),
        ({"faults": [None, *[DENSE[:-9].encode()] * 3]}, "checksum"),
        ({"fields": ""}, "names no target"),
        ({"arff": DENSE + "1,red\n"}, r"as it is\. Line 12 has 2 values"),
    ],
)
def test_a_failure_is_explained_and_not_cached(change, message, load, tmp_path):
    with pytest.raises(DataUnavailableError, match=message):
        load(**{"arff": DENSE} | change)
    assert not (tmp_path / "openml").exists()


def cache(folder, X, labels, names=("a", "b"), version=1):
    (folder / "openml").mkdir()
    arrays = {"X": np.array(X, float), "labels": np.array(labels), "names": np.array(names)}
    np.savez_compressed(folder / "openml" / "7.npz", format=version, **arrays)


@pytest.mark.parametrize(
    ("X", "labels", "names", "warning"),
    [
        ([[1, np.nan], [np.nan, 2], [3, 1]], ["0.0", "1.0", "1.0"], "ab", "zeros became missing"),
        ([[1, 0], [0, 2], [3, 1]], ["0", "1", "1"], "ab", "became codes"),
        (np.eye(3), ["a", "b", "b"], ["who=x", "who=y", "who=z"], "'who' looks like an identifier"),
        ([[1, np.nan], [0, 2], [3, 1]], ["a", "b", "b"], "ab", None),
        ([[0.1, 0], [0, 2], [3, 1]], ["0", "1", "1"], "ab", None),
    ],
)
def test_a_format_1_cache_opens_unchanged_and_warns(X, labels, names, warning, tmp_path, capsys):
    cache(tmp_path, X, labels, list(names))
    rows = read_named("openml:7", tmp_path)
    np.testing.assert_equal(rows.X, X)
    assert rows.y.tolist() == [-1, 1, 1]
    status, output, error = command(capsys, "data", "fetch", "openml:7", "--data-dir", tmp_path)
    assert (status, output) == (0, f"openml:7: 3 rows, {len(names)} features (present)\n")
    assert (warning in error and "Delete it" in error) if warning else not error


@pytest.mark.parametrize(
    ("labels", "version", "message"), [(["1", "1"], 1, "zeros became"), (["a", "b"], 3, "newer")]
)
def test_a_cache_that_cannot_be_used_names_the_remedy(labels, version, message, tmp_path):
    cache(tmp_path, [[1, np.nan], [np.nan, 2]], labels, version=version)
    with pytest.raises(DataUnavailableError, match=f"{message}.*Delete it"):
        read_named("openml:7", tmp_path)


def test_openmls_ionosphere_is_ucis(data_dir, load):
    arff = data_dir / "openml" / "openml_59_ionosphere.arff"
    if not arff.is_file():
        pytest.skip("The data folder has no copy of OpenML's Ionosphere")
    served, published = load(arff.read_text("utf-8")), read_named("ionosphere", data_dir)
    assert np.array_equal(served.X, published.X)
    assert np.array_equal(served.y, published.y)


def test_a_dataset_of_three_classes_costs_no_other_its_line(tmp_path, capsys):
    cache(tmp_path, np.ones((3, 2)), ["a", "b", "c"], version=2)
    status, output, _ = command(capsys, "data", "fetch", "openml:7", "wdbc", "--data-dir", tmp_path)
    assert status == 2
    assert [line[:13] for line in output.splitlines()] == ["openml:7: unu", "wdbc: 569 row"]
