import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

from dcsparse import (
    SparseLogisticRegression,
    SparseLogisticRegressionCV,
    SparseRegression,
    SparseRegressionCV,
    SparseSVC,
    SparseSVCCV,
)

pytestmark = pytest.mark.filterwarnings("ignore:No feature", "ignore:Class ")


@parametrize_with_checks(
    [
        SparseSVC(),
        SparseSVC(method="dca1"),
        SparseSVC(method="forward"),
        SparseSVCCV(max_features=2, cv=2),
        SparseSVCCV(method="forward", max_features=3, cv=2),
        SparseRegression(),
        SparseRegression(method="dca2"),
        SparseRegressionCV(cv=2),
        SparseLogisticRegression(),
        SparseLogisticRegression(method="forward"),
        SparseLogisticRegressionCV(max_features=3, cv=2),
    ]
)
def test_scikit_learn_check(estimator, check):
    check(estimator)
