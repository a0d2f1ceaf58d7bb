"""The stability of the selected features, against the formula as its authors state it."""

import numpy as np
import pytest

from dcsparse.experiment.records import INTERCEPT, Weights
from dcsparse.report.absence import absence
from dcsparse.report.metrics import STABILITY
from dcsparse.report.stability import stability
from dcsparse.report.table import metric_csv, metric_table
from tests.report.made_up import entries, fit, run_of

FEATURES = 30  # of every made-up dataset


def plain(selections, features=FEATURES):
    """Compute it from the matrix that has a row of 0 and 1 for each selection."""
    names = sorted(set().union(*selections))
    chosen = np.zeros((len(selections), features))
    chosen[:, : len(names)] = [[name in one for name in names] for one in selections]
    share = chosen.sum(axis=1).mean() / features
    return 1 - chosen.var(axis=0, ddof=1).mean() / (share * (1 - share))


def selecting(columns, lost=(), **data):
    """From {column: for each repeat, for each start, the letters of its features}."""
    fits, weights = [], []
    for label, repeats in columns.items():
        for repeat, starts in enumerate(repeats):
            for start, names in enumerate(starts):
                place = {"repeat": repeat, "start": start}
                fits.append(fit("d", label, **place, sf=len(names)))
                terms = [(name, 1.0) for name in (*names, INTERCEPT)]
                if names and repeat not in lost:
                    weights.append(Weights(dataset="d", column=label, terms=terms, **place))
    return run_of(fits, weights=weights, data={"d": data})


@pytest.mark.parametrize(("count", "features"), [(2, 8), (5, 40), (30, 300)])
def test_it_agrees_with_the_plain_formula(count, features):
    rng = np.random.default_rng(count)
    chances = rng.random(features) ** 3
    selections = [{*map(str, np.flatnonzero(rng.random(features) < chances))} for _ in range(count)]
    assert stability(selections, features) == pytest.approx(plain(selections, features))


def test_its_extremes():
    assert stability([{"a", "b"}] * 3, 4) == 1
    assert stability([{"a", "b"}, {"c", "d"}], 4) == -1


@pytest.mark.parametrize("selections", [[], ["a"], ["", ""], ["ab", "ab"]])
def test_where_it_is_undefined(selections):
    assert stability([set(one) for one in selections], 2) is None


def test_starts_on_one_split_are_not_repeats():
    run = selecting({"A": [["ab", "xy"], ["ab", "xz"]]})
    assert run.cells["d", "A"].stability == pytest.approx((1 + plain(["xy", "xz"])) / 2)
    assert selecting({"A": [["ab", "ab"]]}).cells["d", "A"].stability is None


def test_an_empty_model_needs_no_rows_but_any_other_does():
    columns = {"A": [["ab"], [""], ["ac"], ["ab"]]}
    assert selecting(columns).cells["d", "A"].stability == pytest.approx(
        plain(["ab", "", "ac", "ab"])
    )
    assert selecting(columns, lost=[3]).cells["d", "A"].stability is None


def test_the_table_stars_and_ranks_the_most_stable():
    run = selecting({"A": [["ab"], ["ac"]], "B": [["ab"], ["ab"]], "C": [[""], [""]]})
    sheet = metric_table(run, STABILITY)
    shown = [(one.text, one.is_best) for one in entries(sheet, "d")]
    assert shown == [(f"{plain(['ab', 'ac']):.3f}", False), ("1.000", True), ("", False)]
    assert [one.text for one in entries(sheet, "Mean rank", 1)] == ["2.00", "1.00", ""]
    assert metric_csv([run], STABILITY).endswith(",1.0,")
    assert absence(run, STABILITY) is None


@pytest.mark.parametrize(
    ("repeats", "keys", "reason"),
    [
        ([["ab", "ac"]], {}, "two finished repeats"),
        ([[""], [""]], {}, "no feature or all"),
        ([["ab"], ["ab"]], {"features": 2}, "no feature or all"),
        ([["ab"], ["ab"]], {"lost": [0, 1]}, "not all stored in weights.csv.gz"),
    ],
)
def test_an_empty_table_is_explained(repeats, keys, reason):
    assert reason in absence(selecting({"A": repeats}, **keys), STABILITY)
