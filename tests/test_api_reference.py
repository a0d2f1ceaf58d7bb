"""docs/api.md lists the whole public interface, and docs/contributing.md the formats' versions."""

import ast
import doctest
import inspect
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


def listed_defaults(name):
    """The defaults in a section's table of parameters, by the parameter's name."""
    table = SECTIONS[name].split("| parameter | default |")[1].split("\n\n")[0]
    rows = re.findall(r"(?m)^\| `(\w+)` \| (?:`(.*?)`|required|) ?\|", table)
    return {key: ast.literal_eval(text) if text else inspect.Parameter.empty for key, text in rows}


def commands(command, name):
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def test_every_public_name_has_a_section():
    assert set(dcsparse.__all__) <= SECTIONS.keys()


@pytest.mark.parametrize("name", sorted(set(dcsparse.__all__) - {"ConcavePenalty", "Problem"}))
def test_every_parameter_is_listed_with_its_default(name):
    listed = listed_defaults(name)
    if name == "SparseSVCCV":
        shared = listed_defaults("SparseSVC").items()
        listed = {key: value for key, value in shared if f"`{key}`" in SECTIONS[name]} | listed
    elif "Regression" in name:
        like = dcsparse.SparseSVCCV if name.endswith("CV") else dcsparse.SparseSVC
        shared = inspect.signature(like).parameters.values()
        listed = {one.name: one.default for one in shared if one.name != "class_weight"} | listed
    parameters = inspect.signature(getattr(dcsparse, name)).parameters.values()
    assert listed == {one.name: one.default for one in parameters}


def test_every_member_of_a_problem_is_listed():
    members = {name for name in vars(dcsparse.Problem) if not name.startswith("_")}
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", SECTIONS["Problem"]))
    assert set(re.findall(r"`(\w+)[`(]", first_cells)) == members
    assert doctest.testmod(import_module(dcsparse.Problem.__module__)) == (0, 4)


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


def test_the_examples_run_and_every_fitted_attribute_is_listed(capsys):
    names, attributes = {}, set()
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.S):
        exec(example, names)
        assert capsys.readouterr().out
        attributes |= {key for key in vars(names["model"]) if key.endswith("_")}
    assert attributes == set(re.findall(r"`([a-z]\w+_)`", PAGE))


def test_the_formats_versions_are_todays():
    page = (DOCS / "contributing.md").read_text("utf-8")
    rows = re.findall(r"\| (\d+) \| `(\w+)` in `(\S+)\.py` \|", page)
    assert len(rows) == 5
    for version, constant, path in rows:
        module = import_module(f"dcsparse.{path.replace('/', '.')}")
        assert np.max(getattr(module, constant)) == int(version), path  # it may list several
