"""The runs that are committed under results/reference."""

import json
from pathlib import Path

import pytest

from tests.support import command, rows_of

REFERENCE = Path(__file__).parents[1] / "results" / "reference"


@pytest.mark.parametrize(
    ("name", "labels"),
    [("exp1", ["DCA1", "Updating θ"]), ("exp2", ["ℓp+"]), ("optimum", ["Search", "Exact"])],
)
def test_committed_rows_are_what_the_code_produces(name, labels, tmp_path, capsys):
    config = json.loads((REFERENCE / name / "manifest.json").read_bytes())["config"]
    columns = json.dumps([one for one in config["columns"] if one["label"] in labels])
    options = "--dataset", "wdbc", "--set", f"columns={columns}", "--jobs", 1, "--out", tmp_path
    assert command(capsys, "run", name, *options)[0] == 0
    committed = [
        r for r in rows_of(REFERENCE / name) if r["dataset"] == "wdbc" and r["column"] in labels
    ]
    assert committed
    for ours, theirs in zip(rows_of(tmp_path), committed, strict=True):
        for key in ("theta", "objective", "lower_bound"):
            assert float(ours.pop(key) or 0) == pytest.approx(float(theirs.pop(key) or 0), rel=1e-6)
        assert ours == theirs


def test_the_tables_print_without_data_beside_the_papers_figures(capsys):
    status, output, _ = command(capsys, "table", REFERENCE, "--paper")
    assert status == 0
    assert output.count("Gisette was not run") == 2
    assert "[86.2 ± 1.5]" in output
    assert "unfinished" not in output
