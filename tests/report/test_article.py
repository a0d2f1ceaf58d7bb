"""The example article: its figures show what runs.csv holds, and it compiles as it is."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dcsparse.charts import drawing
from dcsparse.report.comparison import compare
from dcsparse.report.figures.canvas import Chart, logarithmic, styles_of
from dcsparse.report.figures.fits import accuracy_plates, recovery_plates
from dcsparse.report.figures.iterations import objective_plates
from dcsparse.report.figures.profiles import profile_plates
from dcsparse.report.figures.ranks import rank_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.report.stored import stored_runs
from tests.support import PROGRAM, has_latex

EXAMPLES = Path(__file__).parents[2] / "examples"
SERIES = {
    "Training rows": {40: "40 rows", 60: "60 rows", 80: "Base", 160: "160 rows"},
    "Correlation": {0: "Corr. 0", 0.5: "Base", 0.9: "Corr. 0.9"},
    "Signal-to-noise ratio": {1: "SNR 1", 2: "SNR 2", 5: "Base", 20: "SNR 20"},
}


def make(folder, *targets):
    words = ["make", f"DCSPARSE={shlex.join(PROGRAM)}", *targets]
    done = subprocess.run(
        words, cwd=folder, capture_output=True, env=os.environ | {"MAKEFLAGS": ""}
    )
    assert not done.returncode, done.stderr[-1500:]


@pytest.mark.skipif(not shutil.which("make"), reason="no make")
def test_the_article(tmp_path):
    """One test, so that the run is made once, however the tests are shared among processes."""
    ignored = shutil.ignore_patterns("out", "*.pdf", "*.log", "*.aux")
    folder = shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=ignored) / "article"
    make(folder, "out/report.html")
    (run,) = stored_runs(folder / "out", with_traces=True)
    styles, runs = styles_of(run.labels), pd.read_csv(folder / "out" / "runs.csv")
    kinds = accuracy_plates, recovery_plates, profile_plates, objective_plates, validation_plates
    every = [
        *(one for kind in kinds for one in kind(run, styles)),
        *rank_plates(compare(run), styles),
    ]
    with drawing(is_for_print=True):
        figures = {plate.name: plate.draw() for plate in every}
        check_the_looks(figures)
    check_the_scores(figures, runs)
    check_the_profiles(figures, runs)
    check_the_descents(figures, runs, pd.read_csv(folder / "out" / "traces.csv"))
    for name, figure in figures.items():
        check_the_pdf((folder / "out" / "figures" / f"out-{name}.pdf").read_bytes(), figure)
    source = (folder / "article.tex").read_text("utf-8")
    assert set(re.findall(r"\{out-([\w-]+)\}", source)) < figures.keys()
    if has_latex("IEEEtran"):
        make(folder)
        log = (folder / "article.log").read_text("latin-1")
        assert "(2 pages" in log
        assert not re.search("Overfull|too large|undefined", log)


@pytest.mark.parametrize("panels", [1, 4])
@pytest.mark.parametrize("least", [0.0001, 0.0005], ids=["logarithmic", "linear"])
def test_a_tick_at_the_right_edge_keeps_its_whole_label(least, panels):
    def finish(axes):
        axes.margins(x=0.001)
        logarithmic(axes.xaxis)

    chart = Chart("CPU time, s", "", lambda axes, times, style: axes.plot(times, [0, 1]), finish)
    (plate,) = chart.plates("", "", [("", {"A": [least, 0.001]})] * panels, styles_of("A"))
    with drawing(is_for_print=True):
        figure = plate.draw()
        assert pytest.approx(0.001) in list(figure.axes[-1].get_xticks())
        assert figure.get_tightbbox().x1 <= figure.get_figwidth()


def lines_of(axes):
    """Each column's last line in a panel, by its label."""
    return {k.get_label(): k for k in axes.lines if not k.get_label().startswith("_")}


def check_the_looks(figures):
    looks = {
        (label, line.get_color(), line.get_marker(), line.get_fillstyle())
        for figure in figures.values()
        for axes in figure.axes
        for label, line in lines_of(axes).items()
    }
    assert [len(set(part)) for part in zip(*looks, strict=True)][:3] == [len(looks)] * 3 == [4] * 3
    for name, figure in figures.items():
        box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
        assert min(box.x0, box.y0, width - box.x1, height - box.y1) > -0.01, name


def check_the_scores(figures, runs):
    means = runs.groupby(["dataset", "column"])[["sf", "r2_test", "support_f1"]].mean()
    assert {axes.get_title() for axes in figures["r2"].axes} == set(runs.dataset)
    for label in runs.column.unique():
        own = means.xs(label, level="column")
        for axes in figures["r2"].axes:
            expected = own.loc[axes.get_title(), ["sf", "r2_test"]].tolist()
            assert lines_of(axes)[label].get_xydata()[0] == pytest.approx(expected)
        overall = lines_of(*figures["r2-mean"].axes)[label].get_xydata()[0]
        assert overall == pytest.approx([np.exp(np.log(own.sf).mean()), own.r2_test.mean()])
        for axes, (quantity, along) in zip(figures["recovery"].axes, SERIES.items(), strict=True):
            x, y = lines_of(axes)[label].get_data()
            assert (axes.get_xlabel(), list(x)) == (quantity, list(along))
            assert y == pytest.approx(own.support_f1[list(along.values())].to_numpy())


def check_the_profiles(figures, runs):
    timed = runs.assign(cpu_s=runs.cpu_s.where(runs.status == "converged", np.inf))
    for name, key, rows in (("time", "cpu_s", timed), ("objective", "objective", runs)):
        costs = rows.pivot(index=["dataset", "repeat"], columns="column", values=key)
        ratios = costs.div(costs.min(axis=1), axis=0)
        ratios = ratios.where(ratios > 1 + 1e-6, 1)
        for label in ratios:
            taus, shares = lines_of(*figures[f"profile-{name}"].axes)[label].get_data()
            assert taus[0] == 1 and taus[-1] >= ratios[ratios < np.inf].max().max()
            assert shares == pytest.approx(
                [np.mean(ratios[label] <= t * (1 + 1e-12)) for t in taus]
            )


def check_the_descents(figures, runs, traces):
    first = runs[runs.repeat == 0].set_index(["dataset", "column"])
    for steps, times in zip(figures["objective"].axes, figures["objective-time"].axes, strict=True):
        name = steps.get_title()
        assert (len(lines_of(steps)), len(lines_of(times))) == (2, 4)
        for label, line in lines_of(times).items():
            final = first.loc[name, label][["cpu_s", "objective"]].tolist()
            assert line.get_xydata()[-1] == pytest.approx(final)
        for label, line in lines_of(steps).items():
            own = traces[(traces.dataset == name) & (traces.column == label) & (traces.repeat == 0)]
            assert line.get_xydata() == pytest.approx(own[["iteration", "l0_objective"]].to_numpy())
            assert line.get_ydata()[-1] == pytest.approx(first.objective[name, label])


def check_the_pdf(content, figure):
    width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1]) / 72
    assert width == pytest.approx(3.4 if len(figure.axes) == 1 else 7)
    assert b"/Type3" not in content and b"/FontFile2" in content
