"""The machine's limits: arithmetic, streaming, and gathering rows from tables of each size."""

import functools

from .. import limits
from ..session import Session


def run(session: Session) -> None:
    threads = max(session.options.threads, 2)
    probes = {"f64 GFLOP/s": limits.measure_flops, "stream GB/s": limits.measure_stream}
    for kib in (256, 4 << 10, 32 << 10, 512 << 10):
        name = f"gather GB/s, {kib / 1024:g} MiB table"
        probes[name] = functools.partial(limits.measure_gather, kib << 10)
    columns = {"1 thread": ".1f", f"{threads} threads": ".1f", "ratio": ".2f"}
    with session.table("The machine's limits", columns) as table:
        for name, probe in probes.items():
            one, many = probe(1), probe(threads)
            table.add(name, one / 1e9, many / 1e9, many / one)
