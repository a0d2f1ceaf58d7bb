"""The statistics, against published worked examples and against plain enumeration.

The examples are from Demšar (JMLR, 2006), from Derrac et al. (2011), and from scikit-learn's
"Statistical comparison of models using grid search". The two papers' figures are taken as public
test suites quote them, SciPy's among them.
"""

from itertools import product

import numpy as np
import pytest
from scipy.stats import PermutationMethod, binomtest, friedmanchisquare, rankdata, wilcoxon

from dcsparse.report import statistics
from dcsparse.report.comparison import compare
from tests.report.made_up import fits_of, run_of

# Demšar, JMLR 7 (2006), Table 6: the AUC of four variants of C4.5 on 14 datasets, in thousandths.
# The paper ranks the two 975 apart, so one has a further digit, as in SciPy's test of this table.
DEMSAR = {
    "C4.5": [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
    "m": [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
    "cf": [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975.1, 946],
    "m+cf": [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
}


def test_demsars_example_from_the_fits_to_the_tests():
    table = {f"d{k}": {label: auc[k] / 10 for label, auc in DEMSAR.items()} for k in range(14)}
    finding = compare(run_of(fits_of("powc_test", table))).findings[0]
    ranks = list(finding.ranking.means.values())
    assert ranks == pytest.approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)
    # The paper's 9.28 is without the correction for ties. This is SciPy's published value with it.
    assert finding.friedman.statistic == pytest.approx(10.2283464566929)
    duel = finding.duels["m"]
    assert (duel.wins, duel.ties, duel.losses, duel.wilcoxon.statistic) == (10, 2, 2, 12)
    assert duel.wilcoxon.p < duel.holm_p < 0.05


def test_holm_on_table_16_of_derrac_et_al_2011():
    plain = [0.000006, 0.000332, 0.009823, 0.014171, 0.083642, 0.141093, 0.518605, 0.660706]
    printed = [0.000050, 0.002324, 0.058940, 0.070857, 0.334569, 0.423278, 1, 1]
    assert statistics.holm(plain[::-1]) == pytest.approx(printed[::-1], abs=4e-6)


def test_nadeau_and_bengio_on_scikit_learns_example():
    """Its statistical comparison of models by grid search has 100 splits of 90 and 10 rows, whose
    differences have a mean of 0.01 and an uncorrected t of 2.611."""
    differences = 0.01 + np.resize([1, -1], 100) * 0.01 / 2.611 * np.sqrt(99)
    interval = statistics.mean_interval(differences, overlap=10 / 90).interval
    assert interval == pytest.approx((-0.016445, 0.036445), abs=1e-5)


@pytest.mark.parametrize(
    "differences", [[1, 2, 3, 4, 5, 6, 7], [0, 0, 1, -1, 2, 2, 3], [-3, 1, -2, -2, -5, 0], [0, 4]]
)
def test_wilcoxons_p_is_that_of_all_patterns_of_signs(differences):
    weights = rankdata(np.abs(differences)) * (np.array(differences) != 0)
    sums = np.abs(np.array(list(product([1, -1], repeat=len(differences)))) @ weights)
    found = statistics.wilcoxon(differences)
    assert found.p == pytest.approx(np.mean(sums >= abs(np.sign(differences) @ weights)))
    assert found.side == np.sign(sum(differences))


@pytest.mark.parametrize("comparisons", [1, 2, 3, 4, 6, 7])
def test_the_datasets_needed_are_the_fewest_that_can_pass(comparisons):
    needed = statistics.datasets_needed(comparisons)
    fewer, enough = (statistics.wilcoxon(range(1, n + 1)).p for n in (needed - 1, needed))
    assert comparisons * enough < 0.05 <= comparisons * fewer


@pytest.mark.parametrize("right", [0, 12, 19])
def test_wilsons_interval_is_scipys_for_whole_rows(right):
    expected = 100 * np.array(binomtest(right, 19).proportion_ci(method="wilson"))
    assert statistics.accuracy_interval(100 * right / 19, 19).interval == pytest.approx(expected)


def test_a_mean_accuracy_is_not_rounded_to_whole_rows():
    assert sum(statistics.accuracy_interval(50, 19).interval) == pytest.approx(100)


def test_equal_columns_give_p_1():
    assert statistics.wilcoxon([0, 0, 0]).p == statistics.friedman([[2, 2, 2]] * 4).p == 1


@pytest.mark.parametrize("count", [5, 30, 60])
def test_wilcoxons_p_is_scipys_exact_one_without_ties(count):
    differences = np.random.default_rng(count).normal(0.5, size=count)
    theirs, ours = wilcoxon(differences, method="exact"), statistics.wilcoxon(differences)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_wilcoxons_p_with_ties_and_zeros_is_that_of_random_signs():
    differences = np.random.default_rng(0).integers(-2, 4, 30)
    drawn = PermutationMethod(n_resamples=4000, random_state=0)
    theirs = wilcoxon(differences, zero_method="zsplit", method=drawn)
    ours = statistics.wilcoxon(differences)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue), abs=0.02)
    assert statistics.wilcoxon([1] * 40).p == pytest.approx(2 / 2**40, rel=1e-9, abs=0)


def test_friedmans_test_is_scipys():
    ranks = rankdata(np.random.default_rng(0).integers(0, 4, (12, 5)), axis=1)
    ours = statistics.friedman(ranks)
    assert (ours.statistic, ours.p) == pytest.approx(tuple(friedmanchisquare(*ranks.T)))
