"""Accuracy and time of Coclustering and its peers on real networks whose row groups are known.

Each subfolder of FOLDER holds matrix.mtx.gz and row_labels.txt, with one label per line. Weights
are as given, and empty rows and columns are removed. The score is the adjusted mutual information
of the labelled rows. The methods take turns, so that a slow spell of the machine falls on all.

    python benchmarks/real_networks.py FOLDER [--seeds 3] [--output FILE]
"""

import argparse
import random
import time
import warnings
from pathlib import Path

import igraph
import pandas as pd
from scipy import sparse
from scoring import ami, labelled_networks, n_groups
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize
from sknetwork.clustering import Leiden

from bipartite_recovery import DISIM, NSCDD, Coclustering


def lsa_points(A, n_vectors, seed):
    weighted = TfidfTransformer().fit_transform(A.log1p())
    svd = TruncatedSVD(min(n_vectors, min(A.shape) - 1), random_state=seed)
    return normalize(svd.fit_transform(weighted))


def lsa(A, k, seed):
    "A text analyst's recipe."
    return KMeans(k, n_init=10, random_state=seed).fit_predict(lsa_points(A, max(2 * k, 10), seed))


def knn_leiden(A, k, seed):
    "A single-cell analyst's recipe."
    nearest = kneighbors_graph(lsa_points(A, 30, seed), min(15, A.shape[0] // 4))
    pairs = sparse.triu(nearest + nearest.T)
    igraph.set_random_number_generator(random.Random(seed))
    graph = igraph.Graph(A.shape[0], list(zip(pairs.row.tolist(), pairs.col.tolist())))
    return pd.Series(graph.community_leiden("modularity").membership).to_numpy()


def leiden(A, k, seed):
    method = Leiden(random_state=seed, return_probs=False, return_aggregate=False)
    return method.fit(sparse.csr_matrix(A), force_bipartite=True).labels_row_


def given_k(estimator):
    return lambda A, k, seed: estimator(k, random_state=seed).fit(A).row_labels_


def scores(A, truth, seed):
    "One line for each method."
    k, default = n_groups(truth), Coclustering(random_state=seed)
    methods = {
        "default": lambda *_: default.fit(A).row_labels_,
        "kNN-Leiden": knn_leiden,
        "Leiden": leiden,
        "K given": given_k(Coclustering),
        "cut at K": lambda *_: default.cut(k).row_labels_,
        "LSA": lsa,
        "DI-SIM": given_k(DISIM),
        "NSCDD": given_k(NSCDD),
    }
    facts = {"rows": A.shape[0], "columns": A.shape[1], "k": k, "seed": seed}
    for method, run in methods.items():
        start = time.perf_counter()
        labels = run(A, k, seed)
        seconds = round(time.perf_counter() - start, 4)
        found = {"found": n_groups(labels), "ami": ami(truth, labels), "seconds": seconds}
        yield facts | {"method": method} | found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parent / "results/real_networks.csv"
    )
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "Fewer communities|.* detached|.* unique classes")
    networks = labelled_networks(args.folder)
    list(scores(*min(networks.values(), key=lambda n: n[0].nnz), 0))  # pays for the lazy imports
    table = pd.DataFrame(
        {"network": name} | line
        for seed in range(args.seeds)
        for name, (A, truth) in networks.items()
        for line in scores(A, truth, seed)
    )
    args.output.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(args.output, index=False)
    print(table.pivot_table("ami", "network", "method", margins=True).round(3).to_string())
    print((table.groupby("method").seconds.sum() / args.seeds).round(2).to_string())
