"""The time to plan and compile, and what a repeated `contract` adds to its kernel."""

import functools

import spttn

from ..problem import Problem
from ..session import Session, timed
from ..tensors import Recipe
from . import kernels


def _time_compiling(session: Session) -> None:
    columns = {"first": ".3f", "again": ".3f", "search alone": ".3f", "first call": ".3f"}
    with session.table("Search and JIT (s)", columns) as table:
        for problem in session.problems(kernels.CASES):
            operands = problem.tensor, *problem.factors
            arguments, threads = (problem.expression, *operands), session.options.threads
            build = functools.partial(spttn.compile, *arguments, threads=threads)
            search = functools.partial(spttn.explain, *arguments, threads=threads)
            # The first for a tensor counts its fibers, and the first call builds its storage.
            times = [timed(step)() for step in (build, build, search)]
            call = functools.partial(build(), *operands)
            table.add(problem.case.name, *times, timed(call)())


def _time_calls(session: Session) -> None:
    columns = {"contract": ".1f", "kernel": ".1f", "kernel with out": ".1f"}
    with session.table("A call on 8 nonzeros (microseconds)", columns) as table:
        tensor = Recipe((4, 4, 4), 8).generate()
        for kernel_name in ("mttkrp", "ttmc", "tttp"):
            problem = Problem(kernels.Case(kernel_name, "tiny", 4), tensor)
            operands, threads = (tensor, *problem.factors), session.options.threads
            kernel = spttn.compile(problem.expression, *operands, threads=threads)
            calls = [
                functools.partial(spttn.contract, problem.expression, *operands, threads=threads),
                functools.partial(kernel, *operands),
                functools.partial(kernel, *operands, out=problem.make_output()),
            ]
            calls[0]()
            seconds = session.race(dict(zip(columns, map(timed, calls), strict=True)))
            table.add(problem.case.name, *[1e6 * value for value in seconds.values()])


def run(session: Session) -> None:
    _time_compiling(session)
    _time_calls(session)
