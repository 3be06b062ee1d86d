"""MLIR's own sparsifier: one `linalg.generic` on CSF, with static shapes, vectorised."""

import argparse
import ctypes
from collections.abc import Sequence

import numpy as np

import spttn

from ..limits import get_vector_bytes
from ..problem import Problem, place
from ..session import Session, run_program, timed
from ..toolchain import find_tool, load_library
from .entry import Entry, check_patience

# This only decides what is too slow to try.
_SECONDS_PER_STEP = 4e-10


def is_available(options: argparse.Namespace) -> bool:
    return True


def _build_csf(tensor: spttn.SparseTensor) -> list[np.ndarray]:
    """The positions and coordinates of each level but the root, which is dense."""
    arrays, parents, count = [], tensor.coords[0], tensor.shape[0]
    for row in tensor.coords[1:]:
        starts = np.ones(tensor.nnz, bool)
        starts[1:] = (parents[1:] != parents[:-1]) | (row[1:] != row[:-1])
        children = np.bincount(parents[starts], minlength=count)
        arrays += [np.concatenate([[0], np.cumsum(children)]), row[starts]]
        parents, count = np.cumsum(starts) - 1, len(arrays[-1])
    return [array.astype(np.int32) for array in arrays]


def _spell(shape: Sequence[int], dtype: np.dtype) -> str:
    return "".join(f"{size}x" for size in shape) + f"{dtype.kind}{8 * dtype.itemsize}"


def _write_module(problem: Problem, levels: str, arrays: Sequence[np.ndarray]) -> str:
    """`arrays` are the arguments: those of the levels, the values, the factors, the output."""
    scalar = _spell((), problem.dtype)
    types = [_spell(array.shape, array.dtype) for array in arrays]
    values, last = 2 * (len(levels) - 1), len(arrays) - 1
    sparse = f"tensor<{_spell(problem.get_shape(levels), problem.dtype)}, #csf>"
    loops = "".join(dict.fromkeys(levels + "".join(problem.terms)))

    def names(numbers: range) -> str:
        return ", ".join(f"%t{n}" for n in numbers)

    def tensors(numbers: range) -> str:
        return ", ".join(f"tensor<{types[n]}>" for n in numbers)

    def to_tensor(n: int) -> str:
        return (
            f"%t{n} = bufferization.to_tensor %m{n} restrict writable "
            f": memref<{types[n]}> to tensor<{types[n]}>"
        )

    if problem.has_sparse_result:
        result = sparse
        start = f"%start = tensor.empty() : {sparse}"
        finish = f"""%all = sparse_tensor.values %result : {sparse} to memref<?x{scalar}>
  %values = memref.cast %all : memref<?x{scalar}> to memref<{types[last]}>
  memref.copy %values, %m{last} : memref<{types[last]}> to memref<{types[last]}>
  bufferization.dealloc_tensor %result : {sparse}"""
    else:
        result = f"tensor<{types[last]}>"
        start = f"""{to_tensor(last)}
  %zero = arith.constant 0.0 : {scalar}
  %start = linalg.fill ins(%zero : {scalar}) outs(%t{last} : {result}) -> {result}"""
        finish = f"""bufferization.materialize_in_destination %result in writable %m{last}
      : ({result}, memref<{types[last]}>) -> ()"""

    factors, count = range(values + 1, last), len(problem.terms)
    kinds = ", ".join(f"{i} : {'compressed' if n else 'dense'}" for n, i in enumerate(levels))
    maps = ", ".join(
        f"affine_map<({', '.join(loops)}) -> ({', '.join(term)})>"
        for term in [levels, *problem.terms, problem.result]
    )
    iterators = ", ".join('"parallel"' if i in problem.result else '"reduction"' for i in loops)
    elements = "".join(f"%e{n}: {scalar}, " for n in range(count))
    products = " ".join(f"%p{n + 1} = arith.mulf %p{n}, %e{n} : {scalar}" for n in range(count))
    return f"""
#csf = #sparse_tensor.encoding<{{
  map = ({", ".join(levels)}) -> ({kinds}), posWidth = 32, crdWidth = 32 }}>
func.func @kernel({", ".join(f"%m{n}: memref<{t}>" for n, t in enumerate(types))}) {{
  {" ".join(map(to_tensor, range(last)))}
  %sparse = sparse_tensor.assemble ({names(range(values))}), %t{values}
      : ({tensors(range(values))}), tensor<{types[values]}> to {sparse}
  {start}
  %result = linalg.generic {{indexing_maps = [{maps}], iterator_types = [{iterators}]}}
      ins(%sparse, {names(factors)} : {sparse}, {tensors(factors)}) outs(%start : {result}) {{
  ^bb0(%p0: {scalar}, {elements}%old: {scalar}):
    {products}
    %new = arith.addf %old, %p{count} : {scalar}
    linalg.yield %new : {scalar}
  }} -> {result}
  {finish}
  return
}}"""


def _unpack(array: np.ndarray) -> list[ctypes.c_int64]:
    """A memref as the arguments of a lowered function."""
    strides = [stride // array.itemsize for stride in array.strides]
    return [ctypes.c_int64(n) for n in [*[array.ctypes.data] * 2, 0, *array.shape, *strides]]


def prepare(problem: Problem, session: Session, lower: Sequence[object] = ()) -> Entry:
    """`lower` is a command to take the place of the sparsifier's."""
    check_patience(session, problem.unfactorized_steps * _SECONDS_PER_STEP)
    # The result's mode goes to the root, as a user who may choose the storage would put it.
    levels = "".join(sorted(problem.modes, key=lambda index: index not in problem.result))
    tensor = problem.tensor
    if levels != problem.modes:
        coords = [tensor.coords[problem.modes.index(index)] for index in levels]
        tensor = spttn.SparseTensor(coords, tensor.values, problem.get_shape(levels))
    out = problem.make_output()
    arrays = [*_build_csf(tensor), place(tensor.values), *problem.factors, out]

    lanes = get_vector_bytes() // problem.dtype.itemsize
    flags = f"enable-runtime-library=false vl={lanes} reassociate-fp-reductions=true"
    module = _write_module(problem, levels, arrays)
    lower = lower or [find_tool("mlir-opt"), f"--sparsifier={flags}"]
    lowered = run_program(*lower, input=module)
    source = session.scratch / "sparsifier.ll"
    run_program(find_tool("mlir-translate"), "--mlir-to-llvmir", "-o", source, input=lowered)
    kernel = load_library(source, "-Wno-override-module").kernel
    kernel.restype = None

    def run() -> np.ndarray:
        kernel(*[argument for array in arrays for argument in _unpack(array)])
        return out

    return Entry(timed(run), run)
