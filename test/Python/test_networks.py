"""Seeded random networks against numpy.einsum. SPTTN_TEST_SEEDS=START:STOP tries others."""

import os

import numpy as np
import pytest

import spttn
from helpers import assert_close, einsum
from networks import make_network, to_mlir

DEFAULT_SEEDS = range(48)
SEEDS = DEFAULT_SEEDS
if "SPTTN_TEST_SEEDS" in os.environ:
    SEEDS = range(*map(int, os.environ["SPTTN_TEST_SEEDS"].split(":")))


def check(network, source, **options):
    print(network.expression, network.sizes, network.operands[network.position], options)
    kernel = spttn.compile(source, *network.operands, **options)
    result = kernel(*network.operands)
    assert result.dtype == network.operands[0].dtype
    assert isinstance(result, spttn.SparseTensor) == (network.result == network.modes)
    expected = einsum(network.expression, *network.operands)
    assert_close(result, expected)

    # A second call meets a used workspace, and an output that it must overwrite.
    values = result.values if isinstance(result, spttn.SparseTensor) else result
    out = np.full_like(values, np.nan)
    np.testing.assert_array_equal(kernel(*network.operands, out=out), values)


def test_the_seeds_cover_every_case():
    found = set().union(*(make_network(seed).get_features() for seed in DEFAULT_SEEDS))
    assert len(found) == 8 + 2 + 12  # The orders, the types and the other features.


@pytest.mark.parametrize("leaves", ["blas", "vector"])
@pytest.mark.parametrize("seed", SEEDS)
def test_expression(seed, leaves):
    network = make_network(seed)
    options = {"threads": 1 if (seed // 8 % 2 == 0) == (leaves == "blas") else 2 + seed % 3}
    if network.rng.random() < 0.5:
        options["level_order"] = network.draw(network.modes, len(network.modes))
    if network.rng.random() < 0.4:
        options["dynamic"] = network.draw(network.sizes)
    if network.rng.random() < 0.3:
        options["cost"] = str(network.rng.choice(["buffer-order", "buffer-size", "cache-misses"]))
    check(network, network.expression, leaves=leaves, **options)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_given_encoding(seed, tmp_path):
    network = make_network(seed)
    path = tmp_path / "contract.mlir"
    path.write_text(to_mlir(network))
    print(path.read_text())
    check(network, path, threads=1 + seed % 2)
