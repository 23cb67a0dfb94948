"""Our methods and their peers, each as a function from a matrix and K to both sides' labels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh
from sklearn.cluster import KMeans, SpectralCoclustering
from sknetwork.clustering import Louvain

from bipartite_recovery import NSCDD, SCDD, Coclustering
from bipartite_recovery.kernels.compiled import using
from bipartite_recovery.methods.kmeans import unit_rows


class Answer(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray
    passes: int | None = None


def _fitted(estimator: Any, A: sparse.csr_array) -> Answer:
    fit = estimator.fit(A)
    return Answer(fit.row_labels_, fit.column_labels_, getattr(fit, "n_passes_", None))


def _without_kernels(A: sparse.csr_array, k: int) -> Answer:
    with using(None):
        return CONTENDERS["NSCDD"](A, k)


def _plain_side(A: sparse.sparray, k: int) -> np.ndarray:
    transposed, n, degrees = A.T, A.shape[0], A.sum(axis=1)  # all cases are binary
    G = LinearOperator((n, n), lambda x: A @ (transposed @ x) - degrees * x, dtype=float)
    U = eigsh(G, k, which="LA", v0=np.random.default_rng(0).normal(size=n))[1]
    return KMeans(k, n_init=10, random_state=0).fit_predict(unit_rows(U))


def _louvain(A: sparse.csr_array, k: int) -> Answer:
    # Its membership probabilities and aggregate graph are extras that nobody here asks for.
    method = Louvain(random_state=0, return_probs=False, return_aggregate=False)
    fit = method.fit(sparse.csr_matrix(A), force_bipartite=True)
    return Answer(fit.labels_row_, fit.labels_col_)


CONTENDERS: dict[str, Callable[[sparse.csr_array, int], Answer]] = {
    "SCDD": lambda A, k: _fitted(SCDD(k, random_state=0, verbose=False), A),
    "NSCDD": lambda A, k: _fitted(NSCDD(k, random_state=0, verbose=False), A),
    "Coclustering": lambda A, k: _fitted(Coclustering(k, random_state=0, verbose=False), A),
    "Coclustering, auto": lambda A, k: _fitted(Coclustering(random_state=0, verbose=False), A),
    "plain recipe": lambda A, k: Answer(_plain_side(A, k), _plain_side(A.T, k)),
    "SpectralCoclustering, arpack": lambda A, k: _fitted(
        SpectralCoclustering(k, svd_method="arpack", random_state=0), A
    ),
    "SpectralCoclustering, randomized": lambda A, k: _fitted(
        SpectralCoclustering(k, svd_method="randomized", random_state=0), A
    ),
    "Louvain": _louvain,
    "NSCDD, no compiler": _without_kernels,
}
