"""Single precision, beside the peers that have it."""

from ..contest import race_peers
from ..problem import Case
from ..session import Session

_KERNELS = [
    ("mttkrp", "uniform3", 64),
    ("core", "uniform3", 64),
    ("mttkrp", "fibers3", 64),
    ("ttmc", "fibers3", 32),
    ("tttp", "fibers3", 32),
    ("spmm", "matrix", 64),
    ("sddmm", "matrix", 64),
]


def run(session: Session) -> None:
    race_peers(session, "Single precision", [Case(*k, dtype="float32") for k in _KERNELS])
