"""An algorithm of your own: DCA with the largest-k norm, after Gotoh, Takeda and Tono (2018).

The penalty is λθ times ‖x‖₁ less the sum of the k largest |x_j|. It is 0 just when ‖x‖₀ ≤ k.
"""

import numpy as np


def largest_k(problem, x, theta, k=5):
    weight = problem.lam * theta
    while True:
        largest, signs = np.argsort(-np.abs(x))[:k], np.zeros(x.size)
        signs[largest] = np.sign(x[largest])
        new = problem.solve(l1=weight, linear=weight * signs)
        yield new
        if problem.converged(x, new):
            return
        x = new


if __name__ == "__main__":
    from sklearn.datasets import load_breast_cancer

    from dcsparse import SparseSVC

    X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    model = SparseSVC(0.1, method=largest_k, theta=3, method_params={"k": 3}).fit(X, y)
    print(
        f"{model.score(X, y):.1%} of the training rows with",
        *model.get_feature_names_out(),
        sep="\n",
    )
