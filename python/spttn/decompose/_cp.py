"""The CP decomposition by alternating least squares."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from .. import _checks
from .._arrays import Array
from .._foreign import is_instance
from .._options import Options
from . import _setup
from ._iterations import Callback, Monitor, check_finite
from ._models import CPModel
from ._mttkrp import Sweep
from ._threads import limit_blas, map_on_threads

if TYPE_CHECKING:
    from ._distributed import DistributedSweep

# A thread takes this much of a factor at a time.
_BLOCK_BYTES = 512 << 10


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
    make_sweep: Callable[..., Sweep | DistributedSweep] = Sweep
    if is_instance(tensor, "spttn.distributed", "DistributedTensor"):
        from . import _distributed  # It loads MPI.

        make_sweep = _distributed.DistributedSweep
        callback = _distributed.coordinate(
            tensor, callback, rank=rank, max_iterations=max_iterations, tolerance=tolerance
        )
    else:
        tensor = _setup.check_tensor(tensor)
    monitor = Monitor(max_iterations, tolerance, callback)
    sweep = make_sweep(tensor, _checks.integer("rank", rank, 1), init, seed, options)

    # BLAS's own threads cannot share a Gram matrix's long sum, and would spin during the kernels.
    with limit_blas(1), np.errstate(over="ignore", invalid="ignore"):
        factors, norm = sweep.factors, sweep.norm or 1.0
        grams = [_measure(sweep, factor)[0] for factor in factors]
        # The model is `norm * weights` on the factors, whose columns thus keep their scale.
        weights = 1 / _get_norms(np.prod(grams[1:], axis=0)) ** 2
        while not monitor.is_done:
            for n, factor in enumerate(factors):
                inverse, condition = _invert(
                    np.prod(grams[:n] + grams[n + 1 :], axis=0), factor.dtype
                )
                sweep.multiply(n, (inverse / weights / norm).astype(factor.dtype), out=factor)
                grams[n], scales = _measure(sweep, factor)
                weights = weights * scales
            # A least-squares model is orthogonal to its residual, if the solve was accurate.
            inner = model2 = weights @ np.prod(grams, axis=0) @ weights
            if _could_move_fit(condition, 1 - model2, factors[0].dtype):
                inner = weights @ _project_tensor(sweep) / norm
            monitor.record(1 - 2 * inner + model2 if sweep.norm else 0)
    return sweep.model_type._normalize(norm * weights, factors, grams, monitor.history)


def _could_move_fit(condition: float, error2: float, dtype: np.dtype[Any]) -> bool:
    """Whether rounding in a solve of this condition could move the fit by sqrt(eps) / 10."""
    eps = float(np.finfo(dtype).eps)
    # The squared error is off by up to eps * condition, and the fit is 1 less its root.
    return not eps * condition < 2 * math.sqrt(max(error2, 0) * eps) / 10


def _project_tensor(sweep: "Sweep | DistributedSweep") -> Array:
    """The inner product of the tensor with each component."""
    last = sweep.factors[-1]
    identity = np.eye(last.shape[1], dtype=last.dtype)
    mttkrp = sweep.multiply(len(sweep.factors) - 1, identity, out=np.empty_like(last))
    return sweep.add_up(_dot_columns(mttkrp, last))


def _dot_columns(left: Array, right: Array) -> Array:
    products: Array = np.einsum("ia,ia->a", left, right, dtype=float)
    return products


def _get_norms(gram: Array) -> Array:
    """The columns' norms, with 1 for 0."""
    norms: Array = np.sqrt(gram.diagonal())
    return np.where(norms > 0, norms, 1)


def _invert(gram: Array, dtype: np.dtype[Any]) -> tuple[Array, float]:
    """The pseudo-inverse and a bound on the condition number, as if the columns had unit norm."""
    norms = _get_norms(gram)
    scales = norms * norms[:, None]
    balanced, eps = check_finite(gram) / scales, float(np.finfo(dtype).eps)
    try:
        inverse = np.linalg.inv(balanced)
        condition = math.sqrt(np.vdot(balanced, balanced) * np.vdot(inverse, inverse))
    except np.linalg.LinAlgError:
        condition = 1 / eps
    if not 4 * eps * condition < 1:
        values, vectors = np.linalg.eigh(balanced)
        kept = values > 4 * eps * values[-1]
        inverse, condition = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T, 1 / eps
    return inverse / scales, condition


def _measure(sweep: "Sweep | DistributedSweep", factor: Array) -> tuple[Array, Array | float]:
    """The Gram matrix, and the norms that had to be divided out of the columns to stay in range."""
    gram = sweep.add_up(_get_gram(factor, sweep.threads))
    limit = float(np.finfo(factor.dtype).max) ** (0.5 / len(sweep.factors))
    if 1 / limit < gram.diagonal().min() and gram.diagonal().max() < limit:
        return gram, 1.0
    norms = np.sqrt(check_finite(sweep.add_up(_dot_columns(factor, factor))))
    norms[norms == 0] = 1
    factor /= norms
    return sweep.add_up(_get_gram(factor, sweep.threads)), norms


def _get_gram(factor: Array, threads: int | None) -> Array:
    step = max(_BLOCK_BYTES // (factor.shape[1] * factor.itemsize), 8 * factor.shape[1])
    if len(factor) <= step:
        return _square(factor)
    blocks = [factor[start : start + step] for start in range(0, len(factor), step)]
    gram: Array = np.sum(map_on_threads(_square, blocks, threads), axis=0)
    return gram


@np.errstate(over="ignore", invalid="ignore")  # Each thread has its own.
def _square(block: Array) -> Array:
    return np.asarray(block.T @ block, float)
