"""The results. Each is the tuple that TensorLy expects, with more to it."""

import importlib
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_indices
from ._iterations import Iteration, check_finite

# Bounds the temporary arrays of a prediction.
_PREDICTIONS_AT_ONCE = 1024


class _Model(tuple[Any, ...]):
    history: list[Iteration]

    # Arrays have no one truth value to compare by.
    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    __hash__ = object.__hash__

    @classmethod
    def _make(cls, parts: Sequence[Any], history: list[Iteration]) -> Self:
        model = tuple.__new__(cls, parts)
        model.history = history
        return model

    @property
    def fit(self) -> float:
        return self.history[-1].fit

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the tensor which it approximates."""
        return tuple(map(len, self[1]))

    def _predict(self, coords: Array) -> Array:
        raise NotImplementedError

    def predict(self, coords: ArrayLike) -> Array:
        """The model's values at `coords`, of the shape (order, count), in the order given."""
        points, shape = as_indices(coords, "coords"), self.shape
        if points.ndim != 2 or len(points) != len(shape):
            raise ValueError(
                f"coords must have the shape ({len(shape)}, count), not {points.shape}"
            )
        for mode, (row, size) in enumerate(zip(points, shape, strict=True)):
            if (outside := row[(row < 0) | (row >= size)]).size:
                raise ValueError(f"mode {mode} has size {size}, so no coordinate {outside[0]}")
        cuts = range(_PREDICTIONS_AT_ONCE, points.shape[1], _PREDICTIONS_AT_ONCE)
        return np.concatenate([self._predict(part) for part in np.split(points, cuts, axis=1)])

    def __reduce__(self) -> tuple[Any, ...]:
        return self._make, (tuple(self), self.history)

    def __repr__(self) -> str:
        return f"<spttn {type(self).__name__} of the shape {self.shape}>"


class CPModel(_Model):
    """Unpacks as `weights, factors`. The columns have unit norm, and the weights descend."""

    def __new__(cls, weights: Array, factors: list[Array], *, history: list[Iteration]) -> Self:
        return cls._make((weights, factors), history)

    @classmethod
    def _normalize(
        cls, weights: Array, factors: list[Array], grams: list[Array], history: list[Iteration]
    ) -> Self:
        """Moves the columns' norms into the weights, and puts the heaviest first."""
        norms = np.sqrt([gram.diagonal() for gram in grams])
        weights = weights * norms.prod(axis=0)
        order = np.argsort(-weights, kind="stable")
        columns = [factor.take(order, axis=1) for factor in factors]
        for factor, norm in zip(columns, norms[:, order], strict=True):
            factor *= 1 / np.where(norm > 0, norm, 1)
        with np.errstate(over="ignore"):
            weights = check_finite(weights[order].astype(factors[0].dtype))
        return cls(weights, columns, history=history)

    @property
    def weights(self) -> Array:
        weights: Array = self[0]
        return weights

    @property
    def factors(self) -> list[Array]:
        factors: list[Array] = self[1]
        return factors

    def to_tensorly(self) -> Any:
        """A `CPTensor` of copies."""
        return importlib.import_module("tensorly.cp_tensor").CPTensor(_to_backend(self))

    def to_pyttb(self) -> Any:
        factors = [factor.astype(float, order="F") for factor in self.factors]
        return importlib.import_module("pyttb").ktensor(factors, self.weights.astype(float))

    def _predict(self, coords: Array) -> Array:
        rows = [factor[row] for factor, row in zip(self.factors, coords, strict=True)]
        values: Array = np.prod(rows, axis=0) @ self.weights
        return values


class TuckerModel(_Model):
    """Unpacks as `core, factors`. The factors have orthonormal columns."""

    def __new__(cls, core: Array, factors: list[Array], *, history: list[Iteration]) -> Self:
        return cls._make((core, factors), history)

    @property
    def core(self) -> Array:
        core: Array = self[0]
        return core

    @property
    def factors(self) -> list[Array]:
        factors: list[Array] = self[1]
        return factors

    def to_tensorly(self) -> Any:
        """A `TuckerTensor` of copies."""
        return importlib.import_module("tensorly.tucker_tensor").TuckerTensor(_to_backend(self))

    def to_pyttb(self) -> Any:
        pyttb = importlib.import_module("pyttb")
        factors = [factor.astype(float, order="F") for factor in self.factors]
        return pyttb.ttensor(pyttb.tensor(self.core.astype(float)), factors)

    def _predict(self, coords: Array) -> Array:
        values: Array = np.tensordot(self.factors[0][coords[0]], self.core, 1)
        for factor, row in zip(self.factors[1:], coords[1:], strict=True):
            values = np.einsum("na...,na->n...", values, factor[row])
        return values


class TrainModel(_Model):
    """Unpacks as its cores, of the shapes (rank before, size, rank after); the end ranks are 1."""

    def __new__(cls, cores: list[Array], *, history: list[Iteration]) -> Self:
        return cls._make(cores, history)

    @property
    def cores(self) -> list[Array]:
        return list(self)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(core.shape[1] for core in self.cores)

    def to_tensorly(self) -> Any:
        """A `TTTensor` of copies."""
        return importlib.import_module("tensorly.tt_tensor").TTTensor(_to_backend(self))

    def _predict(self, coords: Array) -> Array:
        values: Array = self.cores[0][0, coords[0]]
        for core, row in zip(self.cores[1:], coords[1:], strict=True):
            values = np.einsum("na,anb->nb", values, core[:, row])
        return values[:, 0]


def _to_backend(parts: Sequence[Any]) -> list[Any]:
    """Copies nested lists of arrays into the type that TensorLy is set to use."""
    convert = importlib.import_module("tensorly").tensor
    return [_to_backend(part) if isinstance(part, list) else convert(part.copy()) for part in parts]
