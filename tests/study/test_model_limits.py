"""A model file costs no more to use than its size suggests, or is refused."""

import gzip
import json
from pathlib import Path

import pytest

from dcsparse.readers import limits
from dcsparse.readers.features import encoding
from dcsparse.study import model_file
from tests.support import write_data


def write_model(levels=3, columns="a", reading=(), **keys):
    names = [f"c{k}" for k in range(levels)]
    terms = [
        {"column": c, "level": n, "fill": 0.0, "weights": [1.0]} for n in names for c in columns
    ]
    read = {"target": "y", "identifier": None, "width": None, "transpose": False, "missing": []}
    model = {
        "format": "dcsparse-model",
        "version": 1,
        "classes": ["no", "yes"],
        "features": [*columns],
        "terms": terms,
        "intercepts": [-1.5],
        "reading": read | {"categories": dict.fromkeys(columns, names)} | dict(reading),
    }
    Path("m.json").write_text(json.dumps(model | keys))
    Path("new.csv").write_text("a,b\nc1,c2\nc1,other\n")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"levels": 1001}, "categories.a: it lists more than the limit of 1,000"),
        ({"classes": [*map(str, range(101))]}, "classes: it lists more than the limit of 100"),
        ({"version": "1"}, "damaged at version"),
        ({"columns": "aa"}, "listed twice"),
        ({"classes": ["no", "no"]}, "listed twice"),
        ({"reading": {"encoding": "nope"}}, "Unknown encoding 'nope'"),
        ({"reading": {"decimal": ","}}, "Unknown decimal mark"),
    ],
)
def test_a_model_that_fit_cannot_have_written(run, keys, message):
    write_model(**keys)
    assert message in run("predict m.json new.csv", status=2)[1]


def test_a_columns_categories_are_held_and_searched_once(run, monkeypatch):
    write_model(1000, "ab")
    assert len({id(one.levels) for one in model_file.load(Path("m.json")).schema.features}) == 2
    calls, places = [], encoding._places
    monkeypatch.setattr(encoding, "_places", lambda *given: calls.append(1) or places(*given))
    assert run("predict m.json new.csv")[0].split() == ["prediction", "yes", "no"]
    assert len(calls) <= 4


def test_fit_writes_no_file_that_is_too_large_to_read(run, monkeypatch):
    write_data(Path("d.csv"))
    fit = "fit d.csv --target label --method forward --max-features 2 --out"
    run(f"{fit} m.json")
    Path("m.gz").write_bytes(gzip.compress(content := Path("m.json").read_bytes()))
    monkeypatch.setattr(model_file, "MOST_BYTES", len(content))
    run("predict m.gz d.csv")
    monkeypatch.setattr(model_file, "MOST_BYTES", len(content) - 1)
    assert "larger than a model's limit" in run("predict m.gz d.csv", status=2)[1]
    assert "The model is not saved" in run(f"{fit} again.json", status=2)[1]
    assert not Path("again.json").exists()


def test_the_column_whose_categories_fill_the_table_is_named(run, monkeypatch):
    rows = (f"{k % 7}.5,town {chr(97 + k % 10)},{'ab'[k % 3 > 0]}\n" for k in range(100))
    Path("d.csv").write_text("x,city,y\n" + "".join(rows))
    monkeypatch.setattr(limits, "CELLS", 1000)
    error = run("fit d.csv --target y", status=2)[1]
    assert "'city' has 10 categories" in error
    assert "--drop" in error
