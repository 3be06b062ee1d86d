"""The CP decomposition by alternating least squares."""

import functools
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from .. import _checks
from .._arrays import Array
from .._foreign import is_instance
from .._options import Options
from . import _setup
from ._iterations import Callback, Iteration, Monitor
from ._models import CPModel
from ._mttkrp import Sweep
from ._threads import honour_threads, take_over_blas_threads

if TYPE_CHECKING:
    from ._distributed import DistributedSweep

# A block of a factor stays in cache through all that is done to it.
_BLOCK_BYTES = 256 << 10


@honour_threads
def cp_als(
    tensor: Any,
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

    With a DistributedTensor, all its ranks call this, and `init` and the result's factors hold the
    rows that each owns.
    """
    monitor = Monitor(max_iterations, tolerance, callback)
    rank = _checks.integer("rank", rank, 1)
    with take_over_blas_threads() as team:
        sweep: Sweep | DistributedSweep
        if is_instance(tensor, "spttn.distributed", "DistributedTensor"):
            from . import _distributed  # It loads MPI.

            sweep = _distributed.DistributedSweep(tensor, rank, init, seed, options)
        else:
            sweep = Sweep(_setup.check_tensor(tensor), rank, init, seed, options, team)

        # The columns' scales do not affect the model, so no pass is spent on normalising them.
        factors, norm2 = sweep.factors, sweep.norm2
        grams = [sweep.add_up((factor.T @ factor).astype(float)) for factor in factors]
        while not monitor.is_done:
            for n in sweep:
                rows = factors[n]
                inverse = _invert(np.prod(grams[:n] + grams[n + 1 :], axis=0), rows.dtype)
                parts = np.array_split(rows, min(team.size, 1 + rows.nbytes // _BLOCK_BYTES // 2))
                sums = team.map(functools.partial(_multiply_rows, inverse), parts)
                grams[n] = sweep.add_up(np.sum([gram for gram, _ in sums], axis=0))
            inner = sweep.add_up(np.array([sum(inner for _, inner in sums)])).item()
            monitor.record(norm2 - 2 * inner + np.prod(grams, axis=0).sum(), norm2)
    return make_model(factors, grams, monitor.history)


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


def _multiply_rows(matrix: Array, rows: Array) -> tuple[Array, float]:
    """Multiplies in place; returns the new rows' Gram matrix and inner product with the old."""
    gram, inner = np.zeros(matrix.shape), 0.0
    step = max(_BLOCK_BYTES // matrix[0].nbytes, len(matrix))
    buffer = np.empty_like(rows[:step])
    for start in range(0, len(rows), step):
        old = rows[start : start + step]
        new = np.matmul(old, matrix, out=buffer[: len(old)])
        inner += float(np.vdot(old, new))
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
