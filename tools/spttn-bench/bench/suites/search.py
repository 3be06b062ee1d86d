"""The time of the search under each cost, up to 12 operands over a tensor of order 10."""

import functools
import json

import numpy as np

import spttn

from ..problem import Case
from ..session import Session, timed
from ..tensors import Recipe

_COSTS = ["time", "buffer-order", "buffer-size", "cache-misses", "dense-loops"]
_MODES, _RANKS = "abcdefghij", "ABCDEFGHIJK"
_CORES = ",".join(map("".join, zip(_RANKS, _MODES, _RANKS[1:], strict=False)))
_FACTORS = ",".join(map("".join, zip(_MODES, _RANKS, strict=False)))
# An expression, the size of its modes, and its rank.
_NETWORKS = {
    "mttkrp, order 3": (Case("mttkrp", "", 0).get_expression(3), 1000, 64),
    "ttmc, order 4": (Case("ttmc", "", 0).get_expression(4), 200, 16),
    "all-mode ttmc, order 3": (Case("core", "", 0).get_expression(3), 1000, 32),
    "tttp, order 3": (Case("tttp", "", 0).get_expression(3), 1000, 32),
    "tttc, order 6": (Case("tttc", "", 0).get_expression(6), 32, 16),
    "tensor train, order 10": (f"{_MODES},{_CORES},A->K", 20, 8),
    "tucker with core, order 10": (f"{_MODES},{_FACTORS},{_RANKS[:-1]}->{_MODES}", 20, 3),
}


def _time_search(operands: list[object], cost: str) -> float | str:
    try:
        return 1e3 * timed(functools.partial(spttn.explain, *operands, cost=cost))()
    except ValueError:
        return "no nest"


def run(session: Session) -> None:
    columns = dict.fromkeys(["first", *_COSTS], ".0f") | {"exact": ""}
    with session.table("Search (ms; the first also counts fibers)", columns) as table:
        for name, (expression, size, rank) in _NETWORKS.items():
            if session.options.filter not in name:
                continue
            modes, *terms = expression.split("->")[0].split(",")
            tensor = Recipe((size,) * len(modes), session.count(1_000_000)).generate()
            shapes = [[size if index in modes else rank for index in term] for term in terms]
            operands = [expression, tensor, *map(np.zeros, shapes)]
            times = [_time_search(operands, cost) for cost in ["time", *_COSTS]]
            is_exact = json.loads(spttn.explain(*operands).to_json())["exact"]
            table.add(name, *times, "yes" if is_exact else "no")
