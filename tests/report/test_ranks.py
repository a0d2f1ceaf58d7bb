"""The critical-difference diagram says what Wilcoxon's tests say, and what the verdicts say."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import wilcoxon

from dcsparse.report.comparison import compare
from dcsparse.report.figures.canvas import styles_of
from dcsparse.report.figures.ranks import groups, rank_plates
from dcsparse.report.stored import stored_runs
from dcsparse.report.verdicts import claim
from tests.report.made_up import fits_of, run_of

REFERENCE = Path(__file__).parents[2] / "results" / "reference"


def diagrams(comparison):
    """Each diagram's ranks by name, and the pairs of names that have dots on one bar."""
    for plate in rank_plates(comparison, styles_of(comparison.run.labels)):
        (axes,) = plate.draw().axes
        names = [text.get_text().rpartition(" (")[0] for text in axes.get_yticklabels()]
        dots = (k.get_data() for k in axes.lines if k.get_transform() is axes.transData)
        bars = (k for k in axes.lines if k.get_transform() is not axes.transData)
        members = ([names[row] for row in k.get_ydata()] for k in bars if k.get_marker() == "o")
        joined = {frozenset(pair) for bar in members for pair in combinations(bar, 2)}
        yield {names[y[0]]: x[0] for x, y in dots}, joined


def test_each_name_has_its_own_mean_rank_with_the_best_on_top():
    table = {name: {"A": 70.0, "B": 90.0, "C": 80.0} for name in "def"}
    ranks, _ = next(diagrams(compare(run_of(fits_of("powc_test", table)))))
    assert list(ranks.items()) == [("B", 1), ("C", 2), ("A", 3)]


@pytest.mark.parametrize(("datasets", "is_joined"), [(5, True), (6, False)])
def test_two_columns_are_parted_only_if_a_sign_test_could(datasets, is_joined):
    table = {f"d{k}": {"A": 60, "B": 70} for k in range(datasets)}
    _, joined = next(diagrams(compare(run_of(fits_of("powc_test", table)))))
    assert bool(joined) == is_joined


@pytest.mark.parametrize("name", ["exp1-repeated", "exp2-repeated", "study", "study-regression"])
def test_the_bars_never_contradict_the_verdicts(name):
    comparison = compare(*stored_runs(REFERENCE / name))
    for finding, (ranks, joined) in zip(comparison.headline, diagrams(comparison), strict=True):
        for label in ranks.keys() - {comparison.baseline}:
            is_joined = frozenset((label, comparison.baseline)) in joined
            assert is_joined != claim(finding, label).startswith("is ")


def test_the_other_pairs_are_corrected_for_all_pairs():
    scores = np.random.default_rng(3).normal(70 + np.arange(6), 1.5, (20, 6))
    table = {f"d{k}": dict(zip("ABCDEF", row, strict=True)) for k, row in enumerate(scores)}
    _, joined = next(diagrams(compare(run_of(fits_of("powc_test", table)))))
    pairs = list(combinations(range(6), 2))
    tests = sorted((wilcoxon(scores[:, i], scores[:, j]).pvalue, i, j) for i, j in pairs)
    first = next(k for k, (p, *_) in enumerate(tests) if p * (len(pairs) - k) >= 0.05)
    expected = {frozenset(("ABCDEF"[i], "ABCDEF"[j])) for _, i, j in tests[first:] if i}
    assert {pair for pair in joined if "A" not in pair} == expected
    assert first > 5 and tests[first][0] < 0.05  # so the correction decides some pair


@given(st.sets(st.sampled_from([frozenset(pair) for pair in combinations("ABCDEFG", 2)])))
def test_the_bars_join_just_the_pairs_that_are_not_apart(apart):
    joined = {frozenset(pair) for bar in groups("ABCDEFG", apart) for pair in combinations(bar, 2)}
    assert joined == set(map(frozenset, combinations("ABCDEFG", 2))) - apart


def test_a_bar_can_pass_a_column_by():
    assert groups("ABC", {frozenset("AB"), frozenset("BC")}) == [["A", "C"]]
    assert groups("ABCD", {frozenset("AD")}) == [["A", "B", "C"], ["B", "C", "D"]]
