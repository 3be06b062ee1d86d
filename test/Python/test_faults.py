"""Faults that users of other sparse tensor tools have met."""

import itertools
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import spttn
from helpers import assert_close, einsum, random_dense, random_sparse

MTTKRP, TTTP = "ijk,ja,ka->ia", "ijk,ia,ja,ka->ijk"
T = random_sparse((6, 6, 6))
A, B, C = random_dense((6, 5), (6, 5), (6, 5))


@pytest.fixture(scope="module")
def kernel():
    return spttn.compile(MTTKRP, T, B, C)


def test_a_shape_whose_product_exceeds_64_bits(tmp_path):
    shape = (319686, 28153045, 1607191, 731)
    # The first two have the same row-major position, modulo 2^64.
    wrapped, position = [], 2**64
    for size in reversed(shape):
        position, index = divmod(position, size)
        wrapped.insert(0, index)
    coords = np.array([[0, 0, 0, 0], wrapped, np.subtract(shape, 1)]).T
    spttn.write(tmp_path / "t.mtx", spttn.SparseTensor(coords, [1.0, 2.0, 3.0], shape))
    tensor = spttn.read(tmp_path / "t.mtx")
    assert (tensor.shape, tensor.coords.tolist()) == (shape, coords.tolist())

    first, third = random_dense((shape[0], 2), (shape[2], 2))
    expected = np.zeros((shape[3], 2))
    np.add.at(expected, coords[3], tensor.values[:, None] * first[coords[0]] * third[coords[2]])
    assert_close(spttn.contract("ijkl,ia,ka->la", tensor, first, third), expected)


@pytest.mark.parametrize("level_order", [None, "ij", "ji"])
def test_coordinates_that_agree_in_their_low_32_bits(tmp_path, level_order):
    (tmp_path / "t.tns").write_text(f"{2**32 + 6} 1 2\n6 1 3\n{2**40} 2 5\n")
    tensor = spttn.read(tmp_path / "t.tns")
    scaled = spttn.contract("ij,j->ij", tensor, np.array([10.0, 100]), level_order=level_order)
    assert scaled.coords.tolist() == [[5, 2**32 + 5, 2**40 - 1], [0, 0, 1]]
    assert scaled.values.tolist() == [30, 20, 500]


def test_an_output_too_large_for_memory_gives_its_bytes():
    tensor = spttn.SparseTensor([[0], [0]], [1.0], (2**44, 6))
    with pytest.raises(MemoryError, match=f"{2**44 * 5 * 8} bytes"):
        spttn.contract("ij,ja->ia", tensor, B)


def test_a_buffer_too_large_for_memory_gives_its_bytes():
    tensor = spttn.SparseTensor([[0], [0]], [1.0], (2**22, 2**22))
    vector = np.ones(2**22)
    # The outer product comes first, and the two terms share no loop.
    pinned = {"path": "((1,2),0)", "loop_orders": "ji,ij", "level_order": "ij"}
    with pytest.raises((MemoryError, ValueError), match=r"\d{15} bytes|\d TiB"):
        spttn.contract("ij,i,j->", tensor, vector, vector, **pinned)


@pytest.mark.parametrize("levels", ["".join(order) for order in itertools.permutations("ijk")])
@pytest.mark.parametrize(
    ("expression", "factors"), [(MTTKRP, (B, C)), (TTTP, (A, B, C)), ("ijk,ia,kb->bja", (A, C))]
)
def test_every_level_order(expression, factors, levels):
    result = spttn.contract(expression, T, *factors, level_order=levels)
    assert_close(result, einsum(expression, T, *factors))


@pytest.mark.parametrize("shift", [0, 1, 5, 29])
def test_out_overlaps_an_input(kernel, shift):
    memory = np.concatenate([B.ravel(), np.zeros(shift)])
    factor, out = memory[:30].reshape(6, 5), memory[shift:].reshape(6, 5)
    assert_close(kernel(T, factor, factor, out=out), einsum(MTTKRP, T, B, B))


def test_out_cannot_be_the_tensors_own_values():
    before = T.values.copy()
    with pytest.raises(ValueError, match="read-only"):
        spttn.contract(TTTP, T, A, B, C, out=T.values)
    assert (T.values == before).all()


def test_a_kernel_refuses_other_sizes_and_types(kernel):
    taller = random_sparse((6, 7, 6))
    for operands, error in [
        ((T, B[:, :4], C[:, :4]), ValueError),
        ((T, B[:5], C), ValueError),
        ((taller, B, C), ValueError),
        ((random_sparse((6, 6)), B, C), ValueError),
        ((T, B.astype(complex), C), TypeError),
    ]:
        with pytest.raises(error):
            kernel(*operands)


def test_a_kernel_takes_other_strides_and_narrower_types(kernel):
    for factor in [
        np.asfortranarray(B),
        B[::-1, ::-1],
        np.repeat(B, 2, axis=1)[:, ::2],
        np.broadcast_to(B[0], B.shape),
        B.astype(">f8"),
        B.astype(np.float32),
        (9 * B).astype(np.int16),
    ]:
        assert_close(kernel(T, factor, C), einsum(MTTKRP, T, factor, C))


def test_python_threads_share_a_kernel_and_a_tensor_not_yet_stored():
    tensor = random_sparse((40, 30, 20), seed=3)
    factors = random_dense((30, 8), (20, 8))
    kernel = spttn.compile("ijk,ja,kb->iab", tensor, *factors, threads=2)
    expected = einsum("ijk,ja,kb->iab", tensor, *factors)
    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            fresh = spttn.SparseTensor(tensor.coords, tensor.values, tensor.shape)
            calls = [pool.submit(kernel, fresh, n * factors[0], factors[1]) for n in range(8)]
            for n, call in enumerate(calls):
                assert_close(call.result(), n * expected)


def contract_on_two_threads(rank):
    operands = random_sparse((60, 50, 40)), *random_dense((50, rank), (40, rank))
    assert_close(spttn.contract(MTTKRP, *operands, threads=2), einsum(MTTKRP, *operands))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_runs_and_compiles_threaded_kernels():
    contract_on_two_threads(32)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.map_async(contract_on_two_threads, [32, 24]).get(timeout=600)
    contract_on_two_threads(32)


@pytest.mark.parametrize("leaves", ["blas", "vector"])
@pytest.mark.parametrize("level_order", ["ij", "ji"])
def test_nan_spreads_through_stored_entries_only(leaves, level_order):
    tensor = spttn.SparseTensor([[0, 1, 2, 3], [0, 1, 0, 0]], [2, 3, np.inf, np.nan], (5, 3))
    factor = np.ones((3, 40))
    factor[1:] = np.nan
    result = spttn.contract("ij,ja->ia", tensor, factor, leaves=leaves, level_order=level_order)
    np.testing.assert_array_equal(result.T, [[2, np.nan, np.inf, np.nan, 0]] * 40)
