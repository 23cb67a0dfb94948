"""What the speed benchmarks share: fresh processes, peak memory and the results files."""

import multiprocessing
import os
import platform
import resource
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
from joblib import cpu_count

from bipartite_recovery.kernels.compiled import kernels

RESULTS = Path(__file__).with_name("results")
MB = 1e6


def resident_mb() -> float:
    return psutil.Process().memory_info().rss / MB


def peak_mb() -> float:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / MB


def _answer(pipe: Any, work: Callable[..., Any], arguments: tuple) -> None:
    pipe.send(work(*arguments))


def in_fresh_process(work: Callable[..., Any], *arguments: Any, limit: float | None = None) -> Any:
    """The result of `work`, or None if it takes more than `limit` seconds."""
    context = multiprocessing.get_context("forkserver")  # imports once, shares no warm state
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(sender, work, arguments))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else None
    except EOFError:
        raise RuntimeError(f"{work.__name__}{arguments} failed; its error is above.") from None
    finally:
        process.join(timeout=2)
        process.kill()


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def save(name: str, table: pd.DataFrame) -> None:
    """Print `table` and write it to the results, under a comment that describes the machine."""
    libraries = ("numpy", "scipy", "pandas", "scikit-learn", "scikit-network", "dask")
    machine = [
        f"{_processor()}, {cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB",
        f"{platform.system()}, Python {platform.python_version()}",
        ", ".join(f"{library} {version(library)}" for library in libraries),
        f"kernels {'compiled' if kernels() else 'not compiled'}",
        *(f"{key}={os.environ[key]}" for key in ("OPENBLAS_CORETYPE",) if key in os.environ),
    ]
    lines = table.to_csv(index=False, float_format="%.6g")
    (RESULTS / f"{name}.csv").write_text(f"# {'; '.join(machine)}\n{lines}")
    print(table.to_string(index=False))
