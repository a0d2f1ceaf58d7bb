"""The Makefile's scripts for the virtual environment, run on stand-ins for Python, pip and uv."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / ".ci" / "venv"
STAND_IN = """#!/bin/sh
case $1 in
--version) echo Python {version} ;;
-c) "{python}" -S -c "import sys, types
sys.version_info = types.SimpleNamespace(minor=int('{version}'[2:]))
exec(sys.argv[1].partition('print')[0])" "$2" && echo {version} ;;
-m) rm -rf "$4"; mkdir -p "$4/bin"; touch "$4/pyvenv.cfg"
    cp "$0" "$4/bin/python"; cp "$0" "$4/bin/pip" ;;
esac
"""

pytestmark = pytest.mark.skipif(os.name == "nt", reason="The stand-ins are shell scripts")


@pytest.fixture
def ensure(tmp_path):
    for version in ("3.9", "3.11", "3.12", "3.15"):
        path = tmp_path / f"python {version}"
        path.write_text(STAND_IN.format(version=version, python=sys.executable))
        path.chmod(0o755)

    def ensure(version, *chosen):
        command = ["sh", SCRIPT, tmp_path / "env", tmp_path / f"python {version}", *chosen]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stderr

    return ensure


def made_with(tmp_path):
    return subprocess.check_output([tmp_path / "env/bin/python", "--version"], text=True).split()[1]


@pytest.mark.parametrize(
    ("version", "cause"),
    [("3.9", "is Python 3.9"), ("3.15", "is Python 3.15"), ("4", "was not found")],
)
def test_an_unfit_python_is_named_and_makes_nothing(version, cause, ensure, tmp_path):
    status, message = ensure(version)
    assert status == 1
    assert cause in message
    assert "PYTHON=" in message
    assert not (tmp_path / "env").exists()


def test_a_good_environment_stays_until_another_python_is_named(ensure, tmp_path):
    assert ensure("3.11", "chosen")[0] == 0
    (tmp_path / "env" / ".installed").touch()
    assert ensure("3.9") == ensure("3.12") == ensure("3.11", "chosen") == (0, "")
    assert ensure("3.9", "chosen")[0] == 1
    assert (tmp_path / "env" / ".installed").exists()
    assert ensure("3.12", "chosen")[0] == 0
    assert made_with(tmp_path) == "3.12"


@pytest.mark.parametrize("fault", ["too old", "no pip"])
def test_a_bad_environment_does_not_stick(fault, ensure, tmp_path):
    python = tmp_path / ("python 3.9" if fault == "too old" else "python 3.11")
    subprocess.run([python, "-m", "venv", "--clear", tmp_path / "env"], check=True)
    if fault == "no pip":
        (tmp_path / "env/bin/pip").unlink()
    assert ensure("3.12")[0] == 0
    assert made_with(tmp_path) == "3.12"


def test_a_folder_of_other_files_is_never_cleared(ensure, tmp_path):
    (tmp_path / "env").mkdir()
    (tmp_path / "env" / "thesis.tex").touch()
    assert ensure("3.12")[0] == 1
    assert (tmp_path / "env" / "thesis.tex").exists()


@pytest.mark.parametrize(
    ("config", "uv_status", "installers"),
    [("", 0, ["uv"]), ("", 1, ["uv", "pip"]), ("global.index-url='mirror'", 0, ["pip"])],
)
def test_pip_installs_where_uv_fails_or_would_miss_an_index(
    config, uv_status, installers, tmp_path
):
    for name, ending in (("pip", f'echo "{config}"'), ("uv", f"exit {uv_status}")):
        program = tmp_path / name
        program.write_text(f'#!/bin/sh\necho {name} "$@" >> "{tmp_path}/calls"\n{ending}\n')
        program.chmod(0o755)
    command = ["sh", ROOT / ".ci" / "install", tmp_path, ".[dev]"]
    subprocess.run(command, check=True, env=os.environ | {"PIP_CONSTRAINT": ""})
    calls = (tmp_path / "calls").read_text().splitlines()
    assert [call.split()[0] for call in calls if "-e .[dev]" in call] == installers


def test_every_file_names_the_same_pythons():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    oldest, *_, newest = re.findall(r"Python :: (3\.\d+)", " ".join(project["classifiers"]))
    assert project["requires-python"] == f">={oldest},<3.{int(newest[2:]) + 1}"
    assert f"oldest={oldest} newest={newest}" in SCRIPT.read_text("utf-8")
    for name in ("README.md", "Makefile"):
        assert f"{oldest} to {newest}" in (ROOT / name).read_text("utf-8")
