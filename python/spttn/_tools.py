"""The commands of a wheel, whose programs lie in the package's folder."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn


def _run(name: str) -> NoReturn:
    # Python ignores these signals, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    program = str(Path(__file__).parent / "bin" / name)
    os.execv(program, [program, *sys.argv[1:]])


def run_spttn() -> NoReturn:
    _run("spttn")


def run_spttn_opt() -> NoReturn:
    _run("spttn-opt")
