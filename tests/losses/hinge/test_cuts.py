"""Proofs by cuts, against enumeration and against branch and bound."""

from itertools import combinations

import numpy as np
import pytest

from dcsparse.dca import loop
from dcsparse.losses.hinge.cuts import hitting, prover
from dcsparse.losses.hinge.cuts.growth import admit, first_tableau, multipliers
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.hinge.subsets import oracle
from dcsparse.losses.hinge.subsets.oracle import HingeSubsets
from dcsparse.methods import exact
from tests.cases import awkward_set, plain_set, unaided_proof
from tests.oracles import enumerated, least_loss
from tests.rational import rational_optimum


@pytest.fixture(autouse=True)
def _cuts_go_first(monkeypatch):
    monkeypatch.setattr(HingeSubsets, "easy_work", 0.0)


def optimal(objective):
    return "optimal", pytest.approx(objective, abs=1e-7)


def proven(*given, **options):
    model = unaided_proof(*given, **options)
    return model.status, model.lower_bound


@pytest.mark.parametrize("seed", range(12))
def test_cuts_reach_the_optimum_of_enumeration(seed, monkeypatch):
    monkeypatch.delattr(exact.BranchAndBound, "_children")  # so that the cuts get no help
    X, y = awkward_set(seed)
    X = np.hstack([X[:, :3], X[:, -3:]])
    lam, most, include = (0.003, 0.03)[seed % 2], (6, 3)[seed % 4 == 3], ((), (), (4,))[seed % 3]
    assert proven(X, y, lam, max_features=most, include=include) == optimal(
        enumerated(X, y, lam, most, include=include)
    )


@pytest.mark.parametrize(("features", "most"), [(12, None), (70, 2)])
def test_cuts_agree_with_branching(features, most, monkeypatch):
    X, y = plain_set(1, rows=30, features=features)
    by_cuts = proven(X[:, ::-1], y, 0.02, max_features=most)
    monkeypatch.setattr(HingeSubsets, "easy_work", np.inf)
    assert by_cuts == optimal(proven(X[:, ::-1], y, 0.02, max_features=most)[1])


@pytest.mark.parametrize(("features", "size"), [(9, 1), (9, 2), (11, 4), (130, 3)])
def test_the_walk_meets_every_support_that_no_cut_rules_out(features, size, monkeypatch):
    monkeypatch.setattr(hitting, "FIRST_ROOM", 2)
    rng = np.random.default_rng(size)
    used = rng.permutation(features)[:11]
    hidden = np.zeros((8, features), dtype=bool)
    hidden[:, used] = rng.random((8, used.size)) < 0.8 - 0.12 * size
    hidden[:, used[0]] |= size == 1
    cuts, met = hitting.Cuts(features), set()
    for room in range(1, size + 1):
        for chosen, _ in cuts.unrefuted(room, np.inf):
            missed = hidden[~hidden[:, chosen].any(axis=1)]
            if not len(missed):
                met.add(frozenset(chosen.tolist()))
            others = np.isin(np.arange(features), np.setdiff1d(used, chosen))
            cuts.add(missed[0] if len(missed) else others)
    supports = (s for room in range(1, size + 1) for s in combinations(used.tolist(), room))
    assert met == {frozenset(s) for s in supports if hidden[:, s].any(axis=1).all()} != set()


@pytest.mark.parametrize("seed", range(8))
def test_the_tableau_reaches_the_least_loss(seed):
    X, y = awkward_set(seed)
    problem = HingeLoss.of(X[:, -4:], y)
    columns = np.column_stack([problem.columns(np.arange(4)), problem.labels])
    tableau = first_tableau(columns, problem.costs)
    assert all(admit(tableau, problem.costs, row, -1.0) for row in (4, 0, 1, 2, 3))
    total = multipliers(tableau, problem.costs).sum()
    assert total == pytest.approx(least_loss(X[:, -4:], y, range(4)), abs=1e-7)


def test_cuts_claim_nothing_that_hides_between_nearly_equal_columns():
    X, y = plain_set(2, rows=16, features=4, noise=0)
    X[:, 0] = X[:, 2] + 1e-12 * X[:, 0]
    assert proven(X, y, 0.02)[1] <= rational_optimum(X, y, 0.02) + 1e-8


def test_a_proof_goes_back_to_branching_if_cuts_fail_their_check(monkeypatch, caplog):
    caplog.set_level("INFO", exact.__name__)
    monkeypatch.setattr(prover, "proven_loss", lambda *_: 0.0)
    monkeypatch.setattr(prover, "MOST_FAILURES", 2)
    X, y = plain_set(3, features=6)
    assert proven(X, y, 0.01) == optimal(enumerated(X, y, 0.01))
    assert "goes back to branching" in caplog.text


@pytest.mark.parametrize("ticks", [1, 10, 40])
def test_stopped_cuts_give_a_valid_bound(ticks, monkeypatch):
    X, y = plain_set(0, features=14)
    optimum, clock = proven(X, y, 0.01)[1], iter(range(10**6))
    monkeypatch.setattr(loop, "monotonic", lambda: next(clock))
    monkeypatch.setattr(oracle, "LEAST_SECONDS", -np.inf)
    stopped = unaided_proof(X, y, 0.01, ticks)
    assert stopped.status == "time_limit"
    assert 0.01 <= stopped.lower_bound < optimum


def test_a_long_proof_asks_once_for_a_better_start(monkeypatch):
    monkeypatch.setattr(exact, "LONG_PROOF", 2)
    asked = []
    model = unaided_proof(*plain_set(0), 0.01, np.inf, lambda: asked.append(1) or (0, 1))
    assert model.status == "optimal"
    assert asked == [1]
