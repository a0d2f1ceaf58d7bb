"""The notes on scores that mislead, and that sound runs get none."""

import pytest

from dcsparse.report.comparison import compare
from dcsparse.report.comparison_tables import comparison_parts
from dcsparse.report.long_csv import long_csv
from dcsparse.report.metrics import BALANCED, POWC2
from dcsparse.report.pitfalls import pitfalls
from dcsparse.report.protocol import columns
from dcsparse.report.table import metric_table, run_tables
from tests.report.made_up import entries, fit, fits_of, run_of
from tests.support import table_of

PAIR = {"A": 70, "B": 80}


def sole_note(run):
    """Give the run's one pitfall, having checked that every output has it."""
    (note,) = pitfalls(run)
    assert note in run_tables(run)[0].notes
    assert note in metric_table(run, POWC2).notes
    assert note in comparison_parts(compare(run))[-1].notes
    assert note in [row["text"] for row in table_of(long_csv([run]))]
    return note


def stars(sheet, label):
    return [one.is_best for one in entries(sheet, label)]


def on_three(**data):
    return run_of(fits_of("powc_test", dict.fromkeys("def", PAIR), classes_predicted=2), data=data)


def test_a_sound_run_has_no_note():
    assert not list(pitfalls(on_three(d={"group": "ward"})))


def test_a_subject_on_both_sides_is_named():
    note = sole_note(on_three(e={"subjects": ("mouse {id}",)}))
    assert "In e, rows with the same mouse {id} fall on both sides" in note
    assert "group: mouse {id}" in note


def test_copied_rows_share_one_note():
    assert sole_note(on_three(d={"copied": 7}, f={"copied": 1})).endswith(
        ": 7 of 100 in d and 1 of 100 in f."
    )


def guessing(classes, **figures):
    own = {"powc_test": 92, "powc_train": 95, "balanced_accuracy": 50} | figures
    fits = [fit("d", "A", repeat=k, classes_predicted=n, **own) for k, n in enumerate(classes)]
    others = {"d": {"B": [80, 80], "C": [70, 70]}}
    return run_of([*fits, *fits_of("powc_test", others, classes_predicted=2, balanced_accuracy=45)])


def test_a_column_that_always_names_one_class_wins_no_accuracy():
    run = guessing([1, 1])
    assert sole_note(run).startswith("A predicts one class only on d. ")
    assert "balanced_accuracy" in sole_note(run)
    assert stars(run_tables(run)[0], "POWC2") == [False, True, False]
    assert not any(stars(run_tables(run)[0], "POWC1"))
    assert stars(metric_table(run, BALANCED), "d") == [True, False, False]


def test_a_column_that_sometimes_names_one_class_still_competes():
    run = guessing([1, 2])
    assert "one class only on d (1 of 2 fits)" in sole_note(run)
    assert stars(run_tables(run)[0], "POWC2") == [True, False, False]


def test_an_empty_model_keeps_its_own_note():
    assert not list(pitfalls(guessing([1, 1], sf=0)))


@pytest.mark.parametrize(
    ("first", "again", "is_same"),
    [
        (("x", "1"), ("x", "2"), True),
        (("", "1"), ("", "1"), True),
        (("", "1"), ("x", "1"), True),
        (("x", "1"), ("y", "2"), False),
        (("", "1"), ("", "2"), False),
    ],
)
def test_the_same_data_count_once(first, again, is_same):
    table = {f"d{k}": {"A": 70, "B": 71 + k} for k in range(5)} | {"again": {"A": 70, "B": 79}}
    digests = {"d0": first, "again": again}
    data = {name: {"fingerprint": one, "sha256": other} for name, (one, other) in digests.items()}
    run = run_of(fits_of("powc_test", table), {("again", "A"): {"lam": (0.5,)}}, data=data)
    finding = compare(run).findings[0]
    duel = finding.duels["B"]
    found = duel.wins, len(finding.ranking.datasets), duel.effect.mean, duel.wilcoxon.p
    assert found == pytest.approx((5, 5, 3, 2 / 32) if is_same else (6, 6, 4, 2 / 64))
    assert entries(metric_table(run, POWC2), "again")[1].text == "79.0"
    assert "λ = 0.5 on again" in next(columns(run)).grids
    if is_same:
        assert sole_note(run).startswith("d0 and again are the same data")
    else:
        assert not list(pitfalls(run))
