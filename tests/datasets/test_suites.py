import gzip
import re
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pytest
from scipy import sparse

from dcsparse import load_dataset
from dcsparse.datasets import catalogue, readers
from dcsparse.datasets.catalogue import CATALOGUE, PAPERS
from dcsparse.datasets.dataset import stacked
from dcsparse.datasets.named import is_present, load_named
from dcsparse.experiment.load.sources import is_papers
from tests.datasets.server import serving
from tests.support import command

# The counts are of rows, columns before encoding, constant columns, missing cells and repeated
# rows. The positive rows follow, or else the target's mean and standard deviation.
CLASSES = {
    "alon": ((62, 2000, 0, 0, 0), 22),
    "west": ((49, 7129, 0, 0, 0), 24),
    "shipp": ((77, 7129, 0, 0, 0), 19),
    "subramanian": ((50, 10100, 0, 0, 0), 17),
    "nakayama": ((40, 22283, 0, 0, 0), 19),
    "borovecki": ((31, 22283, 0, 0, 0), 14),
    "christensen": ((198, 1413, 0, 0, 0), 85),
    "tox171": ((90, 5748, 0, 0, 0), 45),
    "lymphoma": ((57, 4026, 0, 0, 0), 11),
    "basehock": ((1993, 4862, 0, 0, 3), 994),
    "relathe": ((1427, 4322, 0, 0, 2), 648),
    "dexter": ((600, 20000, 8965, 0, 0), 300),
    "dorothea": ((1150, 100000, 8402, 0, 0), 112),
    "lsvt": ((126, 310, 3, 0, 0), 42),
    "dbworld": ((64, 4702, 0, 0, 2), 29),
    "madelon": ((2600, 500, 0, 0, 0), 1300),
    "sonar": ((208, 60, 0, 0, 0), 97),
    "spambase": ((4601, 57, 0, 0, 394), 1813),
    "krvskp": ((3196, 36, 0, 0, 0), 1527),
    "hepatitis": ((155, 19, 0, 167, 0), 32),
    "colic": ((368, 22, 0, 1927, 11), 136),
    "vote": ((435, 16, 0, 392, 93), 168),
    "biodeg": ((1055, 41, 0, 0, 3), 356),
    "ozone": ((2534, 72, 0, 0, 8), 160),
    "spectf": ((349, 44, 0, 0, 82), 95),
    "churn": ((5000, 19, 0, 0, 0), 707),
    "alzheimer": ((333, 130, 0, 0, 0), 91),
    "cells": ((2019, 56, 0, 0, 0), 719),
    "musk": ((476, 166, 0, 0, 0), 207),
    "oilspill": ((937, 48, 1, 0, 0), 41),
}
REGRESSIONS = {
    "riboflavin": ((71, 4088, 0, 0, 0), -7.15943, 0.920426),
    "eyedata": ((120, 200, 0, 0, 0), 8.39084, 0.144606),
    "gasoline": ((60, 401, 0, 0, 0), 87.1775, 1.53008),
    "nir": ((166, 235, 0, 0, 0), 17.4832, 14.1922),
    "pac": ((209, 467, 0, 0, 0), 338.086, 80.7652),
    "permeability": ((165, 1107, 38, 0, 3), 12.2374, 15.5787),
    "diabetes64": ((442, 64, 0, 0, 0), 152.133, 77.093),
    "laozone": ((330, 9, 0, 0, 0), 11.7758, 8.01128),
    "ames": ((2930, 73, 0, 0, 0), 180796.0, 79886.7),
    "chemyield": ((176, 57, 0, 106, 0), 40.1765, 1.84567),
    "triazines": ((186, 60, 2, 0, 9), 0.651871, 0.157723),
    "pollution": ((60, 15, 0, 0, 0), 940.358, 62.2063),
}
# The rows, the positive rows and the sum of the values, in the training part and in the test part.
SPLITS = {
    "dexter": [(300, 150, 2816528), (300, 150, 2820952)],
    "dorothea": [(800, 78, 727760), (350, 34, 317752)],
    "madelon": [(2000, 1000, 488083511), (600, 300, 146395833)],
    "cells": [(1009, 373), (1010, 346)],
}


def loaded(name, data_dir):
    if not is_present(name, data_dir):
        pytest.skip(f"the data folder lacks {name}")
    data = load_named(name, data_dir)
    assert (data.n_features, data.y_train.size, data.y_test.size) == CATALOGUE[name].shape
    assert data.is_regression == CATALOGUE[name].is_regression == (name in REGRESSIONS)
    assert sparse.issparse(data.X_train) == (name in ("dexter", "dorothea"))
    return data, np.concatenate([data.y_train, data.y_test])


def counts(data):
    X = stacked(data.X_train, data.X_test)
    columns = list(
        {name.partition("=")[0]: j for j, name in enumerate(data.feature_names)}.values()
    )
    if sparse.issparse(X):
        constant, missing = (X.max(axis=0) - X.min(axis=0)).toarray() == 0, np.isnan(X.data)
        rows = {(row.indices.tobytes(), row.data.tobytes()) for row in X}
    else:
        constant, missing = np.nanmax(X, axis=0) == np.nanmin(X, axis=0), np.isnan(X[:, columns])
        rows = {row.tobytes() for row in X}
    return X.shape[0], len(columns), constant.sum(), missing.sum(), X.shape[0] - len(rows)


@pytest.mark.parametrize("name", CLASSES)
def test_a_two_class_dataset_has_its_published_figures(name, data_dir):
    data, y = loaded(name, data_dir)
    assert (counts(data), (y == 1).sum()) == CLASSES[name]
    assert set(y) == {-1, 1}
    parts = (data.X_train, data.y_train), (data.X_test, data.y_test)
    for (X, y), figures in zip(parts, SPLITS.get(name, ()), strict=False):
        assert (y.size, (y == 1).sum(), X.sum())[: len(figures)] == figures


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_regression_has_its_published_figures(name, data_dir):
    data, y = loaded(name, data_dir)
    assert counts(data) == REGRESSIONS[name][0]
    assert (y.mean(), y.std(ddof=1)) == pytest.approx(REGRESSIONS[name][1:], rel=1e-5)


def test_only_the_papers_datasets_are_its_own_and_the_others_are_pinned():
    assert list(filter(is_papers, CATALOGUE)) == list(PAPERS) and len(PAPERS) == 10
    assert CATALOGUE.keys() - PAPERS.keys() == {"diabetes", *CLASSES, *REGRESSIONS}
    for name in CLASSES | REGRESSIONS:
        download = CATALOGUE[name].download
        for file, address in zip(download.files, download.addresses, strict=True):
            assert re.fullmatch("[0-9a-f]{64}", file.sha256)
            assert re.fullmatch(rf"https://.*/[0-9a-f]{{40}}/(.*/)?{file.name}", address.url)


def test_diabetes_needs_no_file_and_keeps_its_units(tmp_path):
    first, second = (load_dataset("diabetes", repeat, data_dir=tmp_path) for repeat in (0, 1))
    assert (first.n_features, first.y_train.size, first.y_test.size) == CATALOGUE["diabetes"].shape
    assert first.is_regression and second.is_regression and first.digest != second.digest
    for data in (first, second):
        assert data.y_train.sum() + data.y_test.sum() == 67243
        assert data.X_train[:, data.feature_names.index("age")].min() >= 19


def test_the_list_shows_each_task_within_a_terminal(capsys):
    lines = command(capsys, "data", "list")[1].splitlines()
    tasks = {line.split()[0]: line.split()[5] for line in lines[1:]}
    assert (tasks["sonar"], tasks["ames"], len(tasks)) == ("classes", "regression", len(CATALOGUE))
    assert max(map(len, lines)) <= 80


def test_fetch_without_a_name_takes_only_the_papers(capsys):
    lines = command(capsys, "data", "fetch")[1].splitlines()
    assert [line.partition(":")[0] for line in lines] == list(PAPERS)


@pytest.fixture
def stand_in(monkeypatch):
    """Makes `pollution` a small file at the given address, and gives that file."""
    rows = "".join(f"{k % 4 / 2},{k * k / 4}\n" for k in range(9))
    content = f"@relation r\n@attribute PREC real\n@attribute MORT real\n@data\n{rows}".encode()

    def place(address):
        monkeypatch.setattr(catalogue, "GITHUB", address)
        entry = catalogue._suites()["pollution"]
        files = (replace(entry.download.files[0], sha256=sha256(content).hexdigest()),)
        download = replace(entry.download, files=files)
        monkeypatch.setitem(CATALOGUE, "pollution", replace(entry, download=download))
        return content

    return place


def test_an_entry_is_downloaded_once_into_its_folder(stand_in, waits, tmp_path, capsys):
    asked = []
    with serving(lambda request: asked.append(request.path) or content) as address:
        content = stand_in(address)
        for state in ("fetched", "present"):
            result = command(capsys, "data", "fetch", "pollution", "--data-dir", tmp_path)
            assert result[:2] == (0, f"pollution: 9 rows, 1 features ({state})\n")
    assert len(asked) == 1 and asked[0].endswith("/regression/pollution.arff")
    assert (tmp_path / "regression/pollution/pollution.arff").read_bytes() == content


def test_an_entrys_file_may_be_put_in_the_data_folder(stand_in, tmp_path, capsys):
    (tmp_path / "pollution.arff").write_bytes(stand_in("http://127.0.0.1"))
    assert command(capsys, "data", "fetch", "pollution", "--data-dir", tmp_path)[0] == 0


def test_gisettes_reader_on_its_real_validation_part(data_dir, tmp_path):
    if not (data_dir / "gisette-valid").is_dir():
        pytest.skip("the data folder lacks Gisette's validation part")
    expected = {}
    for file in CATALOGUE["gisette"].download.files[2:]:
        content = gzip.decompress((data_dir / "gisette-valid" / f"{file.name}.gz").read_bytes())
        assert file.accepts(content)
        (tmp_path / file.name).write_bytes(content)
        expected[file.name] = file.totals
    rows = readers.read_challenge(tmp_path, expected)
    assert (rows.X.shape, (rows.y == 1).sum()) == ((1000, 5000), 500)
