"""The runs that are committed under results/reference."""

import json
import re
from pathlib import Path

import pytest

from dcsparse.experiment.config import Config
from dcsparse.experiment.load import find_config, load_config
from dcsparse.experiment.results import read_results
from tests.support import command, rows_of

REFERENCE = Path(__file__).parents[1] / "results" / "reference"
LATER_COLUMNS = {"loss": "hinge", "ridge": "", "r2_train": "", "r2_test": "", "rmse": ""}
LATER_COLUMNS |= {"support_f1": "", "own_lam": ""}
LATER_SCORES = ("balanced_accuracy", "auc", "classes_predicted")


@pytest.mark.parametrize(
    ("name", "labels"),
    [("exp1", ["DCA1", "Updating θ"]), ("exp2", ["ℓp+"]), ("optimum", ["Search", "Exact"])],
)
def test_committed_rows_are_what_the_code_produces(name, labels, tmp_path, capsys):
    config = json.loads((REFERENCE / name / "manifest.json").read_bytes())["config"]
    columns = json.dumps([one for one in config["columns"] if one["label"] in labels])
    options = "--dataset", "wdbc", "--set", f"columns={columns}", "--jobs", 1, "--out", tmp_path
    assert command(capsys, "run", name, *options)[0] == 0
    committed = [
        r for r in rows_of(REFERENCE / name) if r["dataset"] == "wdbc" and r["column"] in labels
    ]
    assert committed
    for ours, theirs in zip(rows_of(tmp_path), committed, strict=True):
        for key in ("theta", "objective", "lower_bound"):
            assert float(ours.pop(key) or 0) == pytest.approx(float(theirs.pop(key) or 0), rel=1e-6)
        theirs.setdefault("init", ours["init"])  # a folder of format 2 does not store it
        for key in LATER_SCORES:
            assert ours.pop(key)
        assert ours == theirs | LATER_COLUMNS


def test_the_tables_print_without_data_beside_the_papers_figures(capsys):
    status, output, _ = command(capsys, "table", REFERENCE, "--paper")
    assert status == 0
    assert output.count("Gisette was not run") == 2
    assert "[86.2 ± 1.5]" in output
    assert "unfinished" not in output


@pytest.mark.parametrize("name", ["exp1", "exp2"])
def test_a_repeated_run_begins_with_the_single_run(name):
    once = [row for row in rows_of(REFERENCE / name) if row["column"] != "MILP"]
    repeated = rows_of(REFERENCE / f"{name}-repeated")
    assert [row for row in repeated if row["repeat"] == "0"] == once
    assert len(repeated) == 5 * len(once)


@pytest.mark.parametrize("folder", sorted(REFERENCE.glob("*/")), ids=lambda folder: folder.name)
def test_a_stored_run_has_the_shipped_config(folder):
    stored = json.loads((folder / "manifest.json").read_bytes())["config"]
    assert Config.model_validate(stored) == load_config(find_config(folder.name))


@pytest.mark.parametrize(
    ("name", "cells"),
    [("study", 450), ("study-from-zero", 270), ("study-regression", 84), ("recovery", 56)],
)
def test_a_stored_study_is_whole(name, cells):
    results = read_results(REFERENCE / name, with_weights=True)
    records = [cell for one in results.manifest.datasets.values() for cell in one.cells.values()]
    assert [record.state for record in records] == ["done"] * cells
    assert [len(one.features) for one in results.weights] == [fit.sf for fit in results.runs]


def test_a_stored_simulation_is_what_the_code_produces(tmp_path, capsys):
    labels = "Search", "Forward", "OMP"
    options = "--dataset", "base", "--set", "repeats=2", *(f"--column={one}" for one in labels)
    assert command(capsys, "run", "recovery", *options, "--jobs", 1, "--out", tmp_path)[0] == 0
    stored = read_results(REFERENCE / "recovery").runs
    stored = [f for f in stored if f.dataset == "base" and f.column in labels and f.repeat < 2]
    for ours, theirs in zip(read_results(tmp_path).runs, stored, strict=True):
        assert (ours.features, ours.support_f1) == (theirs.features, theirs.support_f1)
        assert ours.r2_test == pytest.approx(theirs.r2_test)


def test_an_empty_model_does_not_bar_a_column_from_the_best_support_f1(capsys):
    table = command(capsys, "table", REFERENCE / "recovery", "--metric", "support_f1")[1]
    row = "".join(line for line in table.splitlines() if line.startswith("rows 50"))
    assert re.findall(r"\*(\S+) ± [\d.]+(∅?)", row) == [("0.254", "∅")]


def test_the_readme_shows_a_stored_table(capsys):
    readme = (REFERENCE.parents[1] / "README.md").read_text("utf-8")
    shown = readme.partition("```text\n")[2].partition("```")[0]
    assert "Ionosphere" in shown
    assert command(capsys, "table", REFERENCE / "printed", "--metric", "sf")[1].startswith(shown)
