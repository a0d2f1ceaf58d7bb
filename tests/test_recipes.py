"""The recipes of docs/architecture.md. Each test makes the recipe's one change to a table."""

import hashlib
import re
import runpy
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from dcsparse import SparseRegression, SparseSVC, load_dataset
from dcsparse.datasets import catalogue
from dcsparse.experiment.results import read_results
from dcsparse.losses.named import LOSSES
from dcsparse.losses.smooth.squared import SquaredLoss
from dcsparse.methods import METHODS
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import PENALTIES
from dcsparse.readers import formats
from tests.cases import settings_of
from tests.support import command, write_config, write_data

ROOT = Path(__file__).parents[1]
X = np.random.default_rng(0).normal(size=(60, 3))
y = np.where(X[:, 1] + np.random.default_rng(1).normal(0, 0.3, 60) > 0, 1.0, -1.0)
TABLE = pd.DataFrame(X, columns=list("abc")).assign(outcome=np.where(y > 0, "ill", "well"))


def recipe(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "recipes" / f"{name}.py")))


def test_a_loss(monkeypatch, tmp_path, capsys):
    kind = recipe("exponential").ExponentialLoss
    monkeypatch.setitem(LOSSES, kind.name, kind)

    def plain(v):
        z = (X[:, 1] - X[:, 1].mean()) / X[:, 1].std()
        costs = np.exp(-y * (v[0] * z + v[1]))
        return (costs[y > 0].mean() + costs[y < 0].mean()) / 2 + v[0] ** 2 / 60

    least = 0.9 * optimize.minimize(plain, [0, 0]).fun + 0.1
    for method in ("dca2", "forward", "search", "exact"):
        model = Trainer(kind.of(X, y)).fit(settings_of(method, 0.1))
        assert model.objective == pytest.approx(least, rel=1e-5), method

    data = write_data(tmp_path / "one.csv")
    config = write_config(
        tmp_path, loss=kind.name, datasets=[data], columns=[{"label": "A", "method": "dca1"}]
    )
    status, table, _ = command(capsys, "run", config, "--jobs", 1, "--out", tmp_path / "out")
    assert (status, "exponential" in table) == (0, True)
    status, _, error = command(capsys, "fit", tmp_path / "one.csv", "--loss", kind.name)
    assert (status, "hinge" in error) == (2, True)


def test_a_loss_for_numbers_is_scored_as_a_regression(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(LOSSES, "other", type("Other", (SquaredLoss,), {"name": "other"}))
    column = {"label": "A", "method": "forward", "grid": {"max_features": [1, 3]}}
    config = write_config(tmp_path, loss="other", datasets=["diabetes"], columns=[column])
    assert command(capsys, "run", config, "--jobs", 1, "--out", tmp_path / "out")[0] == 0
    assert [fit.sf for fit in read_results(tmp_path / "out").runs] == [3]


def test_a_method(monkeypatch):
    method = recipe("best_one").METHOD
    monkeypatch.setitem(METHODS, method.name, method)
    for kind in (SparseSVC, SparseRegression):
        assert list(kind(method="best_one").fit(X, y).get_support(indices=True)) == [1]


def test_a_penalty(monkeypatch):
    monkeypatch.setitem(PENALTIES, "arctan", recipe("arctan").Arctan)
    model = SparseRegression(0.1, method="dca2", penalty="arctan").fit(X, y)
    assert list(model.get_support(indices=True)) == [1]


def test_a_format(monkeypatch, tmp_path):
    monkeypatch.setattr(formats, "BINARY_FORMATS", [*formats.BINARY_FORMATS, recipe("feather")])
    TABLE.to_feather(tmp_path / "table.feather")
    data = load_dataset(tmp_path / "table.feather", target="outcome")
    assert sorted([*data.X_train[:, 0], *data.X_test[:, 0]]) == sorted(X[:, 0])


def test_a_dataset(monkeypatch, tmp_path):
    content = TABLE.to_csv(index=False).encode()
    (tmp_path / "trial.csv").write_bytes(content)
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    entry = re.search(r"```toml\n(.*?)```", page, re.S)[1]
    keys = tomllib.loads(entry.replace("SHA256", hashlib.sha256(content).hexdigest()))["trial"]
    monkeypatch.setitem(catalogue.CATALOGUE, "trial", catalogue._described("trial", **keys))
    data = load_dataset("trial", data_dir=tmp_path)
    assert (data.X_train.shape, data.y_train.sum() + data.y_test.sum()) == ((40, 3), y.sum())
