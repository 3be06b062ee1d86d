"""Executables on one MPI rank against two, and a rank's peak memory as ranks are added."""

import functools
import math
import re
from pathlib import Path

import spttn

from ..problem import Case, Problem
from ..session import BenchmarkError, Session, run_program

# These have much arithmetic for each byte that they load or send.
_CASES = [
    Case("mttkrp", "uniform3", 64),
    Case("ttmc", "uniform3", 32),
    Case("core", "uniform3", 64),
    Case("tttp", "uniform3", 64),
    Case("tttc", "uniform6", 16),
]
_MEMORY_CASE = Case("mttkrp", "scattered3", 64)
_MEMORY_RANKS = [1, 2, 4, 6]


class _Program:
    """Checks that all rank counts give the same result."""

    def __init__(self, session: Session, problem: Problem) -> None:
        name = Path(problem.case.tensor).name
        tensor, program = session.scratch / f"{name}.tns", session.scratch / "program"
        if not tensor.exists():
            spttn.write(tensor, problem.tensor)
        sizes = [f"--size={index}={problem.case.rank}" for index in problem.ranks]
        tool = Path(spttn.__file__).parents[2] / "bin" / "spttn"
        flags = "--like", tensor, *sizes, "--threads=1", "--mpi", "-o", program
        run_program(tool if tool.exists() else "spttn", "compile", problem.expression, *flags)
        self._command = program, tensor, *["random"] * len(problem.terms), "--stats"
        self._norm: float | None = None

    def measure(self, label: str, ranks: int, repeat: int) -> float:
        launcher = "mpirun", "--oversubscribe", "-n", ranks
        report = run_program(*launcher, *self._command, f"--repeat={repeat}")
        norm, figure = (float(re.findall(rf"{key} (\S+)", report)[0]) for key in ("norm", label))
        self._norm = self._norm or norm
        if not math.isclose(norm, self._norm, rel_tol=1e-9):
            raise BenchmarkError(f"the result's norm is {norm} on {ranks} ranks, not {self._norm}")
        return figure


def run(session: Session) -> None:
    columns = {"1 rank": ".1f", "2 ranks": ".1f", "speed-up": ".2f"}
    with session.table("A call, with its communication (ms)", columns, chart="speed-up") as table:
        for problem in session.problems(_CASES):
            time = functools.partial(_Program(session, problem).measure, "kernel:", repeat=5)
            one, two = session.race({f"{n}": functools.partial(time, n) for n in (1, 2)}).values()
            table.add(problem.case.name, 1e3 * one, 1e3 * two, one / two)

    columns = {f"on {ranks}": ".0f" for ranks in _MEMORY_RANKS}
    with session.table("Peak memory of a rank (MB)", columns) as table:
        for problem in session.problems([_MEMORY_CASE]):
            program = _Program(session, problem)
            peaks = [program.measure("of a process:", ranks, 1) for ranks in _MEMORY_RANKS]
            table.add(problem.case.name, *[peak / 1e6 for peak in peaks])
