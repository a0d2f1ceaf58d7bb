import shlex

import pytest

from tests.support import command


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and gives its output and its notes."""
    monkeypatch.chdir(tmp_path)

    def run_line(line, status=0):
        code, out, err = command(capsys, *shlex.split(line))
        assert code == status, err
        return out, err

    return run_line
