"""Each figure shows its figures on the axis, and under the name, that it claims."""

from dataclasses import replace

import numpy as np
import pytest

from dcsparse.charts import series
from dcsparse.experiment.manifest import CellState
from dcsparse.experiment.records import GridScore, Iteration
from dcsparse.report.figures.fits import accuracy_plates, recovery_plates
from dcsparse.report.figures.illustrations import penalties_figure
from dcsparse.report.figures.iterations import objective_plates, theta_plates, untraced
from dcsparse.report.figures.profiles import profile_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.selection.choosing import Curve
from dcsparse.study.metrics import CRITERIA, HeldOutClasses
from dcsparse.study.plots import roc_chart, size_chart
from tests.cases import settings_of
from tests.report.made_up import fit, fits_of, plates, run_of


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
    points = {("d", "A"): (3, 90), ("d", "B"): (20, 70), ("e", "A"): (12, 60), ("e", "B"): (5, 80)}
    fits = [fit(*place, sf=sf, powc_test=powc) for place, (sf, powc) in points.items()]
    overall, each = (plate.draw() for plate in plates(accuracy_plates, run_of(fits)))
    assert [axes.get_title() for axes in each.axes] == ["d", "e"]
    for axes in each.axes:
        assert labels(axes) == ("Selected features", "Test accuracy, %")
        expected = {label: [[list(points[axes.get_title(), label])]] for label in "AB"}
        assert named_lines(each, axes) == expected
    means = named_lines(overall, overall.axes[0])
    assert np.ravel([means["A"], means["B"]]) == pytest.approx([6, 75, 10, 75])


def traced(fits, courses):
    """A run whose iterations have these ℓ0 objectives, and own objectives that would mislead."""
    run = run_of(fits)
    for label, values in courses.items():
        place = {"dataset": "d", "column": label}
        steps = (
            Iteration(**place, iteration=k, objective=k, theta=10 * k, l0_objective=v, cpu_s=k / 8)
            for k, v in enumerate(values, 1)
        )
        run.cells["d", label] = replace(run.cells["d", label], trace=list(steps))
    return run


def test_all_methods_descend_on_the_one_objective():
    fits = [fit("d", "A"), fit("d", "B", method="theta_update"), fit("d", "C", method="search")]
    run = traced(fits, {"A": (40, 2, 1), "B": (4, 1)})
    steps, times = (plate.draw() for plate in plates(objective_plates, run))
    assert labels(steps.axes[0]) == ("Iteration", "ℓ0 objective")
    assert named_lines(steps, *steps.axes) == {
        "A": [[[1, 40], [2, 2], [3, 1]]],
        "B": [[[1, 4], [2, 1]]],
    }
    assert labels(times.axes[0]) == ("CPU time, s", "ℓ0 objective")
    drawn = named_lines(times, *times.axes)
    assert (drawn["B"], drawn["C"]) == ([[[0.125, 4], [0.25, 1], [1, 1]]], [[[1, 1]]])
    (theta,) = (plate.draw() for plate in plates(theta_plates, run))
    assert labels(theta.axes[0]) == ("Iteration", "θ")
    assert named_lines(theta, *theta.axes) == {"B": [[[1, 10], [2, 20]]]}


def test_objectives_at_two_lambdas_share_no_panel():
    fits = [fit("d", "A"), fit("d", "B", lam=0.001), fit("d", "C")]
    plate, _ = plates(objective_plates, traced(fits, dict.fromkeys("ABC", (2, 1))))
    panels = plate.draw().axes
    assert {" ".join(a.get_title().split()): [k.get_label() for k in a.lines] for a in panels} == {
        "d, λ = 0.1": ["A", "C"],
        "d, λ = 0.001": ["B"],
    }
    assert "same λ" in plate.caption


def test_rounding_is_not_drawn_as_a_descent():
    _, plate = plates(objective_plates, traced([fit("d", "A")], {"A": (1 + 1e-9, 1 + 1e-9)}))
    assert np.ptp(plate.draw().axes[0].get_ylim()) > 0.01


def test_an_empty_model_on_some_splits_keeps_its_dataset_in_the_mean():
    table = {"d": {"A": [0, 4], "B": [3, 3]}, "e": {"A": [8, 8], "B": [3, 3]}}
    overall, _ = plates(accuracy_plates, run_of(fits_of("sf", table)))
    assert overall.draw().axes[0].lines[0].get_xdata() == pytest.approx([4])


def test_iterations_without_the_shared_objective_are_not_drawn():
    run = traced([fit("d", "A")], {"A": (None, None)})
    assert not plates(objective_plates, run)
    assert "run the experiment again" in next(untraced(run))


def share_within(plate, tau):
    lines = {line.get_label(): line.get_data() for line in plate.draw().axes[0].lines}
    return {label: y[np.searchsorted(x, tau, "right") - 1] for label, (x, y) in lines.items()}


def test_a_profile_counts_a_failure_as_never_and_leaves_out_what_was_not_run():
    table = {"d": {"A": 1, "B": 2}, "e": {"A": 8, "B": 2}, "f": {"A": 1}, "g": {"A": 1}}
    fits = [*fits_of("cpu_s", table), fit("h", "A", cpu_s=3)]
    fits += [fit("h", "B", cpu_s=0.1, status="time_limit")]
    cells = {("f", "B"): {"state": CellState.FAILED}, ("g", "B"): {"state": CellState.PENDING}}
    time, _ = plates(profile_plates, run_of(fits, cells))
    assert "4 of the 5 problems" in time.caption
    assert [share_within(time, tau) for tau in (1, 2, 4)] == [
        {"A": 0.75, "B": 0.25},
        {"A": 0.75, "B": 0.5},
        {"A": 1, "B": 0.5},
    ]


def test_a_profile_of_the_objective_keeps_to_one_lambda():
    fits = fits_of("objective", {"d": {"A": [1, 0], "B": [1 + 1e-9, 3]}})
    fits += fits_of("objective", {"d": {"C": [0.01, 0.01]}}, lam=0.001)
    _, objective = plates(profile_plates, run_of(fits))
    assert share_within(objective, 1) == {"A": 1, "B": 0.5}
    assert objective.caption.endswith("comparable figures: C.")


def test_simulations_that_differ_in_two_keys_at_once_are_numbered():
    keys = {"features": 30, "nonzero": 4, "correlation": 0.5}
    data = {name: {"simulate": keys | {"rows": k, "snr": k}} for name, k in (("d", 9), ("e", 20))}
    fits = fits_of("support_f1", {"d": {"A": [0, 1]}, "e": {"A": [1, 1]}})
    (plate,) = plates(recovery_plates, run_of(fits, data=data))
    (axes,) = plate.draw().axes
    assert [list(one) for one in axes.lines[0].get_data()] == [[1, 2], [0.5, 1]]
    assert plate.caption.endswith("Simulation 1 is d and 2 is e.")
    assert axes.collections[0].get_segments()[0][:, 1].tolist() == [0, 1]


def test_many_datasets_share_one_validation_panel_and_fill_several_pages():
    names = [f"d{k}" for k in range(31)]
    cv = [
        GridScore(dataset=name, column="A", theta=theta, powc=50 + k * theta, chosen=theta == 2)
        for k, name in enumerate(names)
        for theta in (1, 2)
    ]
    run = run_of([fit(name, "A") for name in names], cv=cv)
    (plate,) = plates(validation_plates, run)
    *each, mean = (line.get_xydata().tolist() for line in plate.draw().axes[0].lines)
    assert (each[30], mean) == ([[1, -30], [2, 0]], [[1, -15], [2, 0]])
    pages = {plate.name: plate.panels for plate in plates(accuracy_plates, run)}
    assert pages == {"accuracy": 16, "accuracy-part-2": 15}


def test_each_series_can_be_told_from_the_others_in_grey():
    assert len({(series(k)["marker"], series(k)["fillstyle"]) for k in range(27)}) == 27


def test_validation_over_one_parameter():
    curves = {"A": [[1, 70], [5, 80]], "B": [[1, 65], [5, 60]]}
    cv = [score(label, powc, theta=theta) for label in "AB" for theta, powc in curves[label][::-1]]
    (plate,) = plates(validation_plates, run_of([fit("d", "A"), fit("d", "B")], cv=cv))
    (axes,) = (figure := plate.draw()).axes
    assert labels(axes) == ("θ", "Validation accuracy, %")
    assert {name: lines[0] for name, lines in named_lines(figure, axes).items()} == curves


def test_validation_over_two_parameters():
    grid = {(lam, theta): 50 + 100 * lam + theta for lam in (0.1, 0.2) for theta in (1, 2, 3)}
    cv = [score("A", v, lam=k[0], theta=k[1], chosen=k == (0.1, 3)) for k, v in grid.items()]
    (plate,) = plates(validation_plates, run_of([fit("d", "A")], cv=cv))
    axes = plate.draw().axes[0]
    across, up, shown = ticks(axes.xaxis), ticks(axes.yaxis), axes.images[0].get_array()
    assert labels(axes) == ("θ", "λ")
    assert {(float(up[i]), int(across[j])): v for (i, j), v in np.ndenumerate(shown)} == grid
    ((j, i),) = axes.lines[0].get_xydata()
    assert (up[i], across[j]) == ("0.1", "3")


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
    scores = Curve(tried, np.array([0.6, 0.9, 0.8]), 1, np.ones(1))
    (axes,) = size_chart(scores, CRITERIA["hinge"], 0.7, 0.5).axes
    curve, ring, quoted, chance = (line.get_xydata() for line in axes.lines)
    across = ticks(axes.xaxis)
    assert (label in axes.get_xlabel(), axes.get_ylabel()) == (True, "Balanced accuracy")
    assert {across[x]: y for x, y in curve} == dict(
        zip(texts.split(), (0.6, 0.9, 0.8), strict=True)
    )
    assert (ring.tolist(), set(chance[:, 1])) == ([curve[1].tolist()], {0.5})
    assert set(quoted[:, 1]) == {0.7}


def test_a_fits_roc_curves():
    """The class "c" is told from the rest without fault, and the other two are mixed up."""
    scores = np.array([[2, 1, 0], [1, 3, 0], [1, 2, 0], [3, 1, 0], [0, 0, 5], [0, 0, 6]])
    truth = np.repeat([0, 1, 2], 2)
    figure = roc_chart(HeldOutClasses(tuple("abc"), truth, truth, scores, np.arange(6)))
    (axes,) = figure.axes
    assert [text.split()[0] for text in labels(axes)] == ["False", "True"]
    is_perfect = {name: [0, 1] in lines[0] for name, lines in named_lines(figure, axes).items()}
    assert is_perfect == {"a": False, "b": False, "c": True}
