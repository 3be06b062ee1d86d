"""Time and peak memory at 6 and at 60 million nonzeros, each in a process of its own."""

import dataclasses
import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import spttn

from ..contest import Contestant
from ..problem import Case, Problem
from ..session import Session
from ..tensors import RECIPES, Recipe


def _get_peak_bytes() -> int:
    # Unlike getrusage, this starts afresh in a child.
    return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def measure(recipe: Recipe, threads: int) -> list[float]:
    coords, values = recipe.draw()
    clock = [time.perf_counter()]
    tensor = spttn.SparseTensor(coords, values, recipe.shape)
    clock.append(time.perf_counter())
    problem = Problem(Case("mttkrp", "", 32), tensor)
    kernel = spttn.compile(problem.expression, tensor, *problem.factors, threads=threads)
    kernel(tensor, *problem.factors)
    clock.append(time.perf_counter())
    # The caller's arrays count too; the check's, below, do not.
    peak, coordinate_bytes = _get_peak_bytes(), coords.nbytes + values.nbytes
    del coords, values
    timer = Contestant(problem, threads).timer
    seconds = clock[1] - clock[0], clock[2] - clock[1], min(timer(), timer())
    return [tensor.nnz / 1e6, *seconds, peak / 1e9, peak / coordinate_bytes]


def run(session: Session) -> None:
    columns = {"nonzeros, M": ".1f", "sort s": ".2f", "compile and first call s": ".2f"}
    columns |= {"call s": ".3f", "peak GB": ".2f", "peak / coordinates": ".2f"}
    with session.table("MTTKRP of rank 32 at ten times the nonzeros", columns) as table:
        rows = []
        for name, count in [("small", 6_000_000), ("large", 60_000_000)]:
            recipe = dataclasses.replace(RECIPES["fibers3"], entries=session.count(count))
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
                rows.append(child.submit(measure, recipe, session.options.threads).result())
            table.add(name, *rows[-1])
        table.add("large / small", *[large / small for small, large in zip(*rows, strict=True)])
