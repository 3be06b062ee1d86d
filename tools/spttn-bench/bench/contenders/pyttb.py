"""The Python Tensor Toolbox: `sptensor.mttkrp` and `sptensor.ttm`."""

import argparse
import importlib.util
import math

import numpy as np

from ..problem import Problem
from ..session import Session, timed
from .entry import Entry, check_patience

# This only decides what is too slow to try.
_SECONDS_PER_ELEMENT = 2e-7


def is_available(options: argparse.Namespace) -> bool:
    return importlib.util.find_spec("pyttb") is not None


def prepare(problem: Problem, session: Session) -> Entry | None:
    case = problem.case
    if case.kernel not in ("mttkrp", "ttmc", "core") or problem.dtype != np.float64:
        return None
    rows = problem.tensor.nnz
    if case.kernel != "mttkrp":
        # The first product is a dense array over all the other modes.
        rows += math.prod(problem.tensor.shape) // len(problem.factors[0])
    check_patience(session, rows * case.rank * _SECONDS_PER_ELEMENT)
    tensor = problem.tensor.to_pyttb()
    factors = [np.asfortranarray(factor) for factor in problem.factors]
    if case.kernel == "mttkrp":
        factors.insert(case.mode, np.zeros(problem.result_shape, order="F"))

    def run() -> np.ndarray:
        if case.kernel == "mttkrp":
            return tensor.mttkrp(factors, case.mode)
        modes = np.array([problem.modes.index(term[0]) for term in problem.terms])
        return np.moveaxis(tensor.ttm(factors, modes, transpose=True).double(), case.mode, 0)

    return Entry(timed(run), run)
