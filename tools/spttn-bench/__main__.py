"""Measures spttn, alone and beside other implementations. docs/benchmarking.md explains it."""

import os
import sys

# These are read when the libraries load. Idle threads must not spin into the next one's turn.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("KMP_BLOCKTIME", "1")

from bench.command import main

sys.exit(main())
