"""The further scores, and what the reports say of scoring, simulations, groups and time limits."""

import shutil
from math import sqrt
from pathlib import Path

import pytest

from dcsparse.cli.results import MetricKey
from dcsparse.experiment.records import GridScore
from dcsparse.report.absence import absence
from dcsparse.report.comparison import compare
from dcsparse.report.comparison_tables import comparison_parts
from dcsparse.report.figures.validation import validation_plates
from dcsparse.report.long_csv import long_csv
from dcsparse.report.metrics import AUC, METRICS
from dcsparse.report.protocol import facts
from dcsparse.report.table import metric_table, run_tables
from tests.report.made_up import entries, fit, fits_of, plates, run_of
from tests.support import command, table_of

OLD = Path(__file__).parents[1] / "released" / "60e6c77" / "run"
KEYS = {"rows": 200, "features": 30, "nonzero": 4, "correlation": 0.5, "snr": 20.0}
SIMULATED = {"d": {"simulate": KEYS}}
SCORED = [
    fit("d", "A", balanced_accuracy=61.26, auc=0.8274, iterations=3),
    fit("d", "B", balanced_accuracy=70, auc=0.5, iterations=12),
]


def labels(block):
    return [line.label for line in block.lines]


def test_the_command_offers_every_metric():
    assert set(MetricKey) == METRICS.keys()


@pytest.mark.parametrize(
    ("key", "row"),
    [
        ("balanced_accuracy", ["61.3", "*70.0"]),
        ("auc", ["*0.827", "0.500"]),
        ("iterations", ["*3.0", "12.0"]),
    ],
)
def test_a_metric_alone(key, row):
    sheet = metric_table(run_of(SCORED), METRICS[key])
    assert ["*" * one.is_best + one.text for one in entries(sheet, "d")] == row


@pytest.mark.parametrize(
    ("scoring", "added"), [("accuracy", []), ("balanced_accuracy", ["Balanced"]), ("auc", ["AUC"])]
)
def test_what_was_maximised_is_shown_and_compared(scoring, added):
    run = run_of(SCORED, options={"scoring": scoring})
    rows = ["POWC1", "POWC2", *added, "SF", "CPU"]
    assert labels(run_tables(run)[0].blocks[0]) == rows
    assert {row["metric"] for row in table_of(long_csv([run]))} == {*rows, "λ", "note"}
    assert [one.measure.metric.label for one in compare(run).headline] == rows[1:]


def test_support_f1_is_shown_and_compared_where_the_truth_is_known():
    fits = fits_of("support_f1", {"d": {"A": 0.5, "B": 0.75}, "e": {"A": None, "B": None}})
    run = run_of(fits)
    assert ["Support F1" in labels(one) for one in run_tables(run)[0].blocks] == [True, False]
    (sentence,) = comparison_parts(compare(run))[-1].sentences
    assert "+0.250 in support F1 (on only 1 dataset)" in sentence


def test_three_equal_leads_of_one_feature_are_not_clear():
    run = run_of(fits_of("support_f1", {"d": {"A": [8 / 9] * 3, "B": [1] * 3}}), data=SIMULATED)
    assert "not clearly better" in comparison_parts(compare(run))[-1].sentences[0]


def test_each_validation_figure_names_its_own_score():
    cv = [GridScore(dataset="d", column="A", theta=k, powc=70 + k) for k in (1, 5)]
    cv += [GridScore(dataset="d", column="B", theta=k, auc=k / 8) for k in (1, 5)]
    run = run_of(SCORED, {("d", "B"): {"options": {"scoring": "auc"}}}, cv, theta=(1, 5))
    usual, other = plates(validation_plates, run)
    assert usual.draw().axes[0].get_ylabel() == "Validation accuracy, %"
    assert other.draw().axes[0].get_ylabel() == "Validation AUC"
    assert list(other.draw().axes[0].lines[0].get_ydata()) == [1 / 8, 5 / 8]
    assert ["empty model" in one.caption for one in (usual, other)] == [True, False]
    assert usual.name != other.name
    assert "best mean accuracy or AUC wins" in dict(facts(run))["Folds"]


def test_only_a_simulations_splits_are_independent():
    row = {"A": [60, 90, 70], "B": [61, 93, 72]}
    run = run_of(fits_of("powc_test", {"d": row, "e": row}), data=SIMULATED)
    pairs = compare(run).findings[0].duels["B"].pairs.values()
    reaches = [pair.difference.interval[1] - 2 for pair in pairs]
    assert reaches == pytest.approx([4.302653 * sqrt(1 / 3 + overlap) for overlap in (0, 0.5)])
    assert "or Student's for a simulation" in comparison_parts(compare(run))[0].notes[0]
    assert "Except in a simulation, the first" in dict(facts(run))["Splits"]


def test_the_protocol_of_a_simulation():
    run = run_of(fits_of("sf", {"d": {"A": [4, 4], "B": [5, 5]}}), data=SIMULATED)
    stated = dict(facts(run))
    assert "anew" in stated["Splits"] and "dataset's own" not in stated["Splits"]
    assert all(text in stated["Simulation"] for text in ("0.5 between", "4 true", "ratio 20."))
    assert "Nadeau" not in comparison_parts(compare(run))[0].notes[0]


def test_the_protocol_names_a_group():
    run = run_of([fit("d", "A"), fit("e", "A")], data={"e": {"group": "ward"}})
    assert dict(facts(run))["Groups"].startswith("In e, rows with the same ward stay on one side")
    assert "too narrow for grouped rows" in comparison_parts(compare(run))[0].notes[0]


@pytest.mark.parametrize(
    ("limits", "text"),
    [
        ({"A": ("milp", 60)}, "60 s."),
        ({"A": ("dca1", 60)}, "60 s for A."),
        ({"A": ("milp", 60), "B": ("exact", 5)}, "60 s for A; 5 s for B."),
    ],
)
def test_a_columns_own_time_limit_is_named(limits, text):
    cells = {("d", c): {"method": m, "options": {"time_limit": s}} for c, (m, s) in limits.items()}
    run = run_of(SCORED, cells)
    assert f"The time limit is {text}" in run_tables(run)[0].notes
    assert text in dict(facts(run))["Time limit"]
    assert ("the paper's is 3600 s" in long_csv([run])) == (" for " not in text)


def test_the_paper_has_no_time_limit_for_dca():
    run = run_of([fit("wdbc", "A")], catalogue="wdbc", options={"time_limit": 5})
    assert "a time limit of 5 s instead of none" in run_tables(run, paper=True)[0].notes[-1]


@pytest.mark.parametrize("style", ["text", "markdown", "csv", "latex"])
@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("balanced_accuracy", "again into a new folder"),
        ("auc", "again into a new folder"),
        ("support_f1", "simulate"),
        ("stability", "weights.csv.gz"),
    ],
)
def test_an_old_folder_opens_with_the_figure_empty(key, advice, style, capsys):
    status, output, error = command(capsys, "table", OLD, "--metric", key, "--format", style)
    assert (status, "WDBC" in output) == (0, True)
    assert f"has no {key}, since" in error and advice in " ".join(error.split())


@pytest.mark.parametrize(("balanced", "reason"), [(None, "only one class"), (60, "a score")])
def test_why_a_new_run_has_no_auc(balanced, reason):
    run = run_of([fit("d", "A", classes_predicted=2, balanced_accuracy=balanced)])
    assert reason in absence(run, AUC)


def test_only_stability_reads_the_weights(tmp_path, capsys):
    copy = shutil.copytree(OLD, tmp_path / "run")
    (copy / "weights.csv.gz").write_bytes(b"not gzip")
    for words in (["table"], ["table", "--metric", "sf"], ["compare"]):
        assert command(capsys, *words, copy)[0] == 0
    status, _, error = command(capsys, "table", copy, "--metric", "stability")
    assert (status, "weights.csv.gz is missing or damaged" in error) == (2, True)
