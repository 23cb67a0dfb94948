"""Time, peak memory and wrong labels of our methods beside their peers.

Each run has a fresh process, and the methods take turns, so that a slow spell of the machine
falls on all of them. Lines of the results file for cases that are not run are kept.
"""

import argparse
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import cases
import numpy as np
import pandas as pd
from contenders import CONTENDERS
from measure import MB, RESULTS, in_fresh_process, peak_mb, resident_mb, save
from scipy import sparse

from bipartite_recovery import misclassified, paper_model
from bipartite_recovery.linalg.storage import as_products

_ENOUGH = 20  # seconds; a method that has run this long in all is not repeated


def prepare(make_case: Callable[[], cases.Case], folder: Path) -> dict[str, Any]:
    """Store the case in `folder`. Return its size, and the floor: one pass with K vectors."""
    A, y, z = make_case()
    sparse.save_npz(folder / "matrix.npz", A, compressed=False)
    (folder / "labels.pickle").write_bytes(pickle.dumps((y, z)))
    k, products, seconds = len(set(y)), as_products(A), []
    X = np.ones((A.shape[1], k), products.dtype)
    for _ in range(5):
        start = time.perf_counter()
        products.T @ (products @ X)
        seconds.append((time.perf_counter() - start) / 2)
    size = {"n_rows": A.shape[0], "n_columns": A.shape[1], "n_edges": A.nnz, "K": k}
    input_mb = (A.data.nbytes + A.indices.nbytes + A.indptr.nbytes) / MB
    return {**size, "input_mb": input_mb, "pass_seconds": np.median(seconds)}


def run(method: str, folder: Path, k: int) -> dict[str, Any]:
    # A tiny fit first, so that no method is charged for its libraries' lazy imports.
    CONTENDERS[method](paper_model(80, 90, 2, 0.3, random_state=0).sample(0), 2)
    A = sparse.load_npz(folder / "matrix.npz")
    before, start = resident_mb(), time.perf_counter()
    answer = CONTENDERS[method](A, k)
    seconds, extra_mb = time.perf_counter() - start, max(peak_mb() - before, 0)
    y, z = pickle.loads((folder / "labels.pickle").read_bytes())
    return {
        "seconds": seconds,
        "extra_mb": extra_mb,
        "wrong_rows": misclassified(y, answer.rows),
        "wrong_columns": np.nan if z is None else misclassified(z, answer.columns),
        "passes": answer.passes or np.nan,
    }


def compare(name: str, make_case: Callable[[], cases.Case], repeats: int, limit: float) -> list:
    """One line per method, with medians; a method that ran out of time has no measurements."""
    runs: dict[str, list] = {method: [] for method in CONTENDERS}
    with tempfile.TemporaryDirectory() as folder:
        facts = in_fresh_process(prepare, make_case, Path(folder))
        active = list(CONTENDERS)
        for _ in range(repeats):
            for method in active.copy():
                result = in_fresh_process(run, method, Path(folder), facts["K"], limit=limit)
                runs[method] += [result] if result else []
                took = f"{result['seconds']:.3f} s" if result else f"over {limit:g} s"
                print(f"{name}: {method}, {took}", file=sys.stderr)
                if not result or sum(r["seconds"] for r in runs[method]) > _ENOUGH:
                    active.remove(method)
    return [
        {"case": name, **facts, "method": method, "runs": len(results), "limit_seconds": limit}
        | pd.DataFrame(results).median().to_dict()
        for method, results in runs.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", choices=cases.MODELS, default=list(cases.MODELS))
    parser.add_argument(
        "--networks", type=Path, help="a folder of folders with matrix.mtx.gz and row_labels.txt"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--limit", type=float, default=100, help="seconds allowed for one run")
    options = parser.parse_args()
    chosen = {name: partial(cases.simulated, name) for name in options.cases}
    if options.networks:
        if not (files := sorted(options.networks.glob("*/matrix.mtx.gz"))):
            parser.error(f"no folder in {options.networks} holds a matrix.mtx.gz")
        chosen |= {file.parent.name: partial(cases.real, file.parent) for file in files}
    for name, make_case in chosen.items():
        table = pd.DataFrame(compare(name, make_case, options.repeats, options.limit))
        if (RESULTS / "speed.csv").exists():
            earlier = pd.read_csv(RESULTS / "speed.csv", comment="#")
            table = pd.concat([earlier[earlier.case != name], table])
        save("speed", table)


if __name__ == "__main__":
    main()
