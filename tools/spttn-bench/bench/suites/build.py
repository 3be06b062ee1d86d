"""Building CSF storage from unsorted coordinates."""

import functools

import numpy as np

import spttn

from ..problem import Case, Problem
from ..session import Session, timed
from ..tensors import RECIPES

_CASES = [Case("spmm" if name == "matrix" else "mttkrp", name, 1) for name in RECIPES]


def _make_row(session: Session, problem: Problem) -> list[float]:
    tensor, factors = problem.tensor, problem.factors
    shuffle = np.random.default_rng(0).permutation(tensor.nnz)
    coords, values = tensor.coords.take(shuffle, axis=1), tensor.values[shuffle]
    construct = functools.partial(spttn.SparseTensor, coords, values, tensor.shape)

    def build(kernel: spttn.Kernel) -> float:
        # The first call builds the storage, and the second shows what to subtract.
        fresh = construct()
        call = timed(lambda: kernel(fresh, *factors))
        return call() - call()

    timers = {"sort": timed(construct)}
    for levels in (problem.modes, problem.modes[::-1]):
        kernel = spttn.compile(problem.expression, tensor, *factors, threads=1, level_order=levels)
        timers[levels] = functools.partial(build, kernel)
    sort, same, other = session.race(timers).values()
    rates = [tensor.nnz / (sort + tree) / 1e6 for tree in (same, other)]
    return [tensor.nnz / 1e6, 1e3 * sort, 1e3 * same, 1e3 * other, *rates]


def run(session: Session) -> None:
    columns = {"nonzeros, M": ".2f", "sort ms": ".0f", "tree ms": ".0f", "reversed tree ms": ".0f"}
    columns |= {"M/s": ".1f", "reversed M/s": ".1f"}
    title = "From unsorted coordinates to CSF, in the modes' order and reversed"
    with session.table(title, columns) as table:
        for problem in session.problems(_CASES):
            table.add(problem.case.name.split("/")[1], *_make_row(session, problem))
