"""A config costs no more to load than its size suggests, or is refused."""

import pytest

from dcsparse.experiment.load import load_config
from tests.support import command

CONFIG = "datasets: wdbc\ncolumns: [{label: A, method: dca1}]\n"


def aliases(levels, form, times):
    later = (f"a{k + 1}: &a{k + 1} {form % ', '.join([f'*a{k}'] * times)}" for k in range(levels))
    return "{a0: &a0 {k: 1}, " + ", ".join(later) + "}"


def mapping(key, value, size):
    return "{" + ", ".join(f'"{key}{k}": {value}' for k in range(size)) + "}"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("columns.0.params", aliases(12, "[%s]", 9), "limit of 5,000,000 characters"),
        ("columns.0.params", aliases(12, "{<<: [%s]}", 9), "limit of 5,000,000 characters"),
        ("columns.0.params", aliases(120, "[%s]", 1), "deeper than the limit of 100"),
        ("lam", "[" * 120 + "]" * 120, "deeper than the limit of 100"),
        ("lam", "&a [*a]", "*a stands for a value that holds it"),
        ("lam", "1" * 300_000 + "x", "should be a valid number"),
        ("lam", "0x" + "f" * 9000, "more than 300 digits"),
        ("lam", "!!bool maybe", "'maybe' is no bool"),
        ("columns." + "1" * 5000, "1", "names nothing"),
        ("5", "1", "the key 5 is unknown"),
        ("datasets", r'{file: "data\0.csv"}', "null character"),
        ("datasets", "{file: ~no-such-user/a.csv}", "~no-such-user"),
        ("datasets", f"[{'a,' * 10_001}]", "datasets has more than the limit of 10,000"),
        ("columns.0.grid", mapping("k", [1, 2], 70), "over 1e18 points"),
        (
            "columns.0",
            f"{{label: A, method: dca1, theta: {[*range(1, 301)]}, a: {[*range(2, 302)]}, "
            f"per_dataset: {mapping('openml:', {}, 20)}}}",
            "1,890,000 points in all",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_a_value_past_a_limit_gets_one_line(key, value, message, tmp_path, capsys):
    (path := tmp_path / "c.yaml").write_text(CONFIG)
    status, _, error = command(capsys, "run", path, "--dry-run", "--set", f"{key}={value}")
    assert (status, error.count("\n")) == (2, 1)
    assert message in error


def test_too_many_tasks_are_refused_before_they_are_listed(tmp_path, capsys):
    columns = [{"label": f"A{k}", "method": "dca1"} for k in range(100)]
    text = f"{{datasets: wdbc, theta: [1, 2], repeats: 1000, folds: 100, columns: {columns}}}"
    (path := tmp_path / "c.yaml").write_text(text)
    status, _, error = command(capsys, "run", path, "--dry-run")
    assert (status, "limit of 2,000,000 tasks" in error) == (2, True)


def test_set_changes_one_place_though_an_alias_shares_it(tmp_path):
    (path := tmp_path / "c.yaml").write_text(
        "datasets: wdbc\nseed: +010\ncolumns:\n"
        "- &first {label: A, estimator: 'sklearn.svm:SVC', params: {C: 1}}\n"
        "- {<<: *first, label: B}\n"
    )
    config = load_config(path, ["columns.0.params.C=5"])
    assert [(one.label, one.params["C"]) for one in config.columns] == [("A", 5), ("B", 1)]
    assert config.seed == 10
