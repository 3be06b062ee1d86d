"""The results. Each unpacks as TensorLy expects."""

import importlib
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_indices
from ._iterations import Iteration

# Bounds the temporary arrays of a prediction.
_PREDICTIONS_AT_ONCE = 1024


@dataclass(eq=False)
class _Model(Sequence[Any]):
    history: list[Iteration] = field(kw_only=True, repr=False)

    @property
    def fit(self) -> float:
        return self.history[-1].fit

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """That of the tensor which it approximates."""

    @abstractmethod
    def _get_parts(self) -> Sequence[Any]: ...

    @abstractmethod
    def _predict(self, coords: Array) -> Array: ...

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

    def __getitem__(self, index: Any) -> Any:
        return self._get_parts()[index]

    def __len__(self) -> int:
        return len(self._get_parts())


@dataclass(eq=False)
class CPModel(_Model):
    """Unpacks as `weights, factors`. The columns have unit norm, and the weights descend."""

    weights: Array
    factors: list[Array]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.factors))

    def to_pyttb(self) -> Any:
        factors = [factor.astype(float, order="F") for factor in self.factors]
        return importlib.import_module("pyttb").ktensor(factors, self.weights.astype(float))

    def _get_parts(self) -> Sequence[Any]:
        return self.weights, self.factors

    def _predict(self, coords: Array) -> Array:
        rows = [factor[row] for factor, row in zip(self.factors, coords, strict=True)]
        values: Array = np.prod(rows, axis=0) @ self.weights
        return values


@dataclass(eq=False)
class TuckerModel(_Model):
    """Unpacks as `core, factors`. The factors have orthonormal columns."""

    core: Array
    factors: list[Array]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.factors))

    def to_pyttb(self) -> Any:
        pyttb = importlib.import_module("pyttb")
        factors = [factor.astype(float, order="F") for factor in self.factors]
        return pyttb.ttensor(pyttb.tensor(self.core.astype(float)), factors)

    def _get_parts(self) -> Sequence[Any]:
        return self.core, self.factors

    def _predict(self, coords: Array) -> Array:
        values: Array = np.tensordot(self.factors[0][coords[0]], self.core, 1)
        for factor, row in zip(self.factors[1:], coords[1:], strict=True):
            values = np.einsum("na...,na->n...", values, factor[row])
        return values


@dataclass(eq=False)
class TrainModel(_Model):
    """Unpacks as its cores, of the shapes (rank before, size, rank after); the end ranks are 1."""

    cores: list[Array]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(core.shape[1] for core in self.cores)

    def _get_parts(self) -> Sequence[Any]:
        return self.cores

    def _predict(self, coords: Array) -> Array:
        values: Array = self.cores[0][0, coords[0]]
        for core, row in zip(self.cores[1:], coords[1:], strict=True):
            values = np.einsum("na,anb->nb", values, core[:, row])
        return values[:, 0]
