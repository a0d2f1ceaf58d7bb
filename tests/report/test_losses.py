"""What the tables, the comparison and the report make of regressions and of unlike losses."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from dcsparse.report.comparison import compare
from dcsparse.report.comparison_csv import comparison_csv
from dcsparse.report.comparison_tables import comparison_parts
from dcsparse.report.figures.fits import accuracy_plates
from dcsparse.report.long_csv import long_csv
from dcsparse.report.metrics import GAP, OBJECTIVE, summary
from dcsparse.report.paper import counterparts
from dcsparse.report.table import metric_table, run_tables
from tests.report.made_up import entries, fit, fits_of, plates, run_of
from tests.support import command, table_of, write_config

LOGISTIC = {"options": {"loss": "logistic"}}


def regression(key, table):
    usual = {"loss": "squared", "powc_train": None, "powc_test": None, "r2_train": 0.9}
    usual |= {"r2_test": 0.5, "rmse": 1.0}
    fits = [replace(one, **usual | {key: getattr(one, key)}) for one in fits_of(key, table)]
    return run_of(fits, is_regression=True, starts=1, options={"loss": "squared"})


def shown(line):
    return ["*" * one.is_best + one.text + f"±{one.spread}" * bool(one.spread) for one in line]


def test_the_greatest_r2_and_the_least_rmse_are_best():
    table = {"d": {"A": [-0.2, -0.4], "B": [-0.0001, -0.0001], "C": [-2e4, -2e4]}}
    sheet = run_tables(regression("r2_test", table))[0]
    assert shown(entries(sheet, "R² test")) == ["−0.300±0.141", "*0.000", "−20000"]
    sheet = run_tables(regression("rmse", {"d": {"A": [0.002, 0.004], "B": [5.0, 5.0]}}))[0]
    assert shown(entries(sheet, "RMSE")) == ["*0.003000±0.0014", "5.000"]


def test_rmse_is_compared_by_ratios_so_that_no_unit_matters():
    run = regression("rmse", {"grams": {"A": 1000.0, "B": 2000.0}, "tons": {"A": 0.8, "B": 0.1}})
    rows = table_of(comparison_csv([compare(run)]))
    (overall,) = (r for r in rows if (r["metric"], r["dataset"], r["column"]) == ("rmse", "", "B"))
    assert float(overall["ratio"]) == pytest.approx(0.5)
    assert [overall[key] for key in ("mean", "difference", "wins", "losses")] == ["", "", "1", "1"]


def test_a_verdict_gives_the_difference_in_r2():
    table = {f"d{k}": {"A": -0.1, "B": -0.08 + k / 1000} for k in range(7)}
    (sentence,) = comparison_parts(compare(regression("r2_test", table)))[-1].sentences
    assert "is more accurate (+0.023 in test R², ahead on 7 of 7)" in sentence


def test_one_very_low_r2_does_not_flatten_the_figure():
    (plate,) = plates(accuracy_plates, regression("r2_test", {"d": {"A": 0.5, "B": -400.0}}))
    axes = plate.draw().axes[0]
    assert (axes.get_ylabel(), axes.get_yscale()) == ("Test R²", "symlog")
    assert axes.get_ylim()[0] < -400 < 0.5 < axes.get_ylim()[1]


def test_objectives_compete_only_under_one_loss_and_alpha():
    fits = [
        fit("d", "Hinge", objective=0.1, method="search"),
        fit("d", "Bare", objective=0.2, loss="logistic", ridge=0.0),
        fit("d", "A", objective=0.3, loss="logistic", ridge=1.0),
        fit("d", "B", objective=0.6, loss="logistic", ridge=1.0),
    ]
    run = run_of(fits, {("d", label): LOGISTIC for label in ("Bare", "A", "B")})
    sheet = metric_table(run, OBJECTIVE)
    assert shown(entries(sheet, "d")) == ["0.1", "0.2", "*0.3", "0.6"]
    assert shown(entries(sheet, "at alpha")) == ["", "0", "1", "1"]
    assert shown(entries(sheet, "Mean rank", 1)) == ["", "", "*1.00", "2.00"]
    assert "The loss is hinge for Hinge; logistic for Bare, A and B." in sheet.notes
    assert [summary(run, cell, GAP.key).mean for cell in run.cells.values()] == [0, 0, 0, 100]
    rows = [row for row in table_of(long_csv([run])) if row["metric"] in ("Objective", "Gap")]
    assert [row["column"] for row in rows if row["best"] == "1"] == ["A", "A"]
    assert compare(run, "A").findings[-1].labels == ("A", "B")
    assert OBJECTIVE not in [one.measure.metric for one in compare(run, "Hinge").findings]


def test_only_the_hinge_gets_the_papers_figures():
    fits = [fit("leukemia", "Hinge"), fit("leukemia", "Logistic", loss="logistic")]
    run = run_of(fits, {("leukemia", "Logistic"): LOGISTIC}, catalogue="leukemia")
    assert list(counterparts(run)) == [("leukemia", "Hinge")]


@pytest.fixture
def folder(tmp_path, capsys):
    """A folder whose run `new` is a regression, with an empty model among its columns."""
    lasso = {"estimator": "sklearn.linear_model:Lasso"}
    columns = [
        lasso | {"label": "A", "grid": {"alpha": [0.1, 1]}},
        lasso | {"label": "B", "params": {"alpha": 1e4}},
    ]
    config = write_config(tmp_path, datasets=["diabetes"], columns=columns, repeats=2)
    assert command(capsys, "run", config, "--out", tmp_path / "runs" / "new", "--jobs", 1)[0] == 0
    return tmp_path / "runs"


def test_nothing_speaks_of_classes_in_a_regression(folder, capsys):
    assert command(capsys, "report", folder)[0] == 0
    page = (folder / "report.html").read_text("utf-8")
    texts = [re.sub(r"(?s)<style>.*</style>|<[^>]*>", "", page)]
    for words in (["table"], ["table", "--metric", "objective"], ["compare"]):
        for style in ("text", "markdown", "csv", "latex"):
            texts.append(command(capsys, *words, folder, "--format", style)[1])
    assert all(texts)
    assert not re.findall(r"class|POWC|hinge|accuracy|stratified|Wilson", " ".join(texts))
    assert "predict the mean" in texts[0]
    assert {"new-r2.png", "new-validation-1.png"} <= {p.name for p in folder.glob("figures/*")}


def test_runs_of_both_kinds_can_be_read_together(folder, capsys):
    shutil.copytree(Path(__file__).parents[1] / "released" / "3ef37bf" / "run", folder / "old")
    for word in ("table", "compare"):
        output = command(capsys, word, folder, "--format", "csv")[1]
        assert {"R² test", "POWC2", "r2_test", "powc_test"} & {*re.split("[,\n]", output)} == (
            {"R² test", "POWC2"} if word == "table" else {"r2_test", "powc_test"}
        )
    status, output, error = command(capsys, "table", folder, "--metric", "rmse", "--format", "csv")
    assert (status, [row["dataset"] for row in table_of(output)]) == (0, ["Diabetes"])
    assert "The run old predicts classes, so it has no rmse, and is left out." in error
    status, _, error = command(capsys, "table", folder / "new", "--metric", "powc_test")
    assert status == 2
    assert "choose r2_train, r2_test or rmse." in error
