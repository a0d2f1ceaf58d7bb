"""docs/extending.md, done as it is written."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from dcsparse.experiment.results import read_results
from tests.support import command

PAGE = (Path(__file__).parents[2] / "docs" / "extending.md").read_text("utf-8")
EXAMPLE = Path(__file__).parents[2] / "examples" / "l1_minus_l2.py"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with every file that the page says to save."""
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r" as `(\S+)`[ \w]*:\n\n```\w+\n(.*?)```", PAGE, re.S):
        (tmp_path / Path(name).name).write_text(text, "utf-8")
    return tmp_path


def test_every_command_runs(folder, capsys):
    for line in "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)).splitlines():
        program, *arguments = shlex.split(line)
        if program == "python":
            runpy.run_path(*arguments)
            assert capsys.readouterr().out.count("\n") == 3
        else:
            jobs = ["--jobs", 1] * (arguments[0] == "run")
            status, output, error = command(capsys, *arguments, *jobs)
            assert (status, bool(output)) == (0, True), error
    for name, label, parameter in [("mine", "Mine", "k"), ("mcp", "MCP", "gamma")]:
        fits = [one for one in read_results(folder / "results" / name).runs if one.column == label]
        assert min(fit.powc_test for fit in fits) > 85
        assert all(parameter in fit.params for fit in fits)
    ours = [one for one in read_results(folder / "results/algorithm").runs if "ℓ2" in one.column]
    assert (len(ours), min(fit.powc_test for fit in ours) > 85) == (6, True)
    assert (folder / "algorithm.py").read_text("utf-8") in EXAMPLE.read_text("utf-8")
