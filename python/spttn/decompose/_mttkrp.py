"""The MTTKRPs of one sweep, with a pass over the nonzeros shared where modes are short."""

import math
from collections.abc import Iterator

import numpy as np

from .. import _native
from .._arrays import Array
from .._kernel import compile
from .._options import Options
from .._tensor import SparseTensor
from ._setup import MODES, make_expression

# NumPy spends several times as long on an element of a partial result as a kernel on a nonzero.
_NONZEROS_PER_PARTIAL_ROW = 16


class Sweep:
    """Iterating overwrites each factor in turn with its mode's MTTKRP, and yields the mode.

    Neighbouring modes whose sizes have a small product form a group. One kernel contracts all
    the other modes away, and the group's MTTKRPs all follow from that small result.
    """

    def __init__(self, tensor: SparseTensor, factors: list[Array], options: Options) -> None:
        self._groups = [_Group(tensor, factors, group, options) for group in _find_groups(tensor)]

    def __iter__(self) -> Iterator[int]:
        for group in self._groups:
            yield from group


def _find_groups(tensor: SparseTensor) -> Iterator[range]:
    start = 0
    for mode in range(1, tensor.ndim):
        rows = math.prod(tensor.shape[start : mode + 1])
        if rows * _NONZEROS_PER_PARTIAL_ROW > tensor.nnz:
            yield range(start, mode)
            start = mode
    yield range(start, tensor.ndim)


class _Group:
    def __init__(
        self, tensor: SparseTensor, factors: list[Array], modes: range, options: Options
    ) -> None:
        self._factors, self._modes = factors, modes
        others = [m for m in range(tensor.ndim) if m not in modes]
        self._operands = tensor, *(factors[m] for m in others)
        self._subscripts = MODES[modes.start : modes.stop] + "A"
        terms = [MODES[: tensor.ndim], *(MODES[m] + "A" for m in others)]
        self._kernel = compile(make_expression(terms, self._subscripts), *self._operands, **options)
        self._result = factors[modes.start]
        if len(modes) > 1:
            shape = *tensor.shape[modes.start : modes.stop], self._result.shape[1]
            self._result = _native.empty(shape, tensor.dtype.name)

    def __iter__(self) -> Iterator[int]:
        self._kernel(*self._operands, out=self._result)
        for n in self._modes:
            if others := [m for m in self._modes if m != n]:
                terms = [self._subscripts, *(MODES[m] + "A" for m in others)]
                operands = self._result, *(self._factors[m] for m in others)
                np.einsum(make_expression(terms, MODES[n] + "A"), *operands, out=self._factors[n])
            yield n
