"""Users' penalties, and their files as ordinary Python."""

import json
import shutil
from dataclasses import replace

import pytest

from dcsparse.experiment.own_code import imported, read_code
from dcsparse.experiment.results import read_results
from tests.support import rows_of

HEAD = (
    "from dataclasses import dataclass\nimport numpy as np\nfrom dcsparse import ConcavePenalty\n"
)
MCP = """
    def value(self, t):
        s = np.minimum(self.theta * t / self.gamma, 1)
        return s * (2 - s)

    def slope(self, t):
        return 2 * self.theta / self.gamma * np.maximum(1 - self.theta * t / self.gamma, 0)
"""
FIELDS = "class Own(ConcavePenalty):\n    gamma: float = 3.0\n    unused: str = 'x'\n"
INIT = "class Own(ConcavePenalty):\n    def __init__(self, theta, gamma=3.0, unused='x'):\n"
STYLES = {
    "frozen": "@dataclass(frozen=True)\n" + FIELDS,
    "dataclass": "@dataclass\n" + FIELDS,
    "super": INIT + "        super().__init__(theta)\n        self.gamma = gamma\n",
    "assigned": INIT + "        self.theta, self.gamma = theta, gamma\n",
}


def penalty(value, slope):
    return (
        f"{HEAD}class Own(ConcavePenalty):\n    def value(self, t):\n        return {value}\n"
        f"    def slope(self, t):\n        return {slope}\n"
    )


@pytest.fixture
def run_own(run, tmp_path):
    """Runs one dataset, with this source as the first column's penalty."""

    def run_with(source, *more, **keys):
        (tmp_path / "own.py").write_text(source)
        column = {"label": "Own", "method": "dca1", "penalty": "own.py:Own"} | keys
        return run("--dataset", "one", "--set", f"columns.0={json.dumps(column)}", *more)

    return run_with


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.usefixtures("in_this_process")
def test_a_penaltys_parameters_are_cross_validated_and_recorded(style, run_own, tmp_path):
    assert run_own(HEAD + STYLES[style] + MCP, grid={"gamma": [0.1, 30]}, theta=1)[0] == 0
    results = read_results(tmp_path / "out")
    assert [row.params for row in results.cv] == [{"gamma": 0.1}, {"gamma": 30}]
    assert results.cv[0].sf != results.cv[1].sf
    [best] = [row for row in results.cv if row.chosen]
    assert results.runs[0].params == {"unused": "x"} | best.params
    settings = results.manifest.datasets["one"].cells["Own"].settings
    assert settings.defaults == {"gamma": 3.0, "unused": "x"}


@pytest.mark.parametrize("method", ["dca1", "dca2", "dca3"])
@pytest.mark.usefixtures("in_this_process")
def test_a_slope_may_be_one_number(method, run_own):
    assert run_own(penalty("self.theta * t", "self.theta"), method=method, theta=1)[0] == 0


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        (HEAD + STYLES["super"] + MCP, {"grid": {"gama": [1]}}, "did you mean 'gamma'?"),
        (HEAD + STYLES["super"].replace("=3.0", "") + MCP, {}, "needs the parameter 'gamma'"),
        ("", {"penalty": "other.py:Own"}, "There is no file"),
        ("", {"penalty": "own.py"}, 'as in "own.py:Name"'),
        (penalty("t", "1"), {"penalty": "own.py:Onw"}, "did you mean 'Own'?"),
        ("class Own: pass", {}, "subclass of dcsparse.ConcavePenalty"),
        (HEAD + "class Own(ConcavePenalty):\n    value = abs", {}, "no method slope"),
        (penalty("t + t**2", "1 + 2 * t"), {}, "is not concave"),
        (penalty("t - t**2", "1 - 2 * t"), {}, "decreases"),
        (penalty("t", "2"), {}, "slope must be the derivative"),
        (penalty("np.sqrt(t)", "0.5 / np.sqrt(t)"), {}, "slope that is not finite"),
        (penalty("np.log(t)", "1 / t"), {}, "value that is not finite"),
        (penalty("0 * t", "0"), {}, "is flat"),
        (penalty("t.sum()", "1"), {}, "for each entry"),
    ],
    ids=lambda one: one[-25:] if isinstance(one, str) else "",
)
@pytest.mark.usefixtures("in_this_process")
def test_each_mistake_has_its_own_message_before_any_work(source, keys, message, run_own, tmp_path):
    status, _, error = run_own(source, **keys)
    assert (status, error.count("\n")) == (2, 1)
    assert message in error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "source",
    [
        "{}['k']",
        penalty("{}['k']", "1"),
        penalty("t if t.size > 50 else {}['k']", "1 if t.size > 50 else {}['k']"),
    ],
    ids=["on import", "in the check", "in the fits"],
)
def test_a_fault_shows_its_traceback_once_and_fails_only_its_cell(source, run_own, tmp_path):
    status, _, error = run_own(source)
    assert (status, error.count("Traceback")) == (1, 1)
    assert "own.py" in error.split("Traceback")[1].splitlines()[1]
    assert "KeyError: 'k'" in error
    assert [row["column"] for row in rows_of(tmp_path / "out")] == ["Updating"]
    assert "own.py" in (tmp_path / "out" / "run.log").read_text("utf-8")


@pytest.mark.parametrize(
    "rate",
    [
        "helper.RATE",
        "__import__('importlib').import_module('helper').RATE",
    ],
    ids=["at the top", "while fitting"],
)
def test_an_edit_to_a_helper_voids_the_saved_work(rate, run_own, performed, tmp_path):
    source = "import helper\n" * rate.startswith("helper") + penalty(f"{rate} * t", rate)

    def work(text):
        (tmp_path / "helper.py").write_text(text)
        performed.clear()
        assert run_own(source, "--column", "Own", theta=1)[0] == 0
        return len(performed), rows_of(tmp_path / "out")[0]["objective"]

    first, again, edited = work("RATE = 0.1"), work("RATE = 0.1"), work("RATE = 9.0")
    assert (first[0], again[0], edited[0]) == (1, 0, 1)
    assert first[1] == again[1] != edited[1]


def test_two_files_may_each_have_a_helper_of_one_name(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / name / "helper.py").write_text(f"NAME = {name!r}")
        (tmp_path / name / "own.py").write_text("def f():\n import helper\n return helper.NAME")
    codes = [read_code(f"{name}/own.py:f", tmp_path) for name in "ab"]
    assert [imported(code)() for code in codes * 2] == list("abab")


def test_code_runs_where_its_files_are_not(tmp_path):
    home = tmp_path / "home"
    (home / "kit").mkdir(parents=True)
    (home / "kit" / "__init__.py").write_text("from .deep import N")
    (home / "kit" / "deep.py").write_text("N = 2")
    (home / "word.txt").write_text("ha")
    (home / "own.py").write_text(
        "from pathlib import Path\nfrom kit import N\n"
        "HERE = Path(__file__).parent\nWORD = (HERE / 'word.txt').read_text() * N"
    )
    code = read_code("own.py:WORD", home)
    assert imported(replace(code, name="HERE")) == home.resolve()
    shutil.rmtree(home)
    assert imported(replace(code, folder=str(tmp_path / "far"))) == "haha"
