"""`dcsparse compare`: its pairs, and that its sentences claim no more than was shown."""

import csv
from math import sqrt

import pytest

from dcsparse.experiment.manifest import CellState
from dcsparse.report.comparison import compare
from dcsparse.report.comparison_csv import comparison_csv
from dcsparse.report.comparison_tables import comparison_parts, float_parts
from dcsparse.report.metrics import METRICS, SF
from dcsparse.report.notes import missing_rows
from dcsparse.report.verdicts import verdict
from tests.report.made_up import entries, fit, fits_of, run_of
from tests.support import table_of


def sparser_on(datasets, columns="B"):
    table = {f"d{k}": {"A": 20 + k} | dict.fromkeys(columns, 5) for k in range(datasets)}
    return compare(run_of(fits_of("sf", table)))


def test_the_interval_pairs_the_splits_and_allows_for_their_overlap():
    run = run_of(fits_of("powc_test", {"d": {"A": [60, 90, 70], "B": [61, 93, 72]}}))
    rows = csv.DictReader(comparison_csv([compare(run)]).splitlines())
    row = next(one for one in rows if one["column"] == "B")
    reach = 4.302653 * sqrt(1 / 3 + 100 / 200)  # Student's t with 2 degrees of freedom; s is 1
    found = [float(row[f"difference{end}"]) for end in ("_low", "", "_high")]
    assert found == pytest.approx([2 - reach, 2, 2 + reach])


def test_the_baseline_turns_the_signs():
    run = run_of(fits_of("powc_test", {"d": {"A": 60, "B": 63}}))
    assert compare(run).findings[0].duels["B"].effect.mean == 3
    assert compare(run, "B").findings[0].duels["A"].losses == 1


def test_a_verdict_is_only_as_firm_as_its_test():
    assert "B, against A on 6 datasets, is sparser (0.22 times" in verdict(sparser_on(6), "B")
    corrected = sparser_on(6, "BC")
    assert "seems sparser" in verdict(corrected, "B")
    assert "it needs 7, and there are 6" in " ".join(comparison_parts(corrected)[-1].notes)
    assert "too few datasets and repeats" in verdict(sparser_on(5), "B")


def test_repeats_can_tell_on_one_dataset_but_not_in_general():
    table = {"d": {"A": [60, 61, 62, 60], "B": [80, 82, 81, 81]}}
    comparison = compare(run_of(fits_of("powc_test", table)))
    assert "clearly more accurate on d, and there are too few datasets" in verdict(comparison, "B")
    assert "no correction for the number" in " ".join(comparison_parts(comparison)[-1].notes)


@pytest.mark.parametrize(("lead", "is_clear"), [(1, False), (20, True)])
def test_three_equal_differences_of_one_test_row_are_not_clear(lead, is_clear):
    table = {"d": {"A": [60, 70, 65], "B": [60 + lead, 70 + lead, 65 + lead]}}
    sentence = verdict(compare(run_of(fits_of("powc_test", table))), "B")
    assert ("clearly more accurate" in sentence) == is_clear


def test_failed_and_empty_cells_are_named():
    fits = fits_of("sf", {"d": {"A": 4, "B": 0}, "e": {"A": 4, "B": 2}, "f": {"A": 4}})
    failed = {"state": CellState.FAILED, "cause": "x"}
    comparison = compare(run_of(fits, {("f", "B"): failed, ("d", "C"): failed}))
    assert [data.name for data in comparison.findings[1].duels["B"].pairs] == ["e"]
    conclusion = comparison_parts(comparison)[-1]
    assert "Failed: C on d; B on f." in conclusion.notes
    assert "Some or all models are empty: B on d." in conclusion.notes
    assert conclusion.sentences[1].startswith("C cannot be compared with A")


def test_a_cell_that_lacks_one_split_is_not_called_missing():
    fits = fits_of("sf", {"d": {"A": [4, 4], "B": [0]}, "e": {"A": [4, 4], "B": [2, 2]}})
    run = run_of(fits, {("d", "B"): {"repeats": 1}})
    features = comparison_parts(compare(run))[1]
    assert entries(features, "d")[1].text == "empty"
    assert "paired over up to 2 splits" in features.notes[0]
    assert "times the features (on only 1 dataset)" in verdict(compare(run), "B")
    assert list(missing_rows(run)) == ["B on d (1 of 2 splits not run in trial)"]


def test_a_cpu_time_that_the_limit_cut_short_is_named():
    stopped = fit("d", "B", status="no_incumbent", powc_test=None, cpu_s=120.0)
    parts = comparison_parts(compare(run_of([fit("d", "A"), stopped])))
    assert "The time limit cut these CPU times short: B on d." in parts[-1].notes


@pytest.mark.parametrize(
    ("key", "low", "high", "span"),
    [("powc_test", 5, 95, 100), ("auc", 0.1, 0.9, 1), ("support_f1", 0, 1, 1), ("sf", 1, 29, 30)],
)
def test_no_interval_reaches_beyond_what_is_possible(key, low, high, span):
    table = {"d": {"A": [low, high], "B": [high, low]}, "e": {"A": [low] * 2, "B": [high] * 2}}
    rows = table_of(comparison_csv([compare(run_of(fits_of(key, table)), asked=[METRICS[key]])]))
    d, _, overall = (row for row in rows if row["column"] == "B")
    for row in (d,) if key == "sf" else (d, overall):
        assert [float(row[f"difference_{end}"]) for end in ("low", "high")] == [-span, span]
    for row in (d, overall) * (key == "sf"):
        assert [float(row[f"ratio_{e}"]) for e in ("low", "high")] == pytest.approx([1 / 30, 30])


def test_the_verdicts_speak_of_the_metrics_that_are_asked_for():
    table = {f"d{k}": {"A": 20 + k, "B": 5} for k in range(6)}
    run = run_of(fits_of("iterations", table))
    comparison = compare(run, asked=[METRICS["iterations"], METRICS["powc_train"]])
    assert [one.measure.metric.key for one in comparison.findings] == ["iterations", "powc_train"]
    assert verdict(comparison, "B").endswith(
        "is lower in iterations (0.22 times the iterations, ahead on 6 of 6) and shows no clear "
        "difference in training accuracy (0.0 points)."
    )
    assert "no comparable figures for AUC" in verdict(compare(run, asked=[METRICS["auc"]]), "B")


def test_many_datasets_get_an_overview_unless_a_metric_is_named():
    comparison = sparser_on(11, "BC")
    overview, _ = comparison_parts(comparison)
    sheet, _ = comparison_parts(compare(comparison.run, asked=[SF]))
    names = ("Mean ratio", "95% interval", "Win/tie/loss", "Holm p", "Mean rank")
    assert entries(overview, "B", 1) == tuple(entries(sheet, name, 1)[1] for name in names)
    assert [one.text for one in entries(overview, "B", 1)[2:4]] == ["11/0/0", "0.002"]
    assert entries(sheet, "d0")[1].text == "−15.0"


@pytest.mark.parametrize(
    ("datasets", "asked", "first"), [(3, [], "A"), (3, [SF], "d0"), (11, [SF], "A")]
)
def test_a_float_gets_one_table(datasets, asked, first):
    sheet, _ = float_parts(compare(sparser_on(datasets).run, asked=asked))
    assert sheet.blocks[0].lines[0].label == first


def test_an_empty_model_counts_in_the_difference_of_features():
    run = run_of(fits_of("sf", {"d": {"A": [2, 2, 2], "B": [0, 0, 3]}}))
    sheet, conclusion = comparison_parts(compare(run, asked=[SF]))
    assert (entries(sheet, "d")[1].text, entries(sheet, "d")[1].marks) == ("−1.0", "∅")
    assert "0.50 times the features" in conclusion.sentences[0]


def test_an_objective_at_another_lambda_is_named():
    run = run_of([fit("d", "A"), fit("d", "B", lam=0.2)])
    sheet, _ = comparison_parts(compare(run, asked=[METRICS["objective"]]))
    assert "Left out, for lack of an objective at the λ of A: B." in sheet.notes
