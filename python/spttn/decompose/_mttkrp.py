"""The MTTKRPs of one sweep, with a pass over the nonzeros shared where modes are short."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _native
from .._arrays import Array
from .._kernel import compile
from .._options import Options
from .._tensor import SparseTensor
from ._setup import MODES, get_squared_norm, make_expression, make_start
from ._threads import Team

# NumPy spends several times as long on an element of a partial result as a kernel on a nonzero.
_NONZEROS_PER_PARTIAL_ROW = 16


class Sweep:
    """Iterating overwrites each factor in turn with its mode's MTTKRP, and yields the mode.

    Neighbouring modes whose sizes have a small product form a group. One kernel contracts all
    the other modes away, and the group's MTTKRPs all follow from that small result.
    """

    def __init__(
        self,
        tensor: SparseTensor,
        rank: int,
        init: Any,
        seed: int | None,
        options: Options,
        team: Team,
    ) -> None:
        self.norm2 = get_squared_norm(tensor)
        self.factors = make_start(init, [(size, rank) for size in tensor.shape], tensor.dtype, seed)
        compile_group = functools.partial(_Group, tensor, self.factors, options)
        groups = list(_find_groups(tensor))
        if options.get("tune"):  # That needs the machine to itself.
            self._groups = list(map(compile_group, groups))
        else:
            self._groups = team.map(compile_group, groups)

    def add_up(self, part: Array) -> Array:
        """The sum over all processes, of which there is one."""
        return part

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
        self, tensor: SparseTensor, factors: list[Array], options: Options, modes: range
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
