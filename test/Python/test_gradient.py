"""Gradients against finite differences of numpy.einsum."""

import numpy as np
import pytest

import spttn
from helpers import densify, einsum, random_dense, random_sparse

SIZES = {"i": 4, "j": 3, "k": 5, "a": 2, "b": 3}


def make_operands(expression, position):
    shapes = [[SIZES[index] for index in term] for term in expression.split("->")[0].split(",")]
    operands = random_dense(*shapes)
    operands[position] = random_sparse(shapes[position], 0.5)
    return operands


def differentiate(loss, point):
    """Central differences, element by element."""
    slopes = np.empty(point.shape)
    for index in np.ndindex(point.shape):
        step = np.zeros(point.shape)
        step[index] = 1e-4
        slopes[index] = (loss(point + step) - loss(point - step)) / 2e-4
    return slopes


@pytest.mark.parametrize(
    ("expression", "position", "wanted"),
    [
        ("ijk,ja,ka->ia", 0, [0, 1, 2]),
        ("ia,ijk,ja,ka->ijk", 1, [0, 1, 3]),
        ("ijk,ia,jab,kb->", 0, [0, 2]),
        ("ij,ij,ja->ia", 0, [1]),  # The contraction for it is sparse.
        ("ij,ji,ja->ia", 0, [1]),
        ("ij,ajb->i", 0, [1]),  # Indices that only the operand has.
        ("ij,aja,a->i", 0, [1]),  # A diagonal.
        ("ij,,j->i", 0, [1]),  # A scalar.
        ("ij,j->ji", 0, [0, 1]),
    ],
)
def test_matches_finite_differences(expression, position, wanted):
    operands = make_operands(expression, position)
    kernel = spttn.compile(expression, *operands, threads=1)
    result = kernel(*operands)
    if isinstance(result, spttn.SparseTensor):
        cotangent = result.with_values(*random_dense(result.nnz, seed=2))
    else:
        (cotangent,) = random_dense(result.shape, seed=2)

    for n in wanted:

        def loss(point, n=n):
            varied = operands[n].with_values(point) if n == position else point
            output = einsum(expression, *operands[:n], varied, *operands[n + 1 :])
            return np.sum(output * densify(cotangent))

        gradient = kernel.gradient(n)(*operands, cotangent)
        point = operands[n]
        if n == position:
            np.testing.assert_array_equal(gradient.coords, point.coords)
            gradient, point = gradient.values, point.values
        np.testing.assert_allclose(gradient, differentiate(loss, point), atol=1e-9, strict=True)


def test_misuse():
    operands = make_operands("ij,ia,ja->ij", 0)
    kernel = spttn.compile("ij,ia,ja->ij", *operands)
    gradient = kernel.gradient(1)
    assert gradient.expression == "ij,ja->ia"
    with pytest.raises(ValueError, match="at most 2"):
        kernel.gradient(3)
    with pytest.raises(ValueError, match="then the cotangent"):
        gradient(*operands)
    with pytest.raises(ValueError, match="pattern"):
        gradient(*operands, random_sparse((4, 3), seed=9))
    with pytest.raises(ValueError, match="cotangent of a sparse result"):
        gradient(*operands, np.ones((4, 3)))
    with pytest.raises(ValueError, match="'i'"):
        gradient(operands[0], np.ones((9, 2)), operands[2], operands[0])
