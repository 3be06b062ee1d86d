"""A start for completion, from the leading subspace of each mode.

Positive random factors do best on values of one sign, but on others often end in a local minimum.
"""

import math

import numpy as np

from .._arrays import Array
from .._kernel import compile
from .._tensor import SparseTensor

_STEPS = 6
# The kernels take so many columns at a time, which bounds their array over the fibers.
_PANEL = 8


def improve_start(
    tensor: SparseTensor,
    factors: list[Array],
    generator: "np.random.Generator",
    threads: int | None,
) -> None:
    """Replaces as many of the random columns as it can, if the values largely cancel."""
    if abs(tensor.values.sum(dtype=float)) >= abs(tensor.values).sum(dtype=float) / 2:
        return
    # The first factor is solved for before it is used.
    for mode, factor in enumerate(factors[1:], 1):
        vectors = _find_subspace(tensor, mode, factor.shape[1], generator, threads)
        factor[:, : vectors.shape[1]] = vectors * math.sqrt(len(factor) / 3)


def _find_subspace(
    tensor: SparseTensor,
    mode: int,
    count: int,
    generator: "np.random.Generator",
    threads: int | None,
) -> Array:
    """Up to `count` leading eigenvectors of the Gram matrix of the mode's unfolding.

    Sampling inflates that matrix's diagonal, so it is left out.
    """
    size, unfolding = tensor.shape[mode], _unfold(tensor, mode, generator)
    if not unfolding.nnz:
        return np.empty((size, 0))
    diagonal = np.bincount(unfolding.coords[1], unfolding.values**2, size)[:, None]
    basis = generator.standard_normal((size, (2 * count // _PANEL + 1) * _PANEL))
    fibers = np.empty((unfolding.shape[0], _PANEL))
    gather = compile("fi,ia->fa", unfolding, basis[:, :_PANEL], threads=threads)
    scatter = compile("fi,fa->ia", unfolding, fibers, threads=threads)

    def apply(vectors: Array) -> Array:
        padded = np.pad(vectors, [(0, 0), (0, -vectors.shape[1] % _PANEL)])
        panels = np.split(padded, padded.shape[1] // _PANEL, axis=1)
        parts = [scatter(unfolding, gather(unfolding, panel, out=fibers)) for panel in panels]
        product: Array = np.hstack(parts)[:, : vectors.shape[1]] - diagonal * vectors
        return product

    for _ in range(_STEPS):
        basis = np.linalg.qr(apply(basis)).Q
    values, vectors = np.linalg.eigh(basis.T @ apply(basis))
    leading: Array = basis @ vectors[:, values > 1e-8 * abs(values).max()][:, ::-1][:, :count]
    return leading


def _unfold(tensor: SparseTensor, mode: int, generator: "np.random.Generator") -> SparseTensor:
    """A row for each fiber along `mode` with several entries; others add only to the diagonal."""
    multipliers = generator.integers(2**63, size=tensor.ndim)
    multipliers[mode] = 0
    hashes = (multipliers @ tensor.coords) & (2**62 - 1)
    hashed = SparseTensor([hashes, tensor.coords[mode]], tensor.values.astype(float))
    hashes, columns = hashed.coords
    is_first = np.diff(hashes, prepend=-1) != 0
    has_company = ~(is_first & np.append(is_first[1:], True))
    rows = np.cumsum(is_first[has_company]) - 1
    shape = int(rows.max(initial=0)) + 1, tensor.shape[mode]
    return SparseTensor([rows, columns[has_company]], hashed.values[has_company], shape)
