"""Time and memory of `read_network` on a long edge list with text names, against pandas.

There are two peers. `pandas.read_csv` only parses the text. "pandas to matrix" goes on to
number the names and build the sparse matrix, which is the job that `read_network` does.
Pairs come in random order, the worst case for looking names up. Each run has a fresh process.

    python benchmarks/reading.py [--lines 10000000] [--repeats 3]
"""

import argparse
import multiprocessing
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy import sparse

from bipartite_recovery.data.read import read_network
from bipartite_recovery.kernels.compiled import using


def write_edges(path: Path, lines: int) -> None:
    "A rating log with 20 ratings for each user and 100 for each item."
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("user,item,rating\n")
        for start in range(0, lines, 10**6):
            size = min(10**6, lines - start), 3
            block = rng.integers([0, 0, 1], [lines // 20, lines // 100, 6], size).tolist()
            file.writelines(f"user_{u},item_{i},{rating}\n" for u, i, rating in block)


def pandas_to_matrix(path: Path) -> sparse.csr_array:
    frame = pd.read_csv(path)
    rows, columns = (pd.factorize(frame[side])[0] for side in ("user", "item"))
    return sparse.csr_array((frame["rating"].to_numpy(float), (rows, columns)))


def read_without_kernels(path: Path) -> None:
    with using(None):
        read_network(path)


READERS = {
    "pandas.read_csv": pd.read_csv,
    "pandas to matrix": pandas_to_matrix,
    "read_network": read_network,
    "read_network, no compiler": read_without_kernels,
}


def measure(reader: str, path: Path) -> dict[str, float]:
    "The time of one call, and how far it raises the memory of this process."
    process, done = psutil.Process(), threading.Event()
    memory = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            memory.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    wall, cpu = time.perf_counter(), time.process_time()
    READERS[reader](path)
    times = {"seconds": time.perf_counter() - wall, "cpu_seconds": time.process_time() - cpu}
    done.set()
    watcher.join()
    return times | {"peak_mb": (max(memory) - memory[0]) / 1e6}


def compare(lines: int, repeats: int) -> pd.DataFrame:
    "The median of `repeats` runs of each reader, taken in turn."
    runs = []
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ratings.csv")
        write_edges(path, lines)
        for reader in list(READERS) * repeats:
            with spawn.Pool(1) as pool:
                runs.append({"reader": reader, **pool.apply(measure, (reader, path))})
    table = pd.DataFrame(runs).groupby("reader").median()
    table.insert(0, "lines", lines)
    table["time_vs_read_csv"] = table.seconds / table.seconds["pandas.read_csv"]
    table["time_vs_pandas_to_matrix"] = table.seconds / table.seconds["pandas to matrix"]
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lines", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parent / "results/reading.csv"
    )
    args = parser.parse_args()
    small, large = (compare(lines, args.repeats) for lines in (args.lines // 10, args.lines))
    large["time_growth"] = large.seconds / small.seconds  # 10 is linear
    large["memory_growth"] = large.peak_mb / small.peak_mb
    table = pd.concat([small, large]).round(2).assign(pandas=pd.__version__)
    args.output.parent.mkdir(exist_ok=True)
    table.to_csv(args.output)
    print(table.to_string())


if __name__ == "__main__":
    main()
