"""Runs MTTKRP on the tensor in the given file, or on a generated one, and times it."""

import string
import sys
import time

import numpy as np

import spttn

RANK = 32
rng = np.random.default_rng(0)

try:
    if len(sys.argv) > 1:
        T = spttn.read(sys.argv[1], kind="sparse")
    else:
        T = spttn.SparseTensor(rng.integers(0, 200, (3, 200_000)), rng.random(200_000))
    print(T)

    # For order 3, "abc,bR,cR->aR".
    modes = string.ascii_letters[: T.ndim]
    terms = [mode + "R" for mode in modes[1:]] or ["R"]
    expression = f"{modes},{','.join(terms)}->aR"
    factors = [rng.random((size, RANK)) for size in T.shape[1:]] or [rng.random(RANK)]

    start = time.perf_counter()
    kernel = spttn.compile(expression, T, *factors)
    print(f"\n{kernel.plan}\n\nPlanned and compiled in {time.perf_counter() - start:.2f} s.")

    out = kernel(T, *factors)  # The first call also builds the storage that the plan asks for.
    start = time.perf_counter()
    kernel(T, *factors, out=out)
    print(
        f"Contracted {expression} at rank {RANK} in {(time.perf_counter() - start) * 1e3:.2f} ms."
    )
except (MemoryError, OSError, ValueError) as error:
    sys.exit(f"error: {error}")
