"""The guide's description of the model file is enough to predict as `predict` does."""

import json
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def random_table(random, classes, rows=60):
    """Numbers, categories, and two kinds of tick, with gaps in all."""
    table = pd.DataFrame(
        {
            "size": random.normal(50, 9, rows).round(2),
            "city": random.choice(["Hue", "Metz", "Rouen"], rows),
            "sex": random.choice(["f", "m"], rows),
            "smokes": "yes",
            "treated": 1.0,
        }
    )
    table = table.mask(random.random(table.shape) < [0.1, 0.1, 0.1, 0.3, 0.3])
    y = pd.get_dummies(table).fillna({"size": 50, "treated": 0}) @ random.normal(size=8)
    y += random.normal(size=rows)
    return table.assign(y=pd.qcut(y, classes, [*"abc"[:classes]]) if classes else y)


def as_described(saved, table):
    """Give the predictions, and the probabilities of the last class."""
    scores = np.tile(saved["intercepts"], (len(table), 1))
    for term in saved["terms"]:
        cells = table[term["column"]]
        values = cells.astype(float) if term["level"] is None else 1.0 * (cells == term["level"])
        scores += np.outer(values.where(cells.notna(), term["fill"]), term["weights"])
    classes, fitted = np.array(saved["classes"]), saved["calibration"]
    if not classes.size:
        return scores[:, 0], None
    places = 1 * (scores[:, 0] > saved["threshold"]) if classes.size == 2 else scores.argmax(axis=1)
    if classes.size == 2:
        scores = np.column_stack([0 * scores, scores])
    if fitted["against_rest"]:
        scores = np.log(1 / (1 + np.exp(-scores)))
    odds = np.exp(fitted["slopes"] * scores + fitted["offsets"])
    return classes[places], odds[:, -1] / odds.sum(axis=1)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("classes", "options", "version"),
    [
        (0, "--method forward", 3),
        (2, "--method forward", 1),
        (3, "--method forward", 1),
        (2, "--method forward --loss logistic --sensitivity 0.9", 3),
        (3, "--method forward --loss logistic", 1),
        (3, "--method search --loss logistic", 3),
    ],
)
def test_scoring_by_the_description_equals_predict(run, classes, options, version, seed):
    random = np.random.default_rng([seed, classes])
    for name in ("old.csv", "new.csv"):
        random_table(random, classes).to_csv(name, index=False)
    fixed = "--include smokes,treated,sex,city=Hue --max-features 5"
    run(f"fit old.csv --target y {options} {fixed} --out m.json")
    saved = json.loads(Path("m.json").read_text("utf-8"))
    found = pd.read_csv(StringIO(run("predict m.json new.csv --scores")[0]))
    predictions, probabilities = as_described(saved, pd.read_csv("new.csv", dtype=str))
    assert saved["version"] == version
    assert found.prediction.tolist() == pytest.approx(predictions.tolist())
    if classes:
        np.testing.assert_allclose(found.iloc[:, -1], probabilities, rtol=1e-6)
