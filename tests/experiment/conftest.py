import pytest

from dcsparse.experiment.perform.agenda import Agenda
from tests.support import command, write_config


@pytest.fixture
def run(tmp_path, capsys):
    """Runs a small config of two datasets into `tmp_path / "out"`, in this process."""
    config = write_config(tmp_path)
    return lambda *more, out="out": command(
        capsys, "run", config, "--out", tmp_path / out, "--jobs", 1, *more
    )


@pytest.fixture
def performed(monkeypatch):
    """The tasks that have been answered, in this process or another."""
    tasks, record = [], Agenda.record

    def counted(agenda, task, answer):
        tasks.append(task)
        return record(agenda, task, answer)

    monkeypatch.setattr(Agenda, "record", counted)
    return tasks
