"""The Tucker decomposition by higher-order orthogonal iteration."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from .._arrays import Array, get_norm
from .._kernel import Kernel, compile
from .._options import Options
from .._tensor import SparseTensor
from . import _setup
from ._iterations import Callback, Monitor, check_finite
from ._models import TuckerModel
from ._threads import honour_threads

# Past this size, Lanczos finds a few eigenvectors sooner than LAPACK finds them all.
_LARGEST_FULL_EIGENPROBLEM = 1000


@honour_threads
def tucker_hooi(
    tensor: object,
    rank: int | Iterable[int],
    *,
    max_iterations: int = 50,
    tolerance: float = 1e-5,
    seed: int | None = 0,
    init: Any = None,
    callback: Callback | None = None,
    **options: Unpack[Options],
) -> TuckerModel:
    """Fits a core and orthonormal factors to a sparse tensor whose other entries are zero.

    `rank` has a number for each mode; a single one is cut down to each mode's size. The other
    arguments are those of `cp_als`.
    """
    monitor = Monitor(max_iterations, tolerance, callback)
    sparse = _setup.check_tensor(tensor)
    norm = _setup.get_finite_norm(sparse)
    ranks = _setup.get_ranks(rank, sparse.shape)
    shapes = list(zip(sparse.shape, ranks, strict=True))
    factors = _setup.make_start(init, shapes, sparse.dtype, seed, solves_first=True)
    kernels = [_compile_ttmc(sparse, factors, n, options) for n in range(sparse.ndim)]

    while not monitor.is_done:
        for n, ttmc in enumerate(kernels):
            unfolding = ttmc(sparse, *factors[:n], *factors[n + 1 :]).reshape(sparse.shape[n], -1)
            # Its squares must stay in range.
            scale = check_finite(float(max(unfolding.max(), -unfolding.min()))) or 1.0
            unfolding /= scale
            factors[n][...] = _find_leading_subspace(unfolding, ranks[n])
        core = scale * (unfolding.T @ factors[-1]).reshape(ranks)
        monitor.record(1 - (get_norm(core.ravel()) / norm) ** 2 if norm else 0)
    return TuckerModel(core, factors, history=monitor.history)


def _compile_ttmc(tensor: SparseTensor, factors: list[Array], n: int, options: Options) -> Kernel:
    modes = _setup.MODES[: tensor.ndim]
    others = [m for m in range(tensor.ndim) if m != n]
    expression = _setup.make_expression(
        [modes, *(modes[m] + _setup.RANKS[m] for m in others)],
        modes[n] + "".join(_setup.RANKS[m] for m in others),
    )
    return compile(expression, tensor, *(factors[m] for m in others), **options)


def _find_leading_subspace(matrix: Array, count: int) -> Array:
    """The first left singular vectors, completed to `count` if the matrix has too few."""
    rows, columns = matrix.shape
    if rows <= columns:
        return _find_leading_eigenvectors(matrix, count)
    right = _find_leading_eigenvectors(matrix.T, min(count, columns))
    left = np.pad(matrix @ right, [(0, 0), (0, count - right.shape[1])])
    return np.linalg.qr(left).Q


def _find_leading_eigenvectors(wide: Array, count: int) -> Array:
    """Those of `wide @ wide.T`, the largest eigenvalue's first."""
    size = len(wide)
    if size <= max(_LARGEST_FULL_EIGENPROBLEM, 4 * count) or not wide.any():
        vectors: Array = np.linalg.eigh(wide @ wide.T).eigenvectors[:, -count:]
    else:
        from scipy.sparse.linalg import aslinearoperator, eigsh  # Slow to import.

        start = np.random.default_rng(0).standard_normal(size, wide.dtype)
        _, vectors = eigsh(aslinearoperator(wide) @ aslinearoperator(wide.T), count, v0=start)
    return vectors[:, ::-1]
