"""Seeded random SpTTNs."""

import math
import string
from dataclasses import dataclass

import numpy as np

from helpers import random_dense, random_sparse

# The longest mode, by the sparse tensor's order, that keeps its dense form small.
LONGEST_MODE = {1: 200, 2: 40, 3: 14, 4: 8, 5: 5, 6: 4, 7: 3, 8: 3}
RANKS = [1, 2, 3, 4, 5, 8, 11, 16, 19]


@dataclass
class Network:
    terms: list[str]
    result: str
    position: int
    sizes: dict[str, int]
    operands: list
    rng: np.random.Generator

    @property
    def modes(self):
        return self.terms[self.position]

    @property
    def expression(self):
        return f"{','.join(self.terms)}->{self.result}"

    def draw(self, letters, count=None):
        return draw(self.rng, letters, count)

    def get_features(self):
        """What sets this network apart, so that a test can see that each case comes up."""
        dense = self.terms[: self.position] + self.terms[self.position + 1 :]
        tensor, modes = self.operands[self.position], set(self.modes)
        uses = [sum(index in term for term in self.terms) for index in self.sizes]
        features = {
            f"order {tensor.ndim}": True,
            tensor.dtype.name: True,
            "sparse operand not first": self.position > 0,
            "empty tensor": tensor.nnz == 0,
            "no dense operand": not dense,
            "scalar operand": "" in dense,
            "operand of order 3": any(len(term) >= 3 for term in dense),
            "several sparse indices": any(len(modes & set(term)) > 1 for term in dense),
            "no sparse index": any(term and not modes & set(term) for term in dense),
            "index in three operands": max(uses) >= 3,
            "index in one dense operand": any(
                count == 1 and index not in self.modes + self.result
                for index, count in zip(self.sizes, uses, strict=True)
            ),
            "scalar result": not self.result,
            "sparse result": self.result == self.modes,
            "dense result": self.result not in ("", self.modes),
        }
        return {name for name, holds in features.items() if holds}


def draw(rng, letters, count=None):
    """`count` of the letters, by default a random number of them, in random order."""
    count = rng.integers(len(letters) + 1) if count is None else count
    return "".join(rng.permutation(list(letters))[:count])


def make_network(seed):
    rng = np.random.default_rng(seed)
    order = 1 + seed % 8
    letters = draw(rng, string.ascii_letters, order + rng.integers(4))
    modes, ranks = letters[:order], letters[order:]
    sizes = {mode: int(rng.integers(1, LONGEST_MODE[order] + 1)) for mode in modes}
    sizes |= {rank: int(rng.choice(RANKS)) for rank in ranks}

    terms = []
    for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4, 5])):
        indices = draw(rng, modes, rng.choice([0, 1, 1, 1, 2]))
        indices += draw(rng, ranks, rng.choice([0, 1, 1, 2]))
        terms.append(draw(rng, indices, len(indices)))
    position = int(rng.integers(len(terms) + 1))
    terms.insert(position, modes)
    sizes = {index: size for index, size in sizes.items() if index in "".join(terms)}

    kind = rng.choice(["scalar", "sparse", "dense"], p=[0.15, 0.25, 0.6])
    result = {"scalar": "", "sparse": modes, "dense": draw(rng, sizes, rng.integers(1, 4))}[kind]
    dtype = rng.choice(["f4", "f8"], p=[0.3, 0.7])
    shapes = [[sizes[index] for index in term] for term in terms]
    operands = random_dense(*shapes, seed=seed, dtype=dtype)
    density = rng.choice([0, 0.05, 0.3, 1], p=[0.05, 0.3, 0.45, 0.2])
    density = density and max(density, 3 / math.prod(shapes[position]))
    operands[position] = random_sparse(shapes[position], density, seed, dtype)
    return Network(terms, result, position, sizes, operands, rng)


def to_mlir(network):
    """A `spttn.contract` whose encoding has random levels and index widths."""
    element = "f32" if network.operands[0].dtype == np.float32 else "f64"
    order = len(network.modes)
    levels = [
        f"d{mode} : {network.rng.choice(['dense', 'compressed'], p=[0.4, 0.6])}"
        for mode in network.rng.permutation(order)
    ]
    position_width, coordinate_width = network.rng.choice([32, 64], 2)
    encoding = (
        f"#sparse_tensor.encoding<{{map = ({', '.join(f'd{mode}' for mode in range(order))}) -> "
        f"({', '.join(levels)}), posWidth = {position_width}, crdWidth = {coordinate_width}}}>"
    )

    def get_type(term, is_sparse):
        shape = "".join(f"{network.sizes[index]}x" for index in term)
        return f"tensor<{shape}{element}{f', {encoding}' if is_sparse else ''}>"

    types = [get_type(term, n == network.position) for n, term in enumerate(network.terms)]
    names = [f"%{n}" for n in range(len(types))]
    result = get_type(network.result, network.result == network.modes)
    return f"""
        func.func @f({", ".join(map(": ".join, zip(names, types, strict=True)))}) -> {result} {{
          %result = spttn.contract "{network.expression}"
              ins({", ".join(names)} : {", ".join(types)}) -> {result}
          return %result : {result}
        }}"""
