"""`fit` and `predict`, as users run them."""

import csv
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dcsparse.cli import main

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and gives its output and its notes."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        monkeypatch.setattr(sys, "argv", ["dcsparse", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return out, err

    return command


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
    Path("new.csv").write_text("other;DOSE\nx;6000,5\ny;4900\n")
    assert run("predict m.json new.csv")[0] == "prediction\nill\nwell\n"


def test_the_file_alone_gives_the_predictions(run):
    table = patients(("well", "ill", "gone"))
    table.loc[0, "dose"] = np.nan
    table.to_csv("d.csv", index=False)
    assert "Filled 1 missing value" in run("fit d.csv --target state --lam 0.05 --out m.json")[1]
    saved = model()
    scores = np.tile(saved["intercepts"], (len(table), 1))
    for term in saved["terms"]:
        column = table[term["column"]]
        values = column.fillna(term["fill"]) if term["level"] is None else column == term["level"]
        scores += np.outer(values, term["weights"])
    out, err = run("predict m.json d.csv")
    assert predictions(out) == [saved["classes"][k] for k in scores.argmax(axis=1)]
    assert predictions(out)[1:] == table.state[1:].tolist()
    assert {"dose", "ward"} <= set(saved["features"])
    assert out.startswith("id,prediction\n0,")
    assert "Filled 1 missing value" in err


def test_a_transposed_model_predicts_samples(run):
    table = patients().set_index("id").rename(index="s{}".format)
    table[["noise", "dose"]].T.to_csv("d.csv")
    table.state.to_csv("labels.csv")
    run("fit d.csv --transpose --labels labels.csv --max-features 1 --out m.json")
    assert run("predict m.json d.csv")[0].startswith("sample,prediction\ns0,well\n")
    table.to_csv("rows.csv")
    assert predictions(run("predict m.json rows.csv --no-transpose")[0]) == table.state.tolist()


def test_svmlight(run):
    Path("d.svm").write_text("".join(f"1 3:1 70000:{k % 3 + 2}\n-1 3:{k % 2}\n" for k in range(9)))
    run("fit d.svm --max-features 1 --out m.json")
    Path("new.svm").write_text("70000:3\n0 5:1\n")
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
        ({"version": 2}, "Upgrade"),
        ({"intercepts": [float("nan")]}, "intercepts.0"),
        ({"classes": ["a", "b", "c"]}, "must number 3"),
        ({"terms": [{**sound["terms"][0], "level": "A"}]}, "categories"),
    ]:
        Path("m.json").write_text(json.dumps(sound | change))
        assert words in run("predict m.json d.csv", status=2)[1]


def test_the_guide(run):
    """Each command works, and prints what the guide shows below it, but for the figures."""
    guide = (ROOT / "docs" / "guide.md").read_text("utf-8")
    steps = re.findall(r"```sh\n(.*?)\n```\n(?:\n```text\n(.*?)```)?", guide, re.DOTALL)
    assert len(steps) == 3
    for line, shown in steps:
        program, arguments = line.split(" ", 1)
        if program == "python":
            subprocess.run([sys.executable, *shlex.split(arguments)], check=True)
        else:
            words = (re.sub(r"[-\d.]+", " ", text).split() for text in (run(arguments)[0], shown))
            assert next(words) == next(words)
