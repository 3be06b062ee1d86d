"""Ranks 10, 50, 64 and 200 beside the peers; the cost per column of 50 against 64."""

import dataclasses

from ..contest import Contestant, race_peers
from ..problem import Case, Problem
from ..session import Session

_KERNELS = [("mttkrp", "uniform3"), ("mttkrp", "fibers3"), ("tttp", "fibers3"), ("spmm", "matrix")]


def run(session: Session) -> None:
    race_peers(session, "Ranks", [Case(*k, rank) for k in _KERNELS for rank in (10, 50, 200)])
    columns = {"rank 50": ".1f", "rank 64": ".1f", "cost per column": ".2f"}
    with session.table("Rank 50 against 64 (ms)", columns, chart="cost per column") as table:
        for odd in session.problems(Case(*kernel, 50) for kernel in _KERNELS):
            even = Problem(dataclasses.replace(odd.case, rank=64), odd.tensor)
            threads = session.options.threads
            timers = {p.case.name: Contestant(p, threads).timer for p in (odd, even)}
            at_50, at_64 = session.race(timers).values()
            table.add(odd.case.name, 1e3 * at_50, 1e3 * at_64, (at_50 / 50) / (at_64 / 64))
