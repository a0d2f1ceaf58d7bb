"""Each trap gets its warning, and the table that only resembles it gets none."""

import numpy as np
import pandas as pd
import pytest

from dcsparse.errors import InputError
from dcsparse.readers import Feature, FileOptions, Schema, read_labelled
from dcsparse.study import doubts
from dcsparse.study.model import Rule, SavedModel, Training
from dcsparse.study.options import FitOptions

ROWS = np.arange(60)
SICK = ROWS // 3 % 2 == 1
STATE = np.where(SICK, "sick", "well")
VALUES = np.random.default_rng(0).normal(8, 2, 60).round(2)
OTHERS = np.random.default_rng(1).normal(8, 2, 60).round(2)


@pytest.fixture
def read(tmp_path):
    def read_columns(options=None, **columns):
        """Read a table whose last column is the target."""
        pd.DataFrame({"other": OTHERS, **columns}).to_csv(tmp_path / "d.csv", index=False)
        given = FileOptions([*columns][-1], **options or {})
        return read_labelled(tmp_path / "d.csv", given, numeric=None)

    return read_columns


def said(data, group=None):
    every = np.arange(data.X.shape[1])
    return " ".join([*doubts.of_columns(data, every, every), *doubts.of_rows(data, group)])


@pytest.mark.parametrize(
    ("form", "is_noted"),
    [
        ("P{subject:02}_{letter}", True),
        ("P{subject}{letter}", True),
        ("TCGA-AB-{subject:04}-0{copy}A", True),
        ("rep{copy}.M{subject}", True),
        ("P{row}_a", False),
        ("S-{row:03}", False),
        ("{state}_{row}", False),
        ("P{pair}_{state}_{copy}", True),  # replicates of a patient's two tissues
        ("site{site}-{row}", False),
    ],
)
@pytest.mark.parametrize("y", [STATE, VALUES[ROWS // 3] + ROWS / 1000])
def test_a_subject_within_the_names(read, form, is_noted, y):
    parts = zip(ROWS, ROWS // 3, ROWS % 3, STATE, strict=True)
    names = [
        form.format(row=r, subject=s, copy=c, letter="abc"[c], state=t, pair=s // 2, site=r % 7)
        for r, s, c, t in parts
    ]
    assert ("in 'sample' seem to hold a subject" in said(read(sample=names, y=y))) == is_noted


def test_large_groups_within_the_names_must_be_alike_in_their_values(read):
    names, y = [f"{2010 + row // 10}/{row % 10:03}" for row in ROWS], np.sort(STATE)
    assert not said(read(sample=names, x=VALUES, y=y))
    assert "share '2010'" in said(read(sample=names, x=VALUES[ROWS // 10] + OTHERS / 9, y=y))


def test_many_rows_of_lowest_answers_are_no_copies(read):
    answers = np.random.default_rng(0).integers(4, size=(9, 60)) * (ROWS > 25)
    assert not said(
        read({"drop": ("other",)}, **dict(zip("abcdefghi", answers, strict=True)), y=STATE)
    )


def test_the_class_to_find_is_named_unless_it_is_given(read):
    hinted = (
        "".join(doubts.hints(read(y=STATE), FitOptions(sensitivity=0.9, positive=name)))
        for name in (None, "sick")
    )
    assert ["add --positive 'sick'" in one for one in hinted] == [True, False]


def test_a_group_that_never_repeats(read):
    assert "No value repeats in 'g'" in said(read({"group": "g"}, g=ROWS, y=STATE), "g")
    assert not said(read({"group": "g"}, g=ROWS // 3, y=STATE), "g")


@pytest.mark.parametrize(
    ("column", "y", "is_noted"),
    [
        (10 + 10 * SICK, STATE, True),
        (np.where(ROWS < 4, np.nan, SICK), STATE, True),
        (np.where(SICK, np.where(ROWS % 2, "acute", "chronic"), "healthy"), STATE, True),
        (np.array([30, 10, 20])[ROWS % 3], np.array([*"abc"])[ROWS % 3], True),
        (np.where(SICK, np.array([*"xyz"])[ROWS % 3], ""), STATE, True),
        (np.log(VALUES).round(2), VALUES, True),
        (np.where(VALUES > 9, "high", np.where(VALUES > 7, "mid", "low")), VALUES, True),
        (VALUES + 20 * SICK, STATE, False),
        ((VALUES + 20 * SICK).round(), STATE, False),
        (1 * (SICK ^ (ROWS < 3)), STATE, False),
        (VALUES + OTHERS / 20, VALUES, False),
        (1 * (VALUES.max() == VALUES), VALUES, False),
    ],
)
def test_a_column_that_restates_the_target(read, column, y, is_noted):
    assert ("'x' seems to restate" in said(read(x=column, y=y))) == is_noted


@pytest.mark.parametrize(
    ("name", "target", "is_noted"),
    [
        *((name, "died", True) for name in ("followup_months", "Follow-up", "time", "futime")),
        *((name, "death", True) for name in ("Time (days)", "months", "person_years")),
        *((name, "outcome", True) for name in ("OS_MONTHS", "days_to_death", "survival time")),
        *((name, "died", False) for name in ("clotting_time", "age_years", "MOS", "time_of_day")),
        *((name, "grade", False) for name in ("time", "clotting_time", "duration")),
    ],
)
def test_a_time_of_follow_up(read, name, target, is_noted):
    assert ("only after the outcome" in said(read(**{name: VALUES, target: 1 * SICK}))) == is_noted


@pytest.mark.parametrize(
    ("values", "marks", "options"),
    [
        (VALUES, [-999, -999, 9999], "--missing -999 --missing 9999"),
        (VALUES, [999.9], "--missing 999.9"),
        (ROWS % 2 + 1, [9, 9], "--missing 9"),
        (ROWS % 5 + 1, [9, 9], "--missing 9"),
        (VALUES + 100, [-1, -1], "--missing -1"),
        (VALUES * 5000 - 30000, [-999, 9999], ""),
        (95 + ROWS % 4, [99, 99], ""),
        (ROWS % 2, [-1, -1], ""),
        (VALUES, [500, 500], ""),
    ],
)
def test_marks_for_missing_values(read, values, marks, options):
    column = np.concatenate([marks, values[len(marks) :]])
    assert said(read(x=column, y=STATE)).partition(": add ")[2].removesuffix(".") == options
    assert not said(read({"missing": tuple(map(str, marks))}, x=column, y=STATE))


def test_a_mark_that_is_a_real_value_elsewhere(read):
    data = read(x=np.where(ROWS < 3, 88, ROWS % 2), age=40 + ROWS * 7 % 55, y=STATE)
    assert "would also empty some of 'age'" in said(data)


def test_a_mark_in_a_numeric_target(read):
    assert "-999 in 'y' (2)" in said(read(y=np.where(ROWS < 2, -999, VALUES)))


def test_a_blank_beside_ones_is_no_and_beside_another_number_is_noted(read):
    data = read(tick=np.where(SICK, 1, np.nan), dose=np.where(SICK, 5, np.nan), y=STATE)
    assert data.X[:, 1].tolist() == SICK.tolist()
    assert "one value in 'dose'," in " ".join(doubts.hints(data, FitOptions()))


@pytest.mark.parametrize(
    ("new", "is_noted"),
    [
        (2**OTHERS, True),
        (OTHERS - 8, True),
        (OTHERS / 1000, True),
        (np.array([80.0]), True),
        (np.append(OTHERS, -999), True),
        (np.append(OTHERS, 99), True),
        (VALUES.max() + np.arange(3) / 2, False),
        (np.append(OTHERS, np.nan), False),
        (OTHERS[OTHERS > 9], False),
        (np.array([VALUES.max() + 1]), False),
    ],
)
def test_values_far_from_those_of_training(new, is_noted):
    rule = Rule(("a", "b"), np.ones((1, 1)), np.zeros(1), np.zeros(1))
    training = Training.of(VALUES[:, None], rule.fill)
    model = SavedModel(Schema((Feature("x"),), "y"), rule, "hinge", training)
    assert ("'x'" in "".join(doubts.far_values(new[:, None], model))) == is_noted


DAYS = pd.Timestamp("2020-12-20") + pd.to_timedelta(ROWS * 37 % 60 * 5, "D")


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d %b %Y", "%Y/%m/%d %H:%M", "%Y%m%d"],
)
def test_times_put_the_rows_in_order(read, form):
    data = read({"time": "when"}, when=["", *DAYS.strftime(form)[1:]], y=STATE)
    assert np.argsort(data.times).tolist() == np.argsort(DAYS[1:]).tolist()
    assert (data.feature_names, data.notes[-1]) == (
        ("other",),
        "Left out 1 row with no time: line 2.",
    )


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        (["01/02/2020", "02/01/2020"] * 30, "either the day or the month"),
        (["13/02/2020", "02/13/2020"] * 30, "no one order"),
        (DAYS.strftime("%y-%m-%d"), "no one order"),
        (DAYS.strftime("%d-%b"), "Line 2.*date with a year"),
        (DAYS.strftime("%m.%Y"), "year last"),
        (DAYS.strftime("%d%m%Y"), "year last"),
    ],
)
def test_dates_whose_order_is_unclear_are_refused(read, dates, words):
    with pytest.raises(InputError, match=words):
        read({"time": "when"}, when=dates, y=STATE)


def test_time_is_suggested_for_dates_but_not_for_birthdays(read):
    hinted = (
        doubts.hints(read(**{name: DAYS, "y": STATE}), FitOptions()) for name in ("seen", "dob")
    )
    assert [len([*one]) for one in hinted] == [1, 0]
