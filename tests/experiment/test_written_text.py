"""What a run writes survives long values, control codes, a full disk and a kill."""

import errno
import io
import logging

import pytest

from dcsparse.experiment.results import read_results
from tests.support import command, write_config, write_data

DUMMY = {"label": "A", "estimator": "sklearn.dummy:DummyClassifier"}


@pytest.fixture
def run(tmp_path, capsys, in_this_process):
    def run_columns(*columns, name="one", **keys):
        data = write_data(tmp_path / "one.csv") | {"name": name}
        config = write_config(tmp_path, datasets=[data], columns=list(columns), folds=2, **keys)
        return command(capsys, "run", config, "--out", tmp_path / "out", "--jobs", 1)

    return run_columns


def test_a_long_parameter_reads_back_and_is_shown_short(run, tmp_path, capsys):
    values = ["x" * 140_000 + end for end in "ab"]
    status, table, _ = run(DUMMY | {"grid": {"constant": values}})
    assert (status, "140,001 characters" in " ".join(table.split())) == (0, True)
    assert [row.params["constant"] for row in read_results(tmp_path / "out").cv] == values
    assert command(capsys, "table", tmp_path / "out")[1] == table
    assert len(table) < 3000


def test_control_codes_are_spelt_out_but_read_back(run, tmp_path, capsys):
    label, out = "A\x1b[2J", tmp_path / "out"
    columns = DUMMY | {"label": label}, DUMMY | {"label": "B"}
    assert run(*columns, name="d\x9b2J", title="\ud800")[0] == 0
    texts = [(out / name).read_text("utf-8") for name in ("run.log", "table.csv")]
    for words in (["table"], ["table", "--metric", "sf"], ["compare"]):
        texts.append(command(capsys, *words, out, "--format", "csv")[1])
    for text in texts:
        assert r"A\x1b[2J" in text
        assert not {"\x1b", "\x9b"} & set(text)
    assert read_results(out).runs[0].column == label


def test_a_log_on_a_full_disk_gets_one_message(run, tmp_path, monkeypatch):
    class Full(io.StringIO):
        def flush(self):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(logging.FileHandler, "_open", lambda handler: Full())
    status, _, error = run(DUMMY)
    assert (status, error.count("\n")) == (1, 1)
    assert "run.log: No space left on device" in error
    assert read_results(tmp_path / "out").runs


def test_the_drafts_of_a_killed_run_are_removed(run, tmp_path):
    (tmp_path / "out" / ".work").mkdir(parents=True)
    for name in (".runs.csv.7.tmp", ".table.tex.7.tmp", ".work/.ab.json.7.tmp", ".mine.7.tmp"):
        (tmp_path / "out" / name).touch()
    assert run(DUMMY)[0] == 0
    assert [path.name for path in tmp_path.rglob("*.tmp")] == [".mine.7.tmp"]
