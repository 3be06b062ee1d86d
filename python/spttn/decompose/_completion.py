"""Completion: a CP model of the stored entries alone."""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from .. import _checks
from .._arrays import Array, get_norm
from .._kernel import compile
from .._options import Options
from .._tensor import SparseTensor
from . import _setup
from ._iterations import Callback, Monitor, check_finite
from ._models import CPModel
from ._spectral import improve_start
from ._threads import honour_threads

# Each solve starts from the factor's last value, so a few steps are enough.
_CONJUGATE_GRADIENT_STEPS = 3


@honour_threads
def complete(
    tensor: object,
    rank: int,
    *,
    regularization: float = 0.1,
    validation: object = 0.1,
    max_iterations: int = 50,
    tolerance: float = 1e-5,
    seed: int | None = 0,
    init: Any = None,
    callback: Callback | None = None,
    **options: Unpack[Options],
) -> CPModel:
    """Fits a CP model to the stored entries, the others being unknown.

    With the values scaled to a root mean square of 1, it minimises the squared error plus
    `regularization` times the factors' squared norms. `validation` is the share of the entries
    to hold out, or a sparse tensor of further ones. The other arguments are those of `cp_als`.
    """
    monitor = Monitor(max_iterations, tolerance, callback)
    penalty = _checks.non_negative("regularization", regularization)
    known, held_out = _split(_setup.check_tensor(tensor), validation, seed)
    norm = _setup.get_finite_norm(known)
    scale = norm / math.sqrt(known.nnz) if norm else 1.0
    targets = np.divide(known.values, scale, dtype=float).astype(known.dtype)
    order, rank = known.ndim, _checks.integer("rank", rank, 1)
    factors = _setup.make_start(init, [(size, rank) for size in known.shape], known.dtype, seed)
    counts = [count.astype(known.dtype)[:, None] for count in _setup.count_slice_entries(known)]
    if init is None:
        generator = _setup.make_generator(seed)
        improve_start(known.with_values(targets), factors, generator, options.get("threads"))
        for factor, count in zip(factors, counts, strict=True):
            factor *= count > 0  # Without a penalty, nothing would correct an empty slice.
    _scale_start(factors, init, scale)

    modes = _setup.MODES[:order]
    terms = [modes, *(mode + "A" for mode in modes)]
    mask = _get_pattern(known)
    tttp = compile(_setup.make_expression(terms, modes), mask, *factors, **options)
    mttkrps = [tttp.gradient(n + 1) for n in range(order)]

    def update(n: int) -> None:
        def apply(rows: Array, minus: Array | float = 0) -> Array:
            """The matrices of the normal equations, one for each row, times `rows`."""
            operands = mask, *factors[:n], rows, *factors[n + 1 :]
            product: Array = mttkrps[n](*operands, tttp(*operands).values - minus)
            return product

        others = [m for m in range(order) if m != n]
        means = [(factors[m].T * counts[m].T) @ factors[m] / max(mask.nnz, 1) for m in others]
        gradient = apply(factors[n], targets) + penalty * factors[n]
        factors[n] -= _solve(apply, penalty, gradient, np.prod(means, axis=0), counts[n])

    if held_out is not None:
        held_out_mask = _get_pattern(held_out, known.dtype)
        predict = compile(tttp.plan.expression, held_out_mask, *factors, **options)
    while not monitor.is_done:
        for n in range(order):
            update(n)
        _balance(factors)
        residual2 = np.square(tttp(mask, *factors).values - targets, dtype=float).sum()
        error = None
        if held_out is not None:
            predictions = scale * predict(held_out_mask, *factors).values.astype(float)
            error = get_norm(predictions - held_out.values) / math.sqrt(held_out.nnz)
        monitor.record(residual2 / known.nnz if norm else 0, error)

    grams = [(factor.T @ factor).astype(float) for factor in factors]
    return CPModel._normalize(np.full(rank, scale), factors, grams, monitor.history)


def _get_pattern(tensor: SparseTensor, dtype: Any = None) -> SparseTensor:
    return tensor.with_values(np.ones(tensor.nnz, dtype or tensor.dtype))


def _split(
    tensor: SparseTensor, validation: Any, seed: int | None
) -> tuple[SparseTensor, SparseTensor | None]:
    """The entries to fit, and those to validate on."""
    if validation is None or np.isscalar(validation):
        share = _checks.non_negative("validation", validation or 0)
        if share >= 1:
            raise ValueError(f"validation must be a share below 1, not {share}")
        count = int(share * tensor.nnz)
        if not count:
            return tensor, None
        is_held = _setup.make_generator(seed).permutation(tensor.nnz) < count
        known, held_out = (
            SparseTensor(tensor.coords[:, chosen], tensor.values[chosen], tensor.shape)
            for chosen in (~is_held, is_held)
        )
        return known, held_out
    given = SparseTensor.from_sparse(validation)
    _setup.get_finite_norm(given)
    if given.ndim != tensor.ndim:
        raise ValueError(f"validation has {given.ndim} modes, but the tensor has {tensor.ndim}")
    # Files without a header need not agree on the shape.
    shape = tuple(map(max, tensor.shape, given.shape))
    if shape != tensor.shape and not tensor._shape_is_inferred:
        raise ValueError(f"validation has the shape {given.shape}, beyond {tensor.shape}")
    known, held_out = (SparseTensor._wrap(t._native.with_shape(shape)) for t in (tensor, given))
    return known, held_out if held_out.nnz else None


def _scale_start(factors: list[Array], init: Any, scale: float) -> None:
    """Brings the start's predictions to the scale of the targets."""
    rank = factors[0].shape[1]
    if init is None:
        factors[0] *= 2 ** len(factors) / rank
    else:
        weights, _ = _setup.split_model(init)
        if weights is not None and np.shape(weights) != (rank,):
            raise ValueError(f"init must have {rank} weights, not the shape {np.shape(weights)}")
        factors[0] *= check_finite(np.asarray(1 if weights is None else weights, float) / scale)
    _balance(factors)


def _balance(factors: list[Array]) -> None:
    """Evens out each component's norms, which keeps the model and lowers the penalty."""
    norms = np.array([np.sqrt(np.einsum("ia,ia->a", factor, factor)) for factor in factors])
    mean = np.prod(norms ** (1 / len(factors)), axis=0)
    for factor, norm in zip(factors, norms, strict=True):
        factor *= np.where(mean > 0, _divide(mean, norm), 1)


def _solve(
    apply: Callable[[Array], Array], penalty: float, residual: Array, mean: Array, counts: Array
) -> Array:
    """Conjugate gradients on `apply(x) + penalty * x = residual`, each row a system of its own.

    A row's matrix is close to its count of entries times `mean`, which preconditions it.
    """
    values, vectors = np.linalg.eigh(mean)
    # The damping keeps rounding errors from growing along a singular matrix's null space.
    shift = penalty + counts * values[-1] * np.finfo(mean.dtype).eps ** 0.6
    inverse = _divide(1.0, counts * np.maximum(values, 0) + shift)
    solution, direction = np.zeros_like(residual), np.zeros_like(residual)
    previous = np.zeros_like(counts)
    for _ in range(_CONJUGATE_GRADIENT_STEPS):
        guess = (residual @ vectors * inverse) @ vectors.T
        current = _dot_rows(residual, guess)
        direction = guess + _divide(current, previous) * direction
        product = apply(direction) + shift * direction
        step = _divide(current, _dot_rows(direction, product))
        solution += step * direction
        residual = residual - step * product
        previous = current
    return solution


def _dot_rows(left: Array, right: Array) -> Array:
    products: Array = np.einsum("ia,ia->i", left, right)
    return products[:, None]


def _divide(numerator: Array | float, denominator: Array) -> Array:
    """Gives 0 where the denominator has vanished: the row is solved, or its slice empty."""
    quotient = np.zeros_like(denominator)
    np.divide(numerator, denominator, quotient, where=denominator > np.finfo(quotient.dtype).tiny)
    return quotient
