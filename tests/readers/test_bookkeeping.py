"""Bookkeeping does not become a predictor, and measurements that look like it stay."""

import numpy as np
import pandas as pd
import pytest

from dcsparse.errors import InputError
from tests.readers.samples import ROWS, assert_clean, frame, read, said, text

RANDOM = np.random.default_rng(2)
SUBJECT = 301 + np.arange(ROWS) // 3  # numbered class by class
DAYS = np.where(frame().outcome == "ill", 45_300, 45_100) + RANDOM.integers(0, 90, ROWS)
DATES = pd.to_datetime(DAYS, unit="D", origin="1899-12-30")


def with_column(folder, name, values, shuffled=False, **options):
    table = frame().assign(**{name: values})
    return read(
        folder, text(table.sample(frac=1, random_state=0) if shuffled else table), **options
    )


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, SUBJECT) for name in ("subject", "Patient no.", "SUBJID", "mouse", "ID", "case")),
        ("subject#", SUBJECT * 37 % 1000),
        ("participant", [f"P{k}" for k in SUBJECT]),
        ("patient", np.repeat(list("ABCDEFGH"), 3)),
    ],
)
def test_a_subject_that_repeats_is_left_out(tmp_path, name, values, shuffled):
    data = with_column(tmp_path, name, values, shuffled)
    assert data.X.shape[1] == 5
    assert said(data, f"identifiers: {name!r}; --keep")
    assert data.subjects == (name,)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sample_date", DAYS),
        ("VisitDate", DAYS + RANDOM.random(ROWS).round(4)),
        ("DOB", DAYS - 25_000),
        ("collected", DAYS),
        ("date", DAYS - 25_569),  # as R counts
        ("x", DATES.strftime("%Y%m%d")),
        ("x", DATES.strftime("%d%b%Y")),
        ("created_at", (DAYS - 25_569) * 86_400),
        ("Aufnahmedatum", DAYS),
        ("weight_date", DAYS),
    ],
)
def test_dates_as_numbers_are_left_out(tmp_path, name, values):
    data = with_column(tmp_path, name, values)
    assert_clean(data)
    assert said(data, f"dates: {name!r}; --keep")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("salary", DAYS),
        ("enzyme", DAYS + RANDOM.random(ROWS).round(2)),
        ("days_since_index_date", DAYS - 44_000),
        ("candidate", DAYS * 3),
        ("day", DAYS % 28),
        ("children", RANDOM.integers(0, 7, ROWS)),
        ("patient_age", RANDOM.integers(30, 42, ROWS)),
        ("patients", RANDOM.integers(1, 9, ROWS)),
        ("patient", np.arange(ROWS) % 2),
        ("dose", np.arange(ROWS) // 6 * 10),
    ],
)
def test_a_measurement_that_looks_alike_stays(tmp_path, name, values):
    data = with_column(tmp_path, name, values)
    np.testing.assert_array_equal(data.X[:, -1], values)
    assert not data.doubts and not data.subjects


def test_school_subjects_are_categories(tmp_path):
    data = with_column(tmp_path, "subject", ["art", "law", "maths"] * 8)
    assert data.feature_names[-1] == "subject=maths" and not data.doubts


@pytest.mark.parametrize(
    ("name", "values", "why"),
    [("q", DAYS, "dates"), ("q", SUBJECT, "subject"), ("batch", SUBJECT % 3, "collected")],
)
def test_a_doubtful_column_is_kept_with_a_warning(tmp_path, name, values, why):
    data = with_column(tmp_path, name, values)
    assert name in data.feature_names
    assert why in data.doubts[name] and "--drop" in data.doubts[name]
    assert not with_column(tmp_path, name, values, keep=(name,)).doubts


def test_keep_brings_back_a_subject_or_a_date(tmp_path):
    table = frame().assign(subject=SUBJECT, date=DAYS)
    data = read(tmp_path, text(table), keep=("subject", "date"))
    np.testing.assert_array_equal(data.X[:, -2:], table[["subject", "date"]])


@pytest.mark.parametrize(
    ("name", "codes"),
    [("q", ["AB 1204", "C/7 993", "Z.X. 40511"]), ("q", ["C536379"]), ("ticket", ["LINE"])],
)
def test_codes_that_are_mostly_digits_are_left_out(tmp_path, name, codes):
    values = [*RANDOM.integers(10_000, 400_000, ROWS - 1 - len(codes)), 5117, *codes]
    data = with_column(tmp_path, name, [values[0], *values[:-1]] if len(codes) > 1 else values)
    assert_clean(data)
    assert said(data, f"identifiers: {name!r}")


@pytest.mark.parametrize("slips", [["71 kg", "80kg", "ca. 65"], ["7O"], ["60-65", "~70", "90+"]])
def test_a_measurement_with_slips_is_refused(tmp_path, slips):
    values = [*slips, *RANDOM.permutation(60)[: ROWS - len(slips)] + 50]
    with pytest.raises(InputError, match=r"Line 2, column 'mass'.*not a number"):
        with_column(tmp_path, "mass", values)


MONTHS = pd.to_datetime(np.where(frame().outcome == "ill", "2024-03-09", "2023-11-20"))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *(("q", MONTHS.strftime(form)) for form in ("%Y-%m", "%b-%y", "%d-%b", "%a %d %B %Y")),
        ("q", ["unknown", *MONTHS[1:].strftime("%Y-%m-%d")]),
        ("scan_date", MONTHS.strftime("%Y-W%W")),
        ("scan_date", ["12/03/2024", "unknown", *DAYS[2:]]),
        ("scan_date", [0, -99, 0, *DAYS[3:]]),
        ("collected", DAYS - 25_569),
    ],
)
def test_partial_and_untidy_dates_are_left_out(tmp_path, name, values):
    data = with_column(tmp_path, name, values)
    assert_clean(data)
    assert said(data, f"dates: {name!r}")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("q", ["marker 12", "octane 95"] * 12),
        ("date_known", ["no", "yes"] * 12),
        ("level", RANDOM.permutation(900)[:ROWS]),
    ],
)
def test_what_only_sounds_like_bookkeeping_stays(tmp_path, name, values):
    assert with_column(tmp_path, name, values).X.shape[1] == 6


def test_doses_that_go_round_are_no_row_numbers(tmp_path):
    table = pd.concat([frame()] * 2).assign(dose=np.arange(2 * ROWS) % 6)
    assert "dose" in read(tmp_path, text(table)).feature_names
    assert (
        "dose" not in read(tmp_path, text(table.assign(dose=np.tile(range(ROWS), 2)))).feature_names
    )


def test_codes_may_repeat(tmp_path):
    values = ["PC 17599", "PC 17599", *RANDOM.integers(10_000, 400_000, 11).repeat(2)]
    assert_clean(with_column(tmp_path, "booking", values))
