"""What the tables say, and that none of it misleads."""

import csv

import pytest

from dcsparse.experiment.manifest import CellState
from dcsparse.experiment.records import GridScore
from dcsparse.report.long_csv import long_csv
from dcsparse.report.metrics import METRICS
from dcsparse.report.notes import remedies
from dcsparse.report.paper import counterparts
from dcsparse.report.protocol import columns
from dcsparse.report.table import main_table, metric_csv, metric_table, run_tables
from tests.report.made_up import entries, fit, fits_of, run_of


def shown(row):
    return ["*" * e.is_best + e.text + f"±{e.spread}" * bool(e.spread) + e.marks for e in row]


def notes_of(run, paper=False):
    return " ".join(run_tables(run, paper)[0].notes)


def test_a_spread_needs_values_that_differ():
    starts = {"A": [90, 94], "B": [92, 92], "C": [80]}
    run = run_of([fit("d", c, powc_test=v) for c, values in starts.items() for v in values])
    assert shown(entries(run_tables(run)[0], "POWC2")) == ["*92.0±2.8", "*92.0", "80.0"]
    assert "over the random starts" in notes_of(run)


def test_with_repeats_the_spread_is_over_the_splits_means():
    values = [(0, 70), (0, 90), (1, 84), (1, 84)]
    run = run_of([fit("d", "A", repeat=repeat, powc_test=value) for repeat, value in values])
    assert shown(entries(run_tables(run)[0], "POWC2")) == ["82.0±2.8"]
    assert "over 2 train/test splits" in notes_of(run)


def test_nothing_is_best_where_all_print_alike():
    run = run_of(fits_of("powc_test", {"d": {"A": 80.01, "B": 80.04}}))
    assert not run_tables(run)[0].has_best


def test_an_empty_model_is_flagged_and_wins_nothing():
    run = run_of([fit("d", "A", sf=0, powc_test=99), fit("d", "B", sf=2), fit("d", "C", sf=3)])
    sheet = run_tables(run)[0]
    assert shown(entries(sheet, "SF")) == ["0.0∅", "*2.0", "3.0"]
    assert not entries(sheet, "POWC2")[0].is_best
    assert "models are empty" in notes_of(run)
    assert shown(entries(metric_table(run, METRICS["sf"]), "Mean rank", 1)) == ["", "*1.00", "2.00"]
    rows = csv.DictReader(long_csv([run]).splitlines())
    assert [row["best"] for row in rows if row["metric"] == "SF"] == ["0", "1", "0"]


def test_objectives_compete_only_at_one_lambda():
    cells = {"A": (0.1, 0.5), "B": (0.1, 0.6), "C": (0.001, 0.01)}
    run = run_of([fit("d", c, lam=lam, objective=f) for c, (lam, f) in cells.items()])
    sheet = metric_table(run, METRICS["objective"])
    assert shown(entries(sheet, "d")) == ["*0.5", "0.6", "0.01"]
    assert shown(entries(sheet, "at λ")) == ["0.1", "0.1", "0.001"]


@pytest.mark.parametrize(
    ("lucky", "record", "note"),
    [
        ([99], {"state": CellState.PENDING}, "Unfinished: C on d (1 of 2 splits)"),
        ([99], {"state": CellState.FAILED, "cause": "x"}, "Failed: C on d (1 of 2 splits)"),
        ([99, 99], {"sha256": "other", "outdated": True}, "or the data: C on d"),
    ],
)
def test_a_cell_on_other_splits_does_not_compete(lucky, record, note):
    fits = fits_of("powc_test", {"d": {"A": [80, 80], "B": [70, 70], "C": lucky}})
    run = run_of(fits, {("d", "C"): record})
    assert shown(entries(run_tables(run)[0], "POWC2")) == ["*80.0", "70.0", "99.0"]
    assert note in notes_of(run)


def test_a_failure_is_told_from_unfinished_work_and_its_cause_goes_to_the_terminal():
    cells = {
        ("d", "B"): {"state": CellState.FAILED, "cause": "KeyError: 'k'"},
        ("d", "C"): {"state": CellState.PENDING},
    }
    run = run_of([fit("d", "A")], cells)
    assert shown(entries(run_tables(run)[0], "POWC1")) == ["90.0", "failed", "unfinished"]
    assert "KeyError" not in notes_of(run)
    assert "B on d failed: KeyError: 'k'" in remedies(run)


def test_an_unknown_figure_is_empty_and_a_users_parameters_are_shown():
    own = {"lam": None, "sf": None, "objective": None}
    fits = [
        fit("d", "Mine", repeat=repeat, params={"C": C, "kernel": "rbf"}, **own)
        for repeat, C in enumerate([0.1, 1e5])
    ]
    run = run_of(
        fits, method=None, estimator="sklearn.svm:SVC", penalty=None, grid={"C": [0.1, 1e5]}
    )
    results, parameters = run_tables(run)
    assert shown(entries(results, "SF")) == [""]
    chosen = {block.heading: shown(block.lines[0].entries) for block in parameters.blocks}
    assert chosen == {"C": ["0.1 to 10⁵"]}
    assert "Mine has kernel = rbf throughout." in parameters.notes
    assert metric_csv([run], METRICS["objective"]) == "dataset,Mine\nd,"


def test_mixed_settings_and_failed_grid_points_are_noted():
    cv = [GridScore(dataset="d", column="A", theta=k, failed_folds=k) for k in range(3)]
    run = run_of([fit("d", "A"), fit("e", "A")], {("e", "A"): {"folds": 3, "code": "1f"}}, cv)
    assert "they differ in folds and the user's code" in notes_of(run)
    assert "ranked last: A on d (2 of 3 points)" in notes_of(run)


def test_a_deleted_or_repeated_start_is_noted():
    starts = {"whole": (0, 1), "deleted": (1,), "repeated": (0, 1, 1), "unscored": (0,)}
    fits = [fit(name, "A", start=k) for name in starts for k in starts[name]]
    run = run_of([*fits, fit("unscored", "A", start=1, powc_test=float("nan"))], starts=2)
    assert "not one for each start: A on deleted, repeated and unscored." in notes_of(run)
    assert "To complete the cells of trial, run it again into the same folder." in remedies(run)


def test_ranks_leave_out_what_costs_least_and_say_so():
    table = {f"d{k}": {"A": 80, "B": 80 + k, "C": 70} for k in range(4)}
    del table["d3"]["C"]
    table["d0"]["D"] = 99
    sheet = metric_table(run_of(fits_of("powc_test", table)), METRICS["powc_test"])
    assert shown(entries(sheet, "Mean rank", 1)) == ["1.83", "*1.17", "3.00", ""]
    assert "It leaves out D and d3" in " ".join(sheet.notes)


@pytest.mark.parametrize(
    ("catalogue", "settings", "column"),
    [
        (None, {}, None),
        ("wdbc", {}, "DCA1"),
        ("wdbc", {"lam": (0.1, 0.4)}, "Capped-l1"),
        ("wdbc", {"penalty": "exp"}, "Exp"),
        ("wdbc", {"theta": (), "updated_theta": True}, "DCA1 with theta*"),
        ("wdbc", {"theta": (347.0,)}, "DCA1 with theta*"),
        ("wdbc", {"method": "dca2", "penalty": "scad"}, None),
        ("wdbc", {"penalty": "mine.py:Scad"}, None),
        ("wpbc60", {}, None),
    ],
)
def test_the_papers_figures_follow_the_data_and_the_method(catalogue, settings, column):
    run = run_of([fit("wdbc", "SCAD")], catalogue=catalogue, **settings)
    assert [one.column for one in counterparts(run).values()] == [column] * bool(column)


def test_a_reduced_protocol_is_noted():
    run = run_of([fit("wdbc", "A")], catalogue="wdbc", theta=(1.0, 5.0), folds=3, starts=2)
    changes = "3 folds instead of 10; 2 starts instead of 10; a smaller grid of θ."
    assert notes_of(run, paper=True).endswith(changes)


def test_a_change_of_protocol_on_one_dataset_names_it():
    run = run_of([fit("d", "A"), fit("e", "A")], {("e", "A"): {"starts": 2}}, catalogue="wdbc")
    assert "a smaller grid of θ; 2 starts instead of 10 (A on e)." in notes_of(run, paper=True)


@pytest.mark.parametrize(
    ("key", "text"), [("powc_test", "3.0±1.4"), ("cpu_s", "3.00±1.4"), ("objective", "3±1.4")]
)
def test_a_metric_alone_keeps_its_spread(key, text):
    sheet = metric_table(run_of(fits_of(key, {"d": {"A": [2, 4]}})), METRICS[key])
    assert shown(entries(sheet, "d")) == [text]
    assert "± standard deviation over 2" in sheet.notes[0]


@pytest.mark.parametrize("own", [{"params": {"lam": 0.3}}, {"own_lam": 0.3}])
def test_an_estimators_own_lambda_is_shown_apart_from_its_objectives(own):
    estimator = {"method": None, "estimator": "dcsparse:SparseSVC", "params": own.get("params", {})}
    run = run_of([fit("d", "A", **own), fit("d", "B")], {("d", "A"): estimator})
    chosen = {b.heading: shown(b.lines[0].entries) for b in run_tables(run)[1].blocks}
    assert chosen == {"λ": ["0.3", "0.1"], "λ of the objective": ["0.1", ""]}
    assert [line.label for line in metric_table(run, METRICS["objective"]).blocks[0].lines] == ["d"]
    rows = [row for row in csv.DictReader(long_csv([run]).splitlines()) if row["column"] == "A"]
    assert [(r["metric"], r["text"]) for r in rows[:2]] == list(
        zip(chosen, ("0.3", "0.1"), strict=True)
    )
    assert ("λ = 0.3" in next(columns(run)).grids) == ("params" in own)


def test_many_datasets_get_a_table_for_each_metric_and_a_summary():
    fits = [fit(f"d{k}", "A", powc_test=70 + k, sf=2 + 6 * (k % 2), theta=k + 1) for k in range(12)]
    fits += [fit(f"d{k}", "B", powc_test=80, sf=5, cpu_s=2.0) for k in range(12)]
    fits += [fit("holed", "A", powc_test=0, sf=1000)]
    *each, parameters, summary = run_tables(run := run_of(fits))
    assert [one.key for one in each] == [
        f"trial-{key}" for key in ("powc_train", "powc_test", "sf", "cpu_s")
    ]
    assert shown(entries(parameters, "A")) == ["0.1", "1 to 12"]
    assert summary == main_table(run)
    assert shown(entries(summary, "A")) == ["75.5", "1.88", "*4.0", "1.50", "*1.00", "*1.00"]
    assert "POWC2 leaves out holed" in summary.notes[1]
    assert "Not run: B on holed." in summary.notes
