from dataclasses import dataclass, replace

import numpy as np
import pytest

from dcsparse.dca.loop import Point, Status, Stopping, has_converged, run_dca
from dcsparse.dca.schemes import DCA1
from dcsparse.dca.theta_update import UpdatingTheta
from dcsparse.penalties import Exp

SCHEME = DCA1(Exp(2.0), 0.5)
START = Point(np.zeros(3))


@dataclass(frozen=True)
class Denoising:
    """f = ½‖x − target‖², whose subproblem is solved by soft thresholding."""

    target: np.ndarray

    def minimise(self, surrogate, at):
        x = self.target - np.clip(self.target, -surrogate.left, surrogate.right)
        return Point(x, (), 0.5 * np.sum((x - self.target) ** 2))


PROBLEM = Denoising(np.array([1.2, -3.0, 0.4]))


def test_the_loop_descends_to_a_critical_point():
    run = run_dca(PROBLEM, SCHEME, START, Stopping(tolerance=1e-10))
    x = run.point.x
    assert run.status == Status.CONVERGED
    assert x[2] == 0
    assert (PROBLEM.target - x)[:2] == pytest.approx((np.sign(x) * np.exp(-2 * abs(x)))[:2])
    assert np.diff(run.objectives).max() <= 1e-14
    assert run.objectives[-1] == pytest.approx(run.point.loss + SCHEME.cost(x))
    assert run.thetas == (2.0,) * len(run.objectives)


def test_the_cap_is_reported_only_if_the_last_iteration_did_not_converge():
    needed = len(run_dca(PROBLEM, SCHEME, START, Stopping()).objectives)
    assert run_dca(PROBLEM, SCHEME, START, Stopping(max_iter=needed)).status == Status.CONVERGED
    short = run_dca(PROBLEM, SCHEME, START, Stopping(max_iter=needed - 1))
    assert (short.status, len(short.objectives)) == (Status.ITERATION_CAP, needed - 1)


def test_a_deadline_in_the_past_still_gives_one_iterate():
    run = run_dca(PROBLEM, SCHEME, START, Stopping(deadline=-np.inf))
    assert (run.status, len(run.objectives)) == (Status.TIME_LIMIT, 1)


def test_the_stopping_rule_sums_the_blocks_norms():
    old = Point(np.array([3.0, 4.0]), (np.array([-2.0]), np.array([0.0, 2.0])))
    new = Point(np.array([6.0, 8.0]), (np.array([-1.0]), np.array([1.0, 2.0])))
    ratio = (5 + 1 + 1) / (1 + 5 + 2 + 2)
    assert has_converged(old, new, ratio + 1e-9)
    assert not has_converged(old, new, ratio - 1e-9)


def test_a_start_without_the_other_blocks_never_counts_as_converged():
    assert not has_converged(START, replace(START, others=(np.zeros(1),)), 1.0)


def updating(loss_slope=0.0, **state):
    return UpdatingTheta(0.5, 0.1, 8.0, lambda point, j: loss_slope, **state)


def test_updating_theta_lowers_the_level_one_weight_at_a_time():
    point, scheme, seen = Point(np.array([2.0, -1.9, 0.0, 0.25, 0.01])), updating(), []
    for _ in range(5):
        scheme = scheme.advanced(point)
        seen.append((scheme.level, round(scheme.theta, 9), scheme.settled))
    assert seen == [
        (2.0, 0.5, False),  # θ = 1/α
        (1.9, 0.6, False),  # θ + Δθ
        (0.25, 4.0, False),
        (0.01, 8.0, False),  # θ*
        (0.01, 8.0, True),
    ]


@pytest.mark.parametrize(("loss_slope", "is_free"), [(0.51, True), (0.49, False), (-9.0, False)])
def test_a_weight_at_the_level_is_free_if_growing_pays(loss_slope, is_free):
    """At x_j = −1/θ, the penalty adds −λθ = −0.5 to the sum of the one-sided derivatives."""
    x = np.array([3.0, -1.0, 0.5])
    surrogate = updating(loss_slope, level=2.0).advanced(Point(x)).surrogate(x)
    z = 0.5 * np.array([1, -1 * is_free, 0])
    assert surrogate.right == pytest.approx(0.5 - z)
    assert surrogate.left == pytest.approx(0.5 + z)


def test_the_loop_goes_on_while_the_scheme_is_unsettled():
    point = Point(np.array([3.0, 2.0, 1.0]), loss=0.0)

    class Stuck:
        def minimise(self, surrogate, at):
            return at

    run = run_dca(Stuck(), updating(), point, Stopping())
    assert (run.status, len(run.thetas)) == (Status.CONVERGED, 4)
