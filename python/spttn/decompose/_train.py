"""The tensor train, fitted to the stored entries by a first-order method."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from .._arrays import FLOAT64, Array
from .._kernel import compile
from .._options import Options
from . import _setup
from ._iterations import Callback, Monitor
from ._models import TrainModel
from ._threads import honour_threads


@honour_threads
def tensor_train(
    tensor: object,
    rank: int | Iterable[int],
    *,
    max_iterations: int = 500,
    tolerance: float = 1e-7,
    seed: int | None = 0,
    init: Any = None,
    callback: Callback | None = None,
    **options: Unpack[Options],
) -> TrainModel:
    """Fits a tensor train to the stored entries, the others being unknown, by L-BFGS in float64.

    `rank` has a number for each link between two modes, or one for all. The other arguments are
    those of `cp_als`.
    """
    from scipy.optimize import minimize  # Slow to import.

    monitor = Monitor(max_iterations, tolerance, callback)
    sparse = _setup.check_tensor(tensor)
    norm = _setup.get_finite_norm(sparse)
    sizes, order = sparse.shape, sparse.ndim
    limits = [min(math.prod(sizes[:n]), math.prod(sizes[n:])) for n in range(1, order)]
    ranks = [1, *_setup.get_ranks(rank, limits), 1]
    shapes = [(ranks[n], sizes[n], ranks[n + 1]) for n in range(order)]
    cores = _setup.make_start(init, shapes, FLOAT64, seed)

    # The optimiser sees values of about 1, and a random start predicts as much.
    scale = norm / math.sqrt(sparse.nnz) if norm else 1.0
    targets = sparse.values.astype(float) / scale
    for core, count in zip(cores, _setup.count_slice_entries(sparse), strict=True):
        core *= 2 / len(core) if init is None else scale ** (-1 / order)
        if init is None:  # No gradient would ever correct an empty slice.
            core[:, count == 0] = 0

    # The kernels take each core with its mode first, so that a slice is contiguous.
    modes, links = _setup.MODES[:order], ["", *_setup.RANKS[: order - 1], ""]
    terms = [modes[n] + links[n] + links[n + 1] for n in range(order)]
    start = np.concatenate([core.swapaxes(0, 1).ravel() for core in cores])
    cuts = np.cumsum([core.size for core in cores[:-1]])
    layouts = [(sizes[n], *ranks[max(n, 1) : min(n + 2, order)]) for n in range(order)]

    def unpack(vector: Array) -> list[Array]:
        return list(map(np.reshape, np.split(vector, cuts), layouts))

    mask = sparse.with_values(np.ones(sparse.nnz))
    expression = _setup.make_expression([modes, *terms], modes)
    model = compile(expression, mask, *unpack(start), **options)
    tttcs = [model.gradient(n + 1) for n in range(order)]

    def evaluate(vector: Array) -> tuple[float, Array]:
        operands = mask, *unpack(vector)
        residual = model(*operands).values - targets
        gradients = [tttc(*operands, residual).ravel() for tttc in tttcs]
        return float(residual @ residual), 2 * np.concatenate(gradients)

    def record(intermediate_result: Any) -> None:
        monitor.record(intermediate_result.fun / sparse.nnz if norm else 0)
        if monitor.is_done:
            raise StopIteration

    limits_off: Any = {"maxiter": monitor.max_iterations, "maxfun": 2**31, "ftol": 0, "gtol": 0}
    best = minimize(
        evaluate, start, jac=True, method="L-BFGS-B", callback=record, options=limits_off
    )
    if not monitor.history:  # The start was a minimum.
        monitor.record(best.fun / sparse.nnz if norm else 0)
    for core, part in zip(cores, unpack(best.x * scale ** (1 / order)), strict=True):
        core[...] = part.reshape(core.swapaxes(0, 1).shape).swapaxes(0, 1)
    return TrainModel(cores, history=monitor.history)
