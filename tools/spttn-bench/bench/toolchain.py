"""The programs of LLVM 22, for peers and probes that are compiled on the spot."""

import ctypes
import functools
import os
import tempfile
from pathlib import Path

from .session import run_program


@functools.cache
def find_tool(name: str) -> Path:
    config = os.environ.get("LLVM_CONFIG", "llvm-config-22")
    return Path(run_program(config, "--bindir").strip(), name)


def load_library(*inputs: object) -> ctypes.CDLL:
    """Compiles and links clang's `inputs` for this processor."""
    with tempfile.NamedTemporaryFile(suffix=".so") as library:
        flags = ["-O3", "-march=native", "-ffp-contract=fast", "-shared", "-fPIC"]
        run_program(find_tool("clang"), *flags, *inputs, "-o", library.name)
        return ctypes.CDLL(library.name)
