from unittest.mock import Mock

import pytest

from dcsparse.experiment.perform.agenda import Agenda
from dcsparse.experiment.perform.workers import processes, this_process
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


@pytest.fixture
def in_this_process(monkeypatch):
    """With one job, runs a user's code here. A worker takes seconds to start."""

    def workers(datasets, jobs, running):
        return this_process(datasets, running) if jobs == 1 else processes(datasets, jobs, running)

    monkeypatch.setattr("dcsparse.experiment.run.processes", workers)
    monkeypatch.setattr("dcsparse.experiment.load.checks.Process", Mock())  # it tries a penalty
