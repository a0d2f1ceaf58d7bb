"""Each figure shows its figures on the axis, and under the name, that it claims."""

from dataclasses import replace

import numpy as np
import pytest

from dcsparse.experiment.records import GridScore, Iteration
from dcsparse.report.comparison import compare
from dcsparse.report.figures.fits import accuracy_plates, iteration_plates
from dcsparse.report.figures.illustrations import penalties_figure
from dcsparse.report.figures.ranks import rank_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.selection.choosing import Curve
from dcsparse.study.metrics import HeldOut
from dcsparse.study.page import roc_chart, size_chart
from tests.cases import settings_of
from tests.report.made_up import fit, fits_of, run_of


def named_lines(figure, axes):
    """The points of the lines that have the colour and marker of each name in the legend."""
    (legend,) = figure.legends

    def look(line):
        return line.get_color(), line.get_marker()

    return {
        text.get_text().strip(): [
            line.get_xydata().tolist() for line in axes.lines if look(line) == look(handle)
        ]
        for text, handle in zip(legend.texts, legend.legend_handles, strict=True)
    }


def labels(axes):
    return axes.get_xlabel(), axes.get_ylabel()


def ticks(axis):
    return {
        int(tick.get_position()[axis.axis_name == "y"]): tick.get_text()
        for tick in axis.get_ticklabels()
    }


def score(column, powc, **point):
    return GridScore(dataset="d", column=column, powc=powc, **point)


def test_accuracy_against_features():
    points = {("d", "A"): (3, 90), ("d", "B"): (20, 70), ("e", "A"): (5, 60), ("e", "B"): (9, 80)}
    fits = [fit(*place, sf=sf, powc_test=powc) for place, (sf, powc) in points.items()]
    (plate,) = accuracy_plates(run_of(fits))
    assert [axes.get_title() for axes in plate.figure.axes] == ["d", "e"]
    for axes in plate.figure.axes:
        assert labels(axes) == ("Selected features", "Test accuracy, %")
        expected = {label: [[list(points[axes.get_title(), label])]] * 2 for label in "AB"}
        assert named_lines(plate.figure, axes) == expected


def test_the_course_of_the_iterations():
    run = run_of([fit("d", "A"), fit("d", "B"), fit("d", "C", method="theta_update")])
    courses = {"A": (4, 2, 1), "B": (4, 3), "C": (9, 8)}
    for label, values in courses.items():
        steps = (
            Iteration(dataset="d", column=label, iteration=k, objective=v, theta=10 * k)
            for k, v in enumerate(values, 1)
        )
        run.cells["d", label] = replace(run.cells["d", label], trace=list(steps))
    objective, theta = (plate.figure for plate in iteration_plates(run))
    assert labels(objective.axes[0]) == ("Iteration", "Relative objective")
    assert named_lines(objective, objective.axes[0]) == {
        "A": [[[1, 1], [2, 0.5], [3, 0.25]]],
        "B": [[[1, 1], [2, 0.75]]],
    }
    assert labels(theta.axes[0]) == ("Iteration", "θ")
    assert named_lines(theta, theta.axes[0]) == {"C": [[[1, 10], [2, 20]]]}


def test_validation_over_one_parameter():
    curves = {"A": [[1, 70], [5, 80]], "B": [[1, 65], [5, 60]]}
    cv = [score(label, powc, theta=theta) for label in "AB" for theta, powc in curves[label][::-1]]
    (plate,) = validation_plates(run_of([fit("d", "A"), fit("d", "B")], cv=cv))
    (axes,) = plate.figure.axes
    assert labels(axes) == ("θ", "Validation accuracy, %")
    assert {name: lines[0] for name, lines in named_lines(plate.figure, axes).items()} == curves


def test_validation_over_two_parameters():
    grid = {(lam, theta): 50 + 100 * lam + theta for lam in (0.1, 0.2) for theta in (1, 2, 3)}
    cv = [score("A", v, lam=k[0], theta=k[1], chosen=k == (0.1, 3)) for k, v in grid.items()]
    (plate,) = validation_plates(run_of([fit("d", "A")], cv=cv))
    axes = plate.figure.axes[0]
    across, up, shown = ticks(axes.xaxis), ticks(axes.yaxis), axes.images[0].get_array()
    assert labels(axes) == ("θ", "λ")
    assert {(float(up[i]), int(across[j])): v for (i, j), v in np.ndenumerate(shown)} == grid
    ((j, i),) = axes.lines[0].get_xydata()
    assert (up[i], across[j]) == ("0.1", "3")


def test_each_name_hangs_from_its_own_mean_rank():
    table = {name: {"A": 70.0, "B": 90.0, "C": 80.0} for name in "def"}
    (plate,) = rank_plates(compare(run_of(fits_of("powc_test", table))))
    axes = plate.figure.axes[0]
    ranks = {tuple(line.get_xydata()[-1]): line.get_xdata()[0] for line in axes.lines}
    named = {text.get_text(): ranks[text.xy] for text in axes.texts if hasattr(text, "xy")}
    assert "test accuracy" in axes.get_xlabel()
    assert named == {"B (1.00)": 1, "C (2.00)": 2, "A (3.00)": 3}
    assert not axes.xaxis_inverted()


def test_each_penalty_is_drawn_under_its_own_name():
    (axes,) = penalties_figure().axes
    lines = {line.get_label().split(",")[0]: line.get_data() for line in axes.lines}
    assert labels(axes) == ("Weight x", "Penalty r(x)")
    assert np.interp(0.5, *lines["Log"]) == pytest.approx(np.log(6) / np.log(11))
    assert np.interp(0.5, *lines["ℓp+"]) == pytest.approx(0.5**0.2)


@pytest.mark.parametrize(
    ("tried", "label", "texts"),
    [
        ([settings_of("forward", 0, max_features=k) for k in (1, 2, 3)], "Number of", "1 2 3"),
        ([settings_of("dca1", lam) for lam in (0.4, 0.2, 0.1)], "λ", "0.4 0.2 0.1"),
    ],
)
def test_a_fits_score_against_its_size(tried, label, texts):
    (axes,) = size_chart(Curve(tried, np.array([0.6, 0.9, 0.8]), 1, np.ones(1)), 0.5).axes
    curve, ring, chance = (line.get_xydata() for line in axes.lines)
    across = ticks(axes.xaxis)
    assert (label in axes.get_xlabel(), axes.get_ylabel()) == (True, "Balanced accuracy")
    assert {across[x]: y for x, y in curve} == dict(
        zip(texts.split(), (0.6, 0.9, 0.8), strict=True)
    )
    assert (ring.tolist(), set(chance[:, 1])) == ([curve[1].tolist()], {0.5})


def test_a_fits_roc_curves():
    """The class "c" is told from the rest without fault, and the other two are mixed up."""
    scores = np.array([[2, 1, 0], [1, 3, 0], [1, 2, 0], [3, 1, 0], [0, 0, 5], [0, 0, 6]])
    figure = roc_chart(HeldOut(tuple("abc"), np.repeat([0, 1, 2], 2), scores, np.arange(6)))
    (axes,) = figure.axes
    assert [text.split()[0] for text in labels(axes)] == ["False", "True"]
    is_perfect = {name: [0, 1] in lines[0] for name, lines in named_lines(figure, axes).items()}
    assert is_perfect == {"a": False, "b": False, "c": True}
