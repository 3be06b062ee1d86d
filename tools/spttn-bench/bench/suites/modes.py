"""MTTKRP, TTMc and SpMM on every output mode, beside the peers."""

from ..contest import race_peers
from ..problem import Case
from ..session import Session

_KERNELS = [
    ("mttkrp", "fibers3", 64),
    ("ttmc", "fibers3", 16),
    ("mttkrp", "fibers4", 64),
    ("spmm", "matrix", 64),
]


def run(session: Session) -> None:
    # Modes that a tensor lacks are left out.
    cases = [Case(*kernel, mode=mode) for kernel in _KERNELS for mode in range(8)]
    race_peers(session, "Output modes", cases)
