"""docs/api.md lists the whole public interface, and docs/contributing.md the formats' versions."""

import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from typer.main import get_command

import dcsparse
from dcsparse.cli import app
from dcsparse.methods import METHODS
from dcsparse.penalties import PENALTIES

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "api.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"(?ms)^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", PAGE))


def commands(command, name):
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def test_every_public_name_has_a_section():
    assert set(dcsparse.__all__) <= SECTIONS.keys()


@pytest.mark.parametrize(("section", "names"), [("Methods", METHODS), ("Penalties", PENALTIES)])
def test_every_method_and_penalty_is_listed(section, names):
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", SECTIONS[section]))
    assert set(re.findall(r"`(\w+)`", first_cells)) == set(names)


def test_every_command_is_listed_with_its_options():
    for name, command in commands(get_command(app), "dcsparse"):
        if name == "dcsparse data":  # only a group of commands
            continue
        usage = SECTIONS["Commands" if name == "dcsparse" else name].split("```")[1]
        flags = {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}
        assert set(re.findall(r"--[\w-]+", usage)) == {f for f in flags if f.startswith("--")}, name


def test_the_formats_versions_are_todays():
    page = (DOCS / "contributing.md").read_text("utf-8")
    rows = re.findall(r"\| (\d+) \| `(\w+)` in `(\S+)\.py` \|", page)
    assert len(rows) == 5
    for version, constant, path in rows:
        module = import_module(f"dcsparse.{path.replace('/', '.')}")
        assert np.max(getattr(module, constant)) == int(version), path  # it may list several
