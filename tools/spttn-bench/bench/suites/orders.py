"""The paper's experiment on loop orders: all-mode TTMc with N=1024, R=32 and 0.1 % nonzeros."""

import itertools
import random

from ..contest import Contestant
from ..problem import Case, Problem
from ..session import Session
from ..tensors import Recipe

_RECIPE = Recipe((1024,) * 3, 1024**3 // 1000)
_PATH = "(((0,3),2),1)"
_TERMS = ["ijkc", "ijbc", "iabc"]
_SAMPLES_PER_ROUND = 5


def _list_loop_orders() -> list[tuple[str, ...]]:
    """Those in which each term meets its modes in the order of the levels."""

    def follows_levels(order: str) -> bool:
        modes = [index for index in order if index in "ijk"]
        return modes == sorted(modes)

    choices = [filter(follows_levels, map("".join, itertools.permutations(t))) for t in _TERMS]
    return list(itertools.product(*choices))


def run(session: Session) -> None:
    case, threads = Case("core", "paper", 32), session.options.threads
    if session.options.filter not in case.name:
        return
    problem = Problem(case, _RECIPE.scaled(session.options.scale).generate())
    by_paper = {"cost": "dense-loops", "path": _PATH}
    chosen = {"default": Contestant(problem, threads)}
    for bound in (2, 1):
        contestant = Contestant(problem, threads, buffer_order_bound=bound, **by_paper)
        chosen[f"dense-loops, bound {bound}"] = contestant
    seconds = session.race({name: contestant.timer for name, contestant in chosen.items()})

    orders = _list_loop_orders()
    count = min(len(orders), _SAMPLES_PER_ROUND * session.options.rounds)
    for order in random.Random(0).sample(orders, count):
        contestant = Contestant(
            problem, threads, loop_orders=order, buffer_order_bound=3, **by_paper
        )
        seconds[",".join(order)] = contestant.timer()

    title = f"The search's nests among {count} of {len(orders)} loop orders"
    with session.table(title, {"ms": ".0f", "slowdown": ".2f"}, chart="slowdown") as table:
        for name in sorted(seconds, key=seconds.get):
            table.add(name, 1e3 * seconds[name], seconds[name] / seconds["default"])
