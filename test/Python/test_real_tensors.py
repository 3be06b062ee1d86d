"""MTTKRP, TTMc and TTTP on public tensors, against NumPy over the coordinates."""

import functools

import numpy as np
import pytest

import spttn
from helpers import assert_close, get_real_tensor_path, random_dense


@pytest.fixture(scope="module", params=["ssa-names-national", "nycflights13-5d", "codex-m"])
def data(request):
    """The tensor, and its coordinates and values as NumPy reads them."""
    path = get_real_tensor_path(request.param)
    table = np.loadtxt(path)
    return spttn.read(path), table[:, :-1].T.astype(np.int64) - 1, table[:, -1]


def add_rows(rows, coords, size):
    return np.stack([np.bincount(coords, column, size) for column in rows.T], axis=1)


def test_real_tensor(data):
    """One test a tensor, so that one worker reads it once."""
    check_mttkrp_on_every_mode(*data)
    check_ttmc(*data)
    check_tttp(*data)


def check_mttkrp_on_every_mode(tensor, coords, values):
    modes = "ijklm"[: tensor.ndim]
    factors = random_dense(*[(size, 10) for size in tensor.shape])
    for n, size in enumerate(tensor.shape):
        others = [m for m in range(tensor.ndim) if m != n]
        expression = f"{modes},{','.join(modes[m] + 'a' for m in others)}->{modes[n]}a"
        rows = functools.reduce(np.multiply, (factors[m][coords[m]] for m in others))
        result = spttn.contract(expression, tensor, *[factors[m] for m in others])
        assert_close(result, add_rows(values[:, None] * rows, coords[n], size))


def check_ttmc(tensor, coords, values):
    modes, ranks = "ijklm"[: tensor.ndim], "abcd"[: tensor.ndim - 1]
    factors = random_dense(*[(size, 2 + m % 2) for m, size in enumerate(tensor.shape[1:])])
    rows = values[:, None]
    for factor, row in zip(factors, coords[1:], strict=True):
        rows = (rows[:, :, None] * factor[row][:, None]).reshape(len(values), -1)
    expression = f"{modes},{','.join(map(str.__add__, modes[1:], ranks))}->i{ranks}"
    result = spttn.contract(expression, tensor, *factors)
    assert_close(result.reshape(len(result), -1), add_rows(rows, coords[0], tensor.shape[0]))


def check_tttp(tensor, coords, values):
    modes = "ijklm"[: tensor.ndim]
    factors = random_dense(*[(size, 8) for size in tensor.shape])
    rows = functools.reduce(np.multiply, map(np.ndarray.__getitem__, factors, coords))
    expression = f"{modes},{','.join(mode + 'a' for mode in modes)}->{modes}"
    result = spttn.contract(expression, tensor, *factors)
    order = np.lexsort(coords[::-1])
    np.testing.assert_array_equal(result.coords, coords[:, order])
    assert_close(result.values, (values * rows.sum(axis=1))[order])
