"""`evaluate`, as users run it."""

import json
import re
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import balanced_accuracy_score, r2_score


def cohort(seed, rows=80):
    crp, urea, noise = np.random.default_rng(seed).normal(8, 1, (3, rows))
    level = crp + urea + noise
    table = pd.DataFrame({"id": [f"s{k}" for k in range(rows)], "crp": crp, "urea": urea})
    return table.assign(level=level, state=np.where(level > 24, "ill", "well"))


@pytest.fixture
def second(run):
    """A second cohort, once a model of the first is saved."""
    cohort(0).to_csv("first.csv", index=False)
    run("fit first.csv --target state --drop level --positive ill --out m.json")
    return cohort(1)


def evaluated(run, table, options="", status=0):
    table.to_csv("second.csv", index=False)
    return run(f"evaluate m.json second.csv {options}", status)


def figure(name, out):
    return float(re.search(rf"^{name}: ([-\d.]+)", out, re.MULTILINE)[1])


def test_the_figures_are_those_of_the_predictions(run, second):
    out, err = evaluated(run, second, "--prevalence 0.05 --report r.html")
    predicted = pd.read_csv(StringIO(run("predict m.json second.csv")[0])).prediction
    expected = 100 * balanced_accuracy_score(second.state, predicted)
    assert figure("Balanced accuracy", out) == pytest.approx(expected, abs=0.051)
    found, flagged = ((predicted[second.state == name] == "ill").mean() for name in ("ill", "well"))
    expected = 100 * 0.05 * found / (0.05 * found + 0.95 * flagged)
    assert figure("Positive predictive value", out) == pytest.approx(expected, abs=0.051)
    assert err == "Saved the report as r.html.\n"
    assert "It was tested on 80 rows" in Path("r.html").read_text("utf-8")


def test_a_regression(run):
    cohort(0).drop(columns="state").to_csv("first.csv", index=False)
    run("fit first.csv --target level --out m.json")
    out, _ = evaluated(run, cohort(1), "--report r.html")
    predicted = pd.read_csv(StringIO(run("predict m.json second.csv")[0])).prediction
    expected = r2_score(cohort(1).level, predicted)
    assert figure("R² on held-out rows", out) == pytest.approx(expected, abs=6e-4)
    assert "Check that its units" in evaluated(run, cohort(1).eval("level = level / 7.5"))[1]
    out, err = evaluated(run, cohort(1).assign(site=1), "--group site")
    assert ("interval: unknown" in out, "fewer than 5 groups" in err) == (True, True)
    assert "the target is a number" in evaluated(run, cohort(1), "--prevalence 0.1", 2)[1]


def test_the_labels_may_be_renamed_respelt_or_in_another_file(run, second):
    out, _ = evaluated(run, second)
    other = second.drop(columns="state").assign(truth=second.state.str.upper())
    assert "--target" in evaluated(run, other, status=2)[1]
    assert evaluated(run, other, "--target truth")[0] == out
    second[["id", "level", "state"]][::-1].to_csv("labels.csv", index=False)
    assert evaluated(run, second[["id", "crp", "urea"]], "--labels labels.csv")[0] == out


def test_groups_count_once(run, second):
    once, thrice = evaluated(run, second)[0], pd.concat([second] * 3)
    interval = re.search("Its 95%.*", once)[0]
    assert interval in evaluated(run, thrice, "--group id")[0]
    out, err = evaluated(run, thrice)
    assert (interval in out, "Values repeat in 'id'" in err) == (False, True)


def test_a_column_that_is_empty_or_spelt_otherwise_is_warned_of(run):
    table = cohort(0).drop(columns="level").assign(sex=["F", "M"] * 40)
    table.to_csv("first.csv", index=False)
    run("fit first.csv --target state --include sex,crp --out m.json")
    other = cohort(1).assign(sex=["female", "male"] * 40, crp=None)
    assert "little use of 'crp', 'sex'" in evaluated(run, other)[1]
    assert "little use of 'crp', 'sex'" in run("predict m.json second.csv")[1]
    assert "little use" not in evaluated(run, cohort(1).assign(sex=["F", "F", "F", "X"] * 20))[1]


def test_unknown_and_absent_classes_are_named(run, second):
    out, err = evaluated(run, second.assign(state=second.state.replace("well", "gone")))
    assert re.search(r"unknown to the model.*'gone' \(\d+ rows\)", err)
    assert "No row has the class 'well'" in err
    assert ("Sensitivity" in out, "Balanced accuracy" in out) == (True, False)
    assert "all unknown" in evaluated(run, second.assign(state=second.index % 2), status=2)[1]


def test_the_training_rows_and_far_values_are_noticed(run, second):
    assert "the rows that the model learnt from" in evaluated(run, cohort(0)[::-1])[1]
    assert re.search("far from.*'crp'", evaluated(run, second.assign(crp=second.crp * 10))[1])


def test_a_model_file_without_ranges_is_measured_and_says_so(run, second):
    out, _ = evaluated(run, second)
    saved = json.loads(Path("m.json").read_text("utf-8"))
    older = {key: saved[key] for key in saved.keys() - {"training", "loss", "threshold"}}
    Path("m.json").write_text(json.dumps(older), "utf-8")
    again, err = evaluated(run, second, "--report r.html")
    assert (again, "check yourself that the units" in err) == (out, True)
    assert "is your data" in evaluated(run, second, "--report m.json", 2)[1]
