"""The CP decomposition by alternating least squares."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

import numpy as np

from .. import _checks
from .._arrays import Array
from .._options import Options
from . import _setup
from ._iterations import Callback, Iteration, Monitor
from ._models import CPModel
from ._mttkrp import Sweep

# A block of a factor stays in cache through all that is done to it.
_BLOCK_BYTES = 256 << 10


def cp_als(
    tensor: object,
    rank: int,
    *,
    max_iterations: int = 50,
    tolerance: float = 1e-5,
    seed: int | None = 0,
    init: Any = None,
    callback: Callback | None = None,
    **options: Unpack[Options],
) -> CPModel:
    """Fits a sum of `rank` outer products to a sparse tensor whose other entries are zero.

    It stops once a sweep changes the fit by less than `tolerance`. `init` is a model or a list of
    factors to start from, in place of random ones. `callback` gets each Iteration, and `options`
    go to `spttn.compile`.
    """
    monitor = Monitor(max_iterations, tolerance, callback)
    sparse = _setup.check_tensor(tensor)
    rank = _checks.integer("rank", rank, 1)
    norm2 = _setup.get_squared_norm(sparse)
    factors = _setup.make_start(init, [(size, rank) for size in sparse.shape], sparse.dtype, seed)
    grams = iterate(Sweep(sparse, factors, options), factors, norm2, monitor)
    return make_model(factors, grams, monitor.history)


def iterate(
    sweep: Iterable[int],
    factors: list[Array],
    norm2: float,
    monitor: Monitor,
    add_up: Callable[[Array], Array] = lambda part: part,
) -> list[Array]:
    """Improves `factors`, and returns their Gram matrices. `add_up` sums over processes.

    The columns' scales do not affect the model, so no pass is spent on normalising them.
    """
    grams = [add_up((factor.T @ factor).astype(float)) for factor in factors]
    while not monitor.is_done:
        for n in sweep:
            inverse = _invert(np.prod(grams[:n] + grams[n + 1 :], axis=0), factors[n].dtype)
            gram, inner = _multiply_rows(factors[n], inverse)
            grams[n] = add_up(gram)
        monitor.record(norm2 - 2 * float(add_up(inner)) + np.prod(grams, axis=0).sum(), norm2)
    return grams


def _get_norms(gram: Array) -> Array:
    """The columns' norms, with 1 for 0."""
    norms: Array = np.sqrt(gram.diagonal())
    return np.where(norms > 0, norms, 1)


def _invert(gram: Array, dtype: np.dtype[Any]) -> Array:
    """The pseudo-inverse, with singularity judged as if the columns had unit norm."""
    if not np.isfinite(gram).all():
        raise FloatingPointError("the iteration overflowed; scale the values or use float64")
    scales = np.outer(*2 * [_get_norms(gram)])
    values, vectors = np.linalg.eigh(gram / scales)
    kept = values > 4 * np.finfo(dtype).eps * values[-1]
    inverse: Array = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T / scales
    return inverse.astype(dtype)


def _multiply_rows(rows: Array, matrix: Array) -> tuple[Array, Array]:
    """Multiplies in place; returns the new rows' Gram matrix and inner product with the old."""
    gram, inner = np.zeros(matrix.shape), np.zeros(())
    step = max(_BLOCK_BYTES // matrix[0].nbytes, len(matrix))
    buffer = np.empty_like(rows[:step])
    for start in range(0, len(rows), step):
        old = rows[start : start + step]
        new = np.matmul(old, matrix, out=buffer[: len(old)])
        inner += np.vdot(old, new)
        gram += new.T @ new
        old[...] = new
    return gram, inner


def make_model(factors: list[Array], grams: list[Array], history: list[Iteration]) -> CPModel:
    """Moves the columns' norms into weights, and puts the heaviest first."""
    weights = np.prod([np.sqrt(gram.diagonal()) for gram in grams], axis=0)
    order = np.argsort(-weights, kind="stable")
    columns = [factor.take(order, axis=1) for factor in factors]
    for factor, gram in zip(columns, grams, strict=True):
        factor *= 1 / _get_norms(gram)[order]
    return CPModel(weights[order].astype(factors[0].dtype), columns, history=history)
