"""One `linalg.generic` through MLIR's sparsifier alone, and with spttn's two passes before it.

Unlike elsewhere, spttn here takes the storage as given, and sees only the tensor's type.
"""

from pathlib import Path

import spttn

from ..contenders import sparsifier
from ..contenders.entry import TooSlowError
from ..problem import Case
from ..session import BenchmarkError, Session

_CASES = [
    Case("mttkrp", "uniform3", 64),
    Case("ttmc", "uniform3", 32),
    Case("mttkrp", "fibers3", 64),
    Case("ttmc", "fibers3", 32),
    Case("sddmm", "matrix", 64),
]
_PASSES = [
    Path(spttn.__file__).parents[2] / "bin" / "spttn-opt",
    "--spttn-raise-linalg=reassociate",
    "--spttn-lower-to-llvm=enable-runtime-library=false leaves=vector",
]


def run(session: Session) -> None:
    columns = {"sparsifier": ".1f", "with spttn": ".1f", "speed-up": ".2f"}
    with session.table("From linalg (ms; one thread)", columns, chart="speed-up") as table:
        for problem in session.problems(_CASES):
            try:
                entries = {
                    "sparsifier": sparsifier.prepare(problem, session),
                    "spttn": sparsifier.prepare(problem, session, _PASSES),
                }
            except TooSlowError:
                table.add(problem.case.name, "slow", None, None)
                continue
            for name, entry in entries.items():
                if not problem.is_right(entry.get_result()):
                    raise BenchmarkError(f"{problem.case.name}: {name} differs from NumPy")
            theirs, ours = session.race({name: e.timer for name, e in entries.items()}).values()
            table.add(problem.case.name, 1e3 * theirs, 1e3 * ours, theirs / ours)
