import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from typer.main import get_command

import dcsparse
from dcsparse.cli import app
from dcsparse.experiment.config import Column, Config
from dcsparse.losses.named import LOSSES
from dcsparse.methods import METHODS
from dcsparse.penalties import PENALTIES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_the_paper_map_names_code_and_tests_that_exist():
    places = re.findall(r"`(\S+\.py): (\w+)`", (ROOT / "docs" / "paper-map.md").read_text("utf-8"))
    assert len(places) > 30
    for file, name in places:
        source = (ROOT / ("tests" if "test_" in file else "dcsparse") / file).read_text("utf-8")
        assert re.search(rf"(?m)^(def |class )?{name}\b", source), name


@pytest.mark.parametrize("name", ["README.md", "docs/estimators.md", "docs/minimize.md"])
def test_the_python_examples_run(name, capsys):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.S))
    exec(code, {})
    printed = capsys.readouterr().out.splitlines()
    assert printed
    assert set(re.findall(r"(?m)^# (.*)", code)) <= set(printed)


def listed(page, heading):
    """The words in code type in the first column of the tables under a heading."""
    text = (ROOT / "docs" / page).read_text("utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    return set(re.findall(r"`([\w ]+)`", " ".join(re.findall(r"(?m)^\| (.*?) \|", text))))


def test_the_lists_are_whole():
    assert listed("api.md", "Python") == set(dcsparse.__all__)
    commands = {name.split()[0] for name in listed("api.md", "Commands") if name.islower()}
    assert commands == set(get_command(app).commands)
    assert listed("methods.md", "The losses") == set(LOSSES)
    assert listed("methods.md", "The penalties") == set(PENALTIES)
    assert listed("methods.md", "The methods") == set(METHODS)
    keys = Config.model_fields.keys() | Column.model_fields.keys()
    assert listed("experiments.md", "Config keys") == keys


def test_every_option_is_explained():
    manual = " ".join(page.read_text("utf-8") for page in PAGES)
    for command in get_command(app).commands.values():
        flags = {flag for one in command.params for flag in one.opts if flag.startswith("--")}
        assert flags <= set(re.findall(r"--[\w-]+", manual)), command.name


def test_the_formats_versions_are_todays():
    page = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    rows = re.findall(r"\| (\d+) \| `(\w+)` in `(\S+)\.py` \|", page)
    assert len(rows) == 5
    for version, constant, path in rows:
        module = import_module(f"dcsparse.{path.replace('/', '.')}")
        assert np.max(getattr(module, constant)) == int(version), path  # it may list several
