from pathlib import Path

import pytest

from dcsparse.experiment.load import find_config, load_config, load_experiment
from dcsparse.experiment.plan import make_plan
from tests.support import command, write_config

MANY = list(range(2, 1002))
HUGE = {"label": "x", "method": "dca1", "lam": [k / 2000 for k in MANY], "theta": MANY, "a": MANY}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("fold=3", "small.yaml: unknown key 'fold'; did you mean 'folds'?"),
        ("columns.0.thta=3", "unknown key 'thta' in columns.0; did you mean 'theta'?"),
        ("datasets.0.targt=a", "did you mean 'target'?"),
        ("lam=1", "lam must be a finite number strictly between 0 and 1"),
        ("lam=[0.1, x]", "lam.1 should be a valid number"),
        ("lam='0.1'", "write it without quotes"),
        ("theta=0", "theta must be a finite number above 0"),
        ("theta=.nan", "finite"),
        ("theta=[]", "theta is empty"),
        ("columns.0.theta=[]", "columns.0.theta is empty"),
        ("columns=[{label: S, method: dca1, penalty: scad, a: [1, 2]}]", "a must be"),
        ("columns.0.penalty=pil", "dca1 needs a concave penalty"),
        ("columns.1.theta=3", "takes no theta"),
        ("columns.1.label=DCA1", "Two columns"),
        ("datasets=[ionospere]", "did you mean 'ionosphere'?"),
        ("datasets=[openml:iris]", "OpenML's number"),
        ("folds=30", "too few for 30 folds"),
        ("engine=fast", "Unknown engine"),
        ("name=../up", "names a folder"),
        ("format=2", "upgrade"),
        ("folds", "KEY=VALUE"),
        ("columns.9.theta=1", "names nothing"),
        (f"columns.0={HUGE}", "1,000,000,000 points"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input_gets_one_line_before_any_work(override, message, tmp_path, capsys):
    out = tmp_path / "out"
    status, _, error = command(
        capsys, "run", write_config(tmp_path), "--set", override, "--out", out
    )
    assert (status, error.count("\n")) == (2, 1)
    assert message in error
    assert not out.exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no config"),
        (b"seed: 1\nseed: 2", "line 2: 'seed' is set twice"),
        (b"a: [", "line 1"),
        (b"a:\xc2\xa01\nb: 2", "no-break spaces"),
        (b"title: \xe9", "UTF-8"),
    ],
)
def test_a_damaged_config(content, message, tmp_path, capsys):
    (tmp_path / "c.yaml").write_bytes(content)
    status, _, error = command(capsys, "run", tmp_path / "c.yaml")
    assert status == 2
    assert message in error


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_numbers_are_read_as_people_write_them(encoding, tmp_path):
    path = write_config(tmp_path)
    path.write_text(path.read_text() + "lam: 1e-5\nseed: 010\n", encoding)
    config = load_config(path, ["tolerance=1E-3"])
    assert (config.lam, config.seed, config.tolerance) == ([1e-5], 10, 1e-3)


def test_the_second_experiment_has_the_papers_grids():
    plan = make_plan(load_experiment(find_config("exp2"), Path(), datasets=["wdbc"]))
    assert [len(cell.fitter.grid) for cell in plan.cells] == [140, 1120, 140, 80, 140, 140, 140]


def test_a_config_named_without_its_suffix_is_pointed_to(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(write_config(tmp_path).parent)
    status, _, error = command(capsys, "run", "small")
    assert status == 2
    assert "did you mean 'small.yaml'?" in error
