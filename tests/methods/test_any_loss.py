"""The methods know a loss only through its protocols. This one shares no code with the hinge."""

from dataclasses import dataclass, replace
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

from dcsparse.errors import InputError
from dcsparse.losses.cvxpy_program import ConvexProgram
from dcsparse.losses.loss import Loss, Solution
from dcsparse.losses.standardise import two_classes
from dcsparse.losses.subsets import Refit
from dcsparse.methods.method import Settings
from dcsparse.methods.own import own_method
from dcsparse.methods.trainer import Trainer
from dcsparse.penalties import Log
from tests.cases import plain_set, settings_of
from tests.oracles import row_costs

X, y = plain_set(0, features=6)


class Squares(Loss):
    """Least squares on the labels, Σ c_i (1 − margin_i)², with only what DCA needs."""

    name, is_smooth = "squares", True

    def of_margins(self, margins):
        return float(self.costs @ (1 - margins) ** 2)

    def pulls(self, margins):
        return 2 * self.costs * (1 - margins)

    def best_offset(self, weights):
        return float(self.costs * self.labels @ (self.margins(weights, 0) - 1) / self.costs.sum())

    def solver(self, engine, is_brief=False):
        return self

    def solve(self, surrogate, iteration=0, deadline=np.inf):
        w, b = cp.Variable(self.n_features), cp.Variable()
        loss = self.costs @ cp.square(1 - self.Z @ w + b * self.labels)
        ConvexProgram(loss, w, []).solve(surrogate)
        return Solution(w.value * (np.abs(w.value) > 1e-7), b.value.item(), 0 * self.costs)


class SearchableSquares(Squares):
    def subsets(self, engine):
        return Subsets(self)

    def smooth_fit(self):
        return Growth(self, Subsets(self)(()))


class Subsets:
    """The oracle, its refitter and its moves, all in one."""

    deadline, most_relaxed, easy_work, twins = np.inf, np.inf, 0.5, ()

    def __init__(self, loss):
        self.loss, self.work, self.stand_in = loss, 0.0, np.arange(loss.n_features)

    def moves(self, include):
        moves = Subsets(self.loss)
        moves.work = lambda size: 0.0
        return moves

    def refitter(self, deadline=np.inf, breaks_ties=False):
        return Subsets(self.loss)

    def __call__(self, support):
        loss, features = self.loss, np.array(support, dtype=int)
        A, roots = np.column_stack([loss.columns(features), -loss.labels]), loss.costs**0.5
        v = np.linalg.lstsq(A * roots[:, None], roots)[0]
        return Refit(features, v[:-1], v[-1], loss.pulls(A @ v), A @ v, loss.of_margins(A @ v))

    def proven(self, support, enough=np.inf):
        return replace(refit := self(support), bound=refit.value)

    def additions(self, refit, count):
        ranked = np.argsort(-np.abs(self.loss.prices(refit.alpha)))
        return ranked[~np.isin(ranked, refit.features)][:count]

    def importance(self, refit):
        return np.abs(refit.weights)

    def plane(self, support):
        refit, weights = self(support), np.zeros(self.loss.n_features)
        weights[refit.features] = refit.weights
        return self.loss.plane(weights, refit.offset)

    def prover(self, *given):
        return None


@dataclass
class Growth:
    loss: Loss
    refit: Refit

    @property
    def point(self):
        return np.append(-self.refit.offset, self.refit.weights)

    def gains(self, unexplained):
        return self.loss.prices(self.refit.alpha) ** 2

    def trials(self, candidates):
        fits = [self.extended([j]) for j in candidates]
        return np.array([self.refit.value - one.refit.value for one in fits]), fits

    def extended(self, features, start=None):
        return Growth(self.loss, Subsets(self.loss)([*self.refit.features, *features]))


def trainer(kind=SearchableSquares):
    return Trainer(kind(**vars(two_classes(X, y))))


def least_squares(support):
    A, roots = np.column_stack([X[:, list(support)], np.ones(y.size)]), row_costs(y) ** 0.5
    return np.linalg.lstsq(A * roots[:, None], y * roots)[1][0]


@pytest.mark.parametrize("method", ["search", "exact", "forward"])
def test_the_methods_over_sets_of_features_find_the_best_subset(method):
    supports = (s for size in range(7) for s in combinations(range(6), size))
    optimum = min(0.95 * least_squares(s) + 0.05 * len(s) for s in supports)
    model = trainer().fit(settings_of(method, 0.05))
    assert model.objective == pytest.approx(optimum)
    assert (model.status == "optimal") == (method == "exact")


@pytest.mark.parametrize("method", ["dca1", "dca2", "dca3"])
def test_dca_descends(method):
    model = trainer(Squares).fit(settings_of(method, 0.2, Log(2.0), start_seed=(0,), max_iter=25))
    assert np.diff(model.objectives).max() < 1e-7
    assert np.argsort(-np.abs(model.weights))[:2].tolist() in ([0, 1], [1, 0])


@pytest.mark.parametrize("scale", [True, False])
def test_a_users_algorithm_gets_the_gradient_of_a_smooth_loss(scale):
    def checking(problem, x):
        steps = 1e-6 * np.eye(x.size)
        slopes = [(problem.loss(x + step) - problem.loss(x - step)) / 2e-6 for step in steps]
        np.testing.assert_allclose(problem.gradient(x), slopes, atol=1e-7)
        yield x

    settings = Settings(own_method(checking), 0.2, scale=scale, start_seed=(0,))
    assert trainer(Squares).fit(settings).iterations == 1


@pytest.mark.parametrize("method", ["milp", "search", "exact", "forward", "theta_update"])
def test_a_method_refuses_a_loss_that_lacks_what_it_needs(method):
    with pytest.raises(InputError, match=f"{method} cannot fit the squares loss; use dca1 or"):
        trainer(Squares).fit(settings_of(method, 0.05))
