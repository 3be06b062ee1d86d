"""Seeded random contractions, as whole MLIR programs, agree with NumPy by every route."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from helpers import assert_close, densify, get_environment
from networks import make_network

# Orders 1 to 4; the sparsifier is slow to compile more.
SEEDS = [seed for seed in range(32) if seed % 8 < 4]
ROUTES = {
    "ours": "--spttn-lower-to-llvm",
    "ours without the runtime library": "--spttn-lower-to-llvm=enable-runtime-library=false",
    "linalg": "--convert-spttn-to-linalg --sparsifier",
    "linalg raised again": "--convert-spttn-to-linalg --spttn-raise-linalg --spttn-lower-to-llvm",
}


def draw_encoding(network):
    rng, order = network.rng, len(network.modes)
    kinds = list(rng.choice(["dense", "compressed"], order, p=[0.3, 0.7]))
    if order > 1 and rng.random() < 0.25:
        middle = ["singleton(nonunique, soa)"] * (order - 2)
        kinds = ["compressed(nonunique)", *middle, "singleton(soa)"]
    levels = map("{} : {}".format, network.draw(network.modes, order), kinds)
    width = rng.choice([0, 16, 32])
    return (
        f"#sparse_tensor.encoding<{{map = ({', '.join(network.modes)}) -> ({', '.join(levels)}), "
        f"posWidth = {width}, crdWidth = {width}}}>"
    )


def write_path(network):
    """The body of a path that takes the dense operands in turn."""
    views = [f"%v{n}[{term}]" for n, term in enumerate(network.terms)]
    product, indices, lines = views[network.position], network.modes, []
    pending = [n for n in range(len(views)) if n != network.position]
    while pending:
        n = pending.pop()
        needed = network.result + "".join(network.terms[later] for later in pending)
        kept = "".join(i for i in dict.fromkeys(indices + network.terms[n]) if i in needed)
        indices = kept if pending else network.result
        lines.append(f"%x{n} = spttn.term {product} * {views[n]} -> [{indices}]")
        product = f"%x{n}[{indices}]"
    return f"as ({', '.join(views)}) {{ {' '.join(lines)} spttn.yield {product} }}"


def write_function(name, network, arrays):
    """Prints each element of the result. Some indices have dynamic sizes."""
    element = "f32" if arrays[0].dtype == np.float32 else "f64"
    encoding, dynamic = draw_encoding(network), network.draw(network.sizes)

    def spell(term, dynamic="", sparse=False):
        shape = "".join("?x" if i in dynamic else f"{network.sizes[i]}x" for i in term)
        return f"tensor<{shape}{element}{f', {encoding}' if sparse else ''}>"

    types = [spell(term, dynamic, n == network.position) for n, term in enumerate(network.terms)]
    names = [f"%a{n}" for n in range(len(types))]
    operands = ""
    for n, (term, array) in enumerate(zip(network.terms, arrays, strict=True)):
        operands += f"""
  %c{n} = arith.constant dense<"0x{array.tobytes().hex()}"> : {spell(term)}
  %a{n} = sparse_tensor.convert %c{n} : {spell(term)} to {types[n]}"""
        if n != network.position:
            operands = operands.replace(f"sparse_tensor.convert %c{n}", f"tensor.cast %c{n}")
    result = spell(network.result, dynamic, network.result == network.modes)
    dense = spell(network.result, dynamic)
    is_path = len(types) > 1 and network.rng.random() < 0.5
    indices = [f"%{index}" for index in network.result]
    loops = "".join(f"affine.for %{i} = 0 to {network.sizes[i]} {{ " for i in network.result)
    return f"""
func.func @{name}_kernel({", ".join(map("{}: {}".format, names, types))}) -> {result} {{
  %result = spttn.{"path" if is_path else "contract"} "{network.expression}"
      ins({", ".join(names)} : {", ".join(types)}) -> {result}
      {write_path(network) if is_path else ""}
  return %result : {result}
}}
func.func @{name}() {{ {operands}
  %result = call @{name}_kernel({", ".join(names)}) : ({", ".join(types)}) -> {result}
  %dense = sparse_tensor.convert %result : {result} to {dense}
  {loops}
    %element = tensor.extract %dense[{", ".join(indices)}] : {dense}
    vector.print %element : {element}
  {"}" * len(indices)}
  return
}}"""


@pytest.mark.parametrize("route", ROUTES)
def test_agrees_with_einsum(route):
    # Without its library, the sparsifier generates a sort for each encoding.
    seeds = SEEDS[:4] if "without" in route else SEEDS
    source, expected = "", []
    for seed in seeds:
        network = make_network(seed)
        arrays = [densify(operand).astype(operand.dtype) for operand in network.operands]
        source += write_function(f"case{seed}", network, arrays)
        expected.append(np.einsum(network.expression, *arrays))
    calls = " ".join(f"call @case{seed}() : () -> ()" for seed in seeds)
    source += f"func.func @main() {{ {calls} return }}"

    def run(*command, text=None):
        return subprocess.check_output(command, input=text, text=True, env=get_environment())

    llvm = Path(run(os.environ.get("LLVM_CONFIG", "llvm-config-22"), "--prefix").strip())
    lowered = run("spttn-opt", "--lower-affine", *ROUTES[route].split(), text=source)
    libraries = f"-shared-libs={llvm / 'lib/libmlir_c_runner_utils.so'}"
    output = run(llvm / "bin/mlir-runner", "-entry-point-result=void", libraries, text=lowered)
    printed = np.array(output.split(), float)
    assert len(printed) == sum(result.size for result in expected)
    for result in expected:
        # The runner prints six digits.
        assert_close(printed[: result.size].reshape(result.shape), result, 1e-4)
        printed = printed[result.size :]
