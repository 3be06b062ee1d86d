"""Each kind of kernel on each kind of tensor, beside the peers."""

from ..contest import race_peers
from ..problem import Case
from ..session import Session

CASES = [
    *[Case("mttkrp", name, 64) for name in ("uniform3", "fibers3", "scattered3", "thin3")],
    Case("mttkrp", "fibers4", 64),
    *[Case("ttmc", name, 32) for name in ("uniform3", "fibers3")],
    *[Case("ttmc", name, 16) for name in ("scattered3", "thin3", "fibers4")],
    Case("core", "uniform3", 64),
    *[Case("tttp", name, 32) for name in ("fibers3", "scattered3")],
    Case("tttc", "uniform6", 16),
    Case("spmm", "matrix", 64),
    Case("sddmm", "matrix", 64),
]


def run(session: Session) -> None:
    race_peers(session, "Kernels", CASES)
