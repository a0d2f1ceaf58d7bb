"""`fit` and `predict`, as users run them."""

import csv
import json
import re
import shlex
import subprocess
import sys
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

ROOT = Path(__file__).parents[2]


def patients(labels=("well", "ill")):
    random = np.random.default_rng(0)
    kind = np.repeat(np.arange(len(labels)), 15)
    return pd.DataFrame(
        {
            "id": np.arange(kind.size),
            "noise": random.normal(size=kind.size),
            "dose": 1000 * (kind == 1) + random.normal(5000, 50, kind.size),
            "ward": np.where(kind == 2, "C", random.choice(["A", "B"], kind.size)),
            "state": np.array(labels)[kind],
        }
    )


def predictions(out):
    return [row["prediction"] for row in csv.DictReader(out.splitlines())]


def model():
    return json.loads(Path("m.json").read_text("utf-8"))


@pytest.mark.parametrize("size", ["", "--lam 0.2", "--max-features 1"])
def test_finds_the_column_and_predicts_from_it_alone(run, size):
    patients().to_csv("d.csv", index=False)
    out, err = run(f"fit d.csv --target state --out m.json {size}")
    assert re.search(r"dose +-0\.00\d+ +5 of 5 folds", out)
    assert "held-out rows: 100.0%" in out
    assert "'id'" in err
    assert (model()["features"], model()["classes"]) == (["dose"], ["ill", "well"])
    Path("new.csv").write_text("other;DOSE\nx;6000,5\ny;4900\n", "utf-8")
    assert run("predict m.json new.csv")[0] == "prediction\nill\nwell\n"


def test_a_transposed_model_predicts_samples(run):
    table = patients().set_index("id").rename(index="s{}".format)
    table[["noise", "dose"]].T.to_csv("d.csv")
    table.state.to_csv("labels.csv")
    run("fit d.csv --transpose --labels labels.csv --max-features 1 --out m.json")
    assert run("predict m.json d.csv")[0].startswith("sample,prediction\ns0,well\n")
    table.to_csv("rows.csv")
    assert predictions(run("predict m.json rows.csv --no-transpose")[0]) == table.state.tolist()


def test_svmlight(run):
    Path("d.svm").write_text(
        "".join(f"1 3:1 70000:{k % 3 + 2}\n-1 3:{k % 2}\n" for k in range(9)), "utf-8"
    )
    run("fit d.svm --max-features 1 --out m.json")
    Path("new.svm").write_text("70000:3\n0 5:1\n", "utf-8")
    assert predictions(run("predict m.json new.svm")[0]) == ["1", "-1"]


def test_an_empty_model_warns_and_still_predicts(run):
    patients().drop(columns="dose").to_csv("d.csv", index=False)
    assert "Warning" in run("fit d.csv --target state --lam 0.99 --out m.json")[1]
    assert model()["features"] == []
    assert len(predictions(run("predict m.json d.csv")[0])) == 30


@pytest.mark.parametrize(("rows", "words"), [(16, "cannot be measured"), (17, "of 2,")])
def test_tiny_classes(run, rows, words):
    patients()[:rows].to_csv("d.csv", index=False)
    assert words in run("fit d.csv --target state")[0]


def test_text_stays_text(run):
    patients(("=1+1", "\x1b[2J")).rename(columns={"dose": "\x1b[31m"}).to_csv("d.csv")
    assert "\x1b" not in "".join(run("fit d.csv --target state --max-features 1 --out m.json"))
    assert set(predictions(run("predict m.json d.csv")[0])) == {"'=1+1", "\\x1b[2J"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit no.csv --target state", "no.csv: No such file"),
        ("fit d.csv", "--target"),
        ("fit d.csv --target state --lam nan", "between 0 and 1"),
        ("fit d.csv --target state --lam 0.1 --max-features 2", "only one"),
        ("fit d.csv --target state --max-features 0", "at least 1"),
        ("fit d.csv --target state --encoding hex", "Unknown encoding"),
        ("fit d.csv --target state --out d.csv", "is your data"),
        ("fit d.csv --target state --out no/m.json", "does not exist"),
        ("fit d.csv --target state --report d.csv", "Give --report another"),
        ("fit d.csv --target state --report a --out a", "both name"),
        ("fit d.csv --target state --method forwards", "did you mean 'forward'"),
        ("fit d.csv --target state --method dca1 --max-features 2", "dca1 cannot take --max"),
        ("fit d.csv --target state --method dca1 --include dose", "dca1 cannot take --include"),
        ("fit d.csv --target state --include doze", "did you mean 'dose'"),
        ("fit d.csv --target state --include dose,noise --max-features 1", "count toward"),
        ("fit d.csv --target state --positive sick", "the classes are 'ill', 'well'"),
        ("fit d.csv --target state --loss logit", "did you mean 'logistic'"),
        ("fit d.csv --target state --loss squared", "must be a number"),
        ("fit d.csv --target dose --method milp", "cannot fit the squared loss"),
        ("fit d.csv --target dose --loss hinge", "--loss squared"),
        ("fit d.csv --target dose --sensitivity 0.9", "the target is a number"),
        ("fit d.csv --target state --sensitivity 90", "Write 0.9 for 90%"),
        ("fit d.csv --target state --prevalence nan", "between 0 and 1"),
        ("fit d.csv --target state --rule 1se", "choose from best, one-se"),
        ("fit d.csv --target state --rule best --lam 0.1", "only one"),
        ("fit d.csv --target state --repeats 0", "from 1 to"),
        ("fit d.csv --target state --seed -1", "at least 0"),
        ("fit d.csv --target state --time id --repeats 2", "Leave out --repeats"),
        ("fit d.csv --target state --time state", "names the target"),
        ("fit d.csv --target state --time ward", "as a date"),
        ("fit d.csv --target state --time id --group ward", "nothing to hold out"),
        ("predict d.csv d.csv", "not JSON"),
    ],
)
def test_bad_input(run, line, words):
    patients().to_csv("d.csv", index=False)
    assert words in run(line, status=2)[1]


def test_a_damaged_model_or_a_missing_column_is_refused(run):
    patients().to_csv("d.csv", index=False)
    run("fit d.csv --target state --max-features 1 --out m.json")
    patients().drop(columns="dose").to_csv("less.csv", index=False)
    assert "lacks 'dose'" in run("predict m.json less.csv", status=2)[1]
    sound = model()
    for change, words in [
        ({"format": "other"}, "format"),
        ({"calibration": {"slopes": [1.0], "offsets": [0.0]}}, "calibration"),
        ({"version": 4}, "Upgrade"),
        ({"intercepts": [float("nan")]}, "intercepts.0"),
        ({"classes": ["a", "b", "c"]}, "must number 3"),
        ({"classes": []}, "two or more classes"),
        ({"loss": "huber"}, "must be one of"),
        ({"training": {"rows": 3, "low": [], "high": []}}, "for each term"),
        ({"terms": [{**sound["terms"][0], "level": "A"}]}, "categories"),
    ]:
        Path("m.json").write_text(json.dumps(sound | change), "utf-8")
        assert words in run("predict m.json d.csv", status=2)[1]


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ("", "forward"),
        ("--lam 0.2", "search"),
        ("--max-features 2", "search"),
        ("--method dca1", "dca1"),
    ],
)
def test_names_the_method_and_scores_each_size(run, options, method):
    patients().to_csv("d.csv", index=False)
    out, _ = run(f"fit d.csv --target state {options}")
    assert f"Method: {method} " in out
    assert out.index("Balanced accuracy") < out.index("95% interval") < out.index("Accuracy on")
    assert ("100.0%  this model" in out) == ("--lam" not in options)


def test_repeated_subjects(run):
    random, subjects = np.random.default_rng(0), np.repeat(np.arange(24), 4)
    table = pd.DataFrame(random.normal(size=(24, 40))[subjects] + random.normal(0, 0.1, (96, 40)))
    table = table.add_prefix("m").assign(subject_id=[f"S{k}" for k in subjects], y=subjects % 2)
    table.to_csv("d.csv", index=False)
    assert "Add --group 'subject_id'" in run("fit d.csv --target y")[1]
    out, err = run("fit d.csv --target y --group subject_id")
    assert "40 features" in out
    assert "not shown to beat it" in out
    assert "--group" not in err


def test_a_rare_class_is_named_and_a_low_accuracy_explained(run):
    patients().drop(columns=["dose", "ward"])[:18].to_csv("d.csv", index=False)
    out, err = run("fit d.csv --target state")
    assert "'ill' has 3 rows, fewer than the 5 folds" in err
    assert "weighed equally" in out


def test_include_and_one_set_for_all_classes(run):
    patients(("well", "ill", "gone")).to_csv("d.csv", index=False)
    out, _ = run(
        "fit d.csv --target state --method forward --max-features 3 --include NOISE --out m.json"
    )
    assert "share one set of features: 3 in all" in out
    assert model()["features"] == ["noise", "dose", "ward"]
    header = run("predict m.json d.csv --scores")[0].splitlines()[0].split(",")
    assert header[2:] == [f"{a}_{b}" for a in ("score", "probability") for b in model()["classes"]]


def test_positive_names_the_class_of_high_scores(run):
    patients().to_csv("d.csv", index=False)
    out, _ = run("fit d.csv --target state --positive ill --out m.json")
    assert "Above 0 it predicts 'ill'" in out
    assert "Sensitivity: 100.0% (of 'ill')" in out
    for row in csv.DictReader(run("predict m.json d.csv --scores")[0].splitlines()):
        is_ill = int(row["id"]) >= 15
        assert (float(row["score"]) > 0) == (float(row["probability"]) > 0.5) == is_ill


def test_a_model_without_calibration_gives_scores_and_says_why(run):
    patients().to_csv("d.csv", index=False)
    run("fit d.csv --target state --out m.json")
    Path("m.json").write_text(
        json.dumps({k: v for k, v in model().items() if k != "calibration"}), "utf-8"
    )
    out, err = run("predict m.json d.csv --scores")
    assert out.startswith("id,prediction,score\n")
    assert "no probabilities" in err


@pytest.mark.parametrize(
    ("saving", "options", "version"),
    [
        ({}, "", 1),
        ({}, "--loss logistic", 1),
        ({}, "--header 1", 2),
        ({"sep": ";", "decimal": ","}, "", 2),
        ({}, "--sensitivity 0.9", 3),
    ],
)
def test_the_version_rises_only_if_an_older_reader_might_misread_a_file(
    run, saving, options, version
):
    patients().to_csv("d.csv", index=False, **saving)
    run(f"fit d.csv --target state --out m.json {options}")
    assert model()["version"] == version
    assert predictions(run("predict m.json d.csv")[0]) == patients().state.tolist()


def test_the_scores_by_size_say_when_the_limit_binds_or_is_for_each_class(run):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 12)), columns=[*"abcdefghijkl"])
    rows.assign(state=rows.sum(axis=1) > 0).to_csv("d.csv", index=False)
    assert "try --method forward --max-features 20" in run("fit d.csv --target state")[0]
    patients(("well", "ill", "gone")).to_csv("d.csv", index=False)
    assert "for each class" in run("fit d.csv --target state --max-features 1")[0]
    assert not re.search("for each class|more may help", run("fit d.csv --target state")[0])


def test_a_numeric_target_is_fitted_by_least_squares(run):
    table = patients().assign(level=lambda t: (t.noise + t.dose / 500 + t.id % 3 / 9).round(2))
    table.drop(columns="state").to_csv("d.csv", index=False)
    out, _ = run("fit d.csv --target level --method forward --max-features 2 --out m.json")
    assert re.search(r"R² on held-out rows: 0\.9.*\nIts 95% interval: .* the mean gives 0\.\n", out)
    A = np.column_stack([table.noise, table.dose, np.ones(30)])
    found = np.array(predictions(run("predict m.json d.csv")[0]), float)
    np.testing.assert_allclose(found, A @ np.linalg.lstsq(A, table.level)[0], rtol=1e-9)
    assert model()["version"] == 3


@pytest.mark.parametrize(("values", "is_noted"), [([0.5, 2.5], False), (range(8), True)])
def test_few_numbers_stay_classes(run, values, is_noted):
    patients()[["noise"]].assign(y=np.resize(values, 30)).to_csv("d.csv", index=False)
    out, err = run("fit d.csv --target y")
    assert ("Balanced accuracy" in out, "--loss squared" in err) == (True, is_noted)


def test_the_logistic_model_and_its_odds_ratios_are_scikit_learns(run):
    table = patients()[4:][["noise", "dose", "state"]]
    table.to_csv("d.csv", index=False)
    options = "--loss logistic --method forward --max-features 2 --positive ill --out m.json"
    out, _ = run(f"fit d.csv --target state {options}")
    X = table[["noise", "dose"]]
    Z = (X - X.mean()) / X.std(ddof=0)
    peer = LogisticRegression(tol=1e-10).fit(Z, table.state == "ill")
    found = pd.read_csv(StringIO(run("predict m.json d.csv --scores")[0])).probability
    np.testing.assert_allclose(found, peer.predict_proba(Z)[:, 1], atol=1e-3)
    unit, standard = map(float, re.search(r"odds ratio.*\n.*\ndose +(\S+) +(\S+)", out).groups())
    assert np.log(standard) == pytest.approx(peer.coef_[0, 1], rel=2e-3)
    assert np.log(unit) == pytest.approx(peer.coef_[0, 1] / X.dose.std(ddof=0), rel=2e-3)
    assert "Brier score" in out


def test_time_shows_that_drift_predicts_nothing_in_any_order_of_rows(run):
    random = np.random.default_rng(1)
    table = pd.DataFrame(random.normal(size=(120, 12)).cumsum(axis=0)).add_prefix("s")
    table = table.assign(day=pd.date_range("2023-11-01", periods=120), y=np.arange(120) // 15 % 2)
    table.to_csv("d.csv", index=False, date_format="%d/%m/%Y")
    out, err = run("fit d.csv --target y")
    assert ("--time 'day'" in err, "not shown to beat" in out) == (True, False)
    out, err = run("fit d.csv --target y --time day")
    assert ("--time" in err, "not shown to beat" in out) == (False, True)
    table.sample(frac=1, random_state=0).to_csv("d.csv", index=False)
    assert run("fit d.csv --target y --time day")[0] == out


@pytest.mark.parametrize("loss", ["hinge", "logistic"])
def test_a_class_may_first_appear_late(run, loss):
    table = patients(("well", "ill", "gone"))
    table.assign(day=np.where(table.id < 30, table.id % 15, table.id)).to_csv("d.csv", index=False)
    out, _ = run(f"fit d.csv --target state --time day --loss {loss}")
    assert re.search(r"'gone' [1-9]\d? of 15", out)


def test_the_guide(run):
    """Each command works, and prints what the guide shows below it, but for the figures."""
    guide = (ROOT / "docs" / "guide.md").read_text("utf-8")
    steps = re.findall(r"```sh\n(.*?)\n```\n(?:\n```text\n(.*?)```)?", guide, re.DOTALL)
    assert len(steps) == guide.count("```sh") > 5
    assert not re.search("```text\ndcsparse", guide)  # a command that would not be run
    for line, shown in steps:
        program, arguments = line.split(" ", 1)
        if program == "python":
            subprocess.run([sys.executable, *shlex.split(arguments)], check=True)
        else:
            printed, shown = (re.sub(r"[-\d.]+| ", "", text) for text in (run(arguments)[0], shown))
            rest = iter(printed.splitlines())
            assert [line for line in shown.splitlines() if line != "…" and line not in rest] == []
