"""SciPy's CSR matrix times a dense one."""

import argparse
import importlib.util

from ..problem import Problem
from ..session import Session, timed
from .entry import Entry


def is_available(options: argparse.Namespace) -> bool:
    return importlib.util.find_spec("scipy") is not None


def prepare(problem: Problem, session: Session) -> Entry | None:
    if problem.case.kernel != "spmm":
        return None
    matrix = problem.tensor.to_scipy()
    rows = (matrix.T if problem.case.mode else matrix).tocsr()
    (factor,) = problem.factors
    return Entry(timed(lambda: rows @ factor), lambda: rows @ factor)
