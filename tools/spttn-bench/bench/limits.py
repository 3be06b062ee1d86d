"""The machine's limits, measured, and how near a kernel comes to them."""

import ctypes
import functools
import json
import os
import platform
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import spttn

from .problem import Problem, place
from .session import timed
from .toolchain import load_library

_ROW_BYTES = 256
# Past this, all tables are alike: they are in memory, not in a cache.
_MEMORY_BYTES = 512 << 20


def describe_machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"spttn {spttn.__version__} on {processor}, {len(os.sched_getaffinity(0))} cores"


@functools.cache
def _get_probes() -> ctypes.CDLL:
    return load_library(Path(__file__).with_name("probes.c"))


def get_vector_bytes() -> int:
    return _get_probes().getVectorBytes()


def _best_seconds(work: Callable[[int], object], threads: int) -> float:
    with ThreadPoolExecutor(threads) as pool:
        return min(timed(lambda: list(pool.map(work, range(threads))))() for _ in range(3))


@functools.cache
def measure_flops(threads: int) -> float:
    """Operations a second in f64."""
    flops, probe = 10**9, _get_probes().multiplyAdd
    arguments = ctypes.c_int64(flops), ctypes.c_double(0.5)
    return threads * flops / _best_seconds(lambda _: probe(*arguments), threads)


def _measure_rows(table_bytes: int, rows: np.ndarray) -> float:
    """Bytes a second, where each thread reads one row of `rows`."""
    table, probe = place(np.broadcast_to(1.0, table_bytes // 8)), _get_probes().addRows
    count = ctypes.c_int64(rows.shape[1])
    seconds = _best_seconds(lambda n: probe(table.ctypes, rows[n].ctypes, count), len(rows))
    return rows.size * _ROW_BYTES / seconds


@functools.cache
def measure_stream(threads: int) -> float:
    """Bytes a second, read from memory in order."""
    rows = np.arange(_MEMORY_BYTES // _ROW_BYTES // threads * threads, dtype=np.uint32)
    return _measure_rows(_MEMORY_BYTES, rows.reshape(threads, -1))


@functools.cache
def measure_gather(table_bytes: int, threads: int) -> float:
    """Bytes a second, read as random rows of a table."""
    rows = np.random.default_rng(0).integers(table_bytes // _ROW_BYTES, size=(threads, 1 << 19))
    return _measure_rows(table_bytes, rows.astype(np.uint32))


class Demand:
    """What a kernel asks of the machine, however it is scheduled.

    `flops` are the plan's. `streamed` is the bytes that cross the memory bus at least once: the
    nonzeros, the rows of factors that they name, and the result. `gathered` is a factor's row for
    each nonzero, from the smallest factor that could be innermost; its size is `table_bytes`.
    """

    def __init__(self, problem: Problem, kernel: spttn.Kernel) -> None:
        tensor, width = problem.tensor, problem.dtype.itemsize
        self.flops = json.loads(kernel.plan.to_json())["flops"]
        self._lanes_per_double = 8 // width
        tables = []
        for term, factor in zip(problem.terms, problem.factors, strict=True):
            mode = next(problem.modes.index(index) for index in term if index in problem.modes)
            row_bytes = factor.nbytes // tensor.shape[mode]
            used = np.count_nonzero(np.bincount(tensor.coords[mode]))
            tables.append((int(used) * row_bytes, row_bytes))
        result_bytes = width * int(np.prod(problem.result_shape))
        self.streamed = (4 + width) * tensor.nnz + sum(size for size, _ in tables) + result_bytes
        self.table_bytes, row_bytes = min(tables)
        self.gathered = tensor.nnz * row_bytes

    def get_share(self, seconds: float, threads: int) -> tuple[float, str]:
        """The largest share that it reaches of any limit, and that limit's name."""
        table_bytes = min(1 << max(self.table_bytes.bit_length() - 1, 12), _MEMORY_BYTES)
        least, name = max(
            (self.flops / (measure_flops(threads) * self._lanes_per_double), "flops"),
            (self.streamed / measure_stream(threads), "stream"),
            (self.gathered / measure_gather(table_bytes, threads), "gather"),
        )
        return least / seconds, name
