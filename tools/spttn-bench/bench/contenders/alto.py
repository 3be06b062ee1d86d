"""ALTO's MTTKRP. It is a program, which draws its own factors, times itself and checks itself."""

import argparse
import functools
import os
import re
from pathlib import Path

import numpy as np

from ..problem import Problem
from ..session import BenchmarkError, Session, run_program
from .entry import Entry

_MAX_ORDER = 5
_ITERATIONS = 3


def is_available(options: argparse.Namespace) -> bool:
    return options.alto is not None


@functools.lru_cache(maxsize=1)
def _write_tensor(session: Session, name: str) -> Path:
    tensor, path = session.load(name), session.scratch / "alto.bin"
    with path.open("wb") as file:
        np.array([tensor.ndim, *tensor.shape, tensor.nnz], np.int64).tofile(file)
        tensor.coords.tofile(file)
        tensor.values.tofile(file)
    return path


def prepare(problem: Problem, session: Session) -> Entry | None:
    case, program = problem.case, session.options.alto.resolve()
    program = program / "cpd64" if program.is_dir() else program
    # All coordinates of a nonzero are packed into one word.
    bits = sum((size - 1).bit_length() for size in problem.tensor.shape)
    fits = problem.tensor.ndim <= _MAX_ORDER and bits <= (128 if "128" in program.name else 64)
    if case.kernel != "mttkrp" or problem.dtype != np.float64 or not fits:
        return None

    def run(pattern: str, *flags: object) -> re.Match[str]:
        command = program, "--bin", _write_tensor(session, case.tensor), "--model", "als"
        environment = os.environ | {"OMP_NUM_THREADS": str(session.options.threads)}
        output = run_program(
            *command, "--rank", case.rank, "--target-mode", case.mode, *flags, env=environment
        )
        if match := re.search(pattern, output):
            return match
        raise BenchmarkError(f"{case.name}: ALTO did not print {pattern!r}:\n{output[-500:]}")

    def measure() -> float:
        total = run(r"ALTO runtime:\s+(\S+)", "--bench", "--max-iter", _ITERATIONS)[1]
        return float(total) / _ITERATIONS

    def check() -> None:
        run("mttkrp_alto is correct", "--check")

    return Entry(measure, check)
