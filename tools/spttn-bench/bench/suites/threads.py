"""One thread against two (or --threads), with the bandwidth that each case draws."""

from ..contest import Contestant
from ..limits import Demand
from ..session import Session
from . import kernels, machine


def run(session: Session) -> None:
    machine.run(session)
    threads = max(session.options.threads, 2)
    columns = {"1 thread": ".1f", f"{threads} threads": ".1f", "speed-up": ".2f"}
    columns |= {"streamed GB/s": ".1f", "gathered GB/s": ".1f", "share": ".0%", "of limit": ""}
    with session.table("Threads (ms)", columns, chart="speed-up") as table:
        for problem in session.problems(kernels.CASES):
            serial, parallel = Contestant(problem, 1), Contestant(problem, threads)
            one, many = session.race({"one": serial.timer, "many": parallel.timer}).values()
            demand = Demand(problem, parallel.kernel)
            rates = demand.streamed / many / 1e9, demand.gathered / many / 1e9
            share = demand.get_share(many, threads)
            table.add(problem.case.name, 1e3 * one, 1e3 * many, one / many, *rates, *share)
