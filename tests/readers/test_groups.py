"""Subjects that have several rows, and the order of classes."""

import numpy as np
import pytest

from dcsparse.readers import class_order
from tests.readers.samples import ROWS, assert_clean, frame, read, text, write

WHO = [f"w{k // 3}" for k in range(ROWS)]


def test_the_group_is_never_a_feature(tmp_path):
    data = read(tmp_path, text(frame().assign(who=WHO)), group="who", keep=("who",))
    assert_clean(data)
    assert data.groups.tolist() == WHO


def test_the_group_may_be_in_the_file_of_labels(tmp_path):
    table = frame().assign(id=[f"s{k}" for k in range(ROWS)], who=WHO)
    labels = write(tmp_path, text(table[["id", "who", "outcome"]][::-1]), "labels.csv")
    data = read(tmp_path, text(table.drop(columns=["who", "outcome"])), labels=labels, group="who")
    assert_clean(data)
    assert data.groups.tolist() == WHO


def test_a_subject_that_repeats_is_named(tmp_path):
    table = frame().assign(patient_id=WHO, sample_id=np.arange(ROWS))
    assert read(tmp_path, text(table)).subjects == ("patient_id",)


@pytest.mark.parametrize("order", [("-1", "+1"), ("2", "9", "10"), ("ER-", "ER+"), ("ill", "well")])
def test_the_order_of_classes(order):
    assert class_order(order[::-1]) == order
