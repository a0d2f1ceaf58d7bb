"""An algorithm of your own: DCA for λθ(‖x‖₁ − ‖x‖₂), after Yin, Lou, He and Xin (2015)."""

import numpy as np


def l1_minus_l2(problem, x, theta):
    weight = problem.lam * theta
    while True:
        norm = np.linalg.norm(x)
        new = problem.solve(l1=weight, linear=weight * x / norm if norm else 0)
        yield new
        if problem.converged(x, new):
            return
        x = new


if __name__ == "__main__":
    from sklearn.datasets import load_breast_cancer

    from dcsparse import SparseSVC

    X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    model = SparseSVC(0.1, method=l1_minus_l2, theta=1).fit(X, y)
    print(
        f"{model.score(X, y):.1%} of the training rows with",
        *model.get_feature_names_out(),
        sep="\n",
    )
