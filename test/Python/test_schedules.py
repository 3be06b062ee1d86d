"""Every format and rewrite gives the numbers of numpy.einsum.

Small tensors call for few rewrites, so the nests are planned with hints of huge sizes.
"""

import itertools
import json
import random
import subprocess

import numpy as np
import pytest

import spttn
from helpers import assert_close, densify, einsum, get_environment, random_dense, random_sparse

EXPRESSIONS = [
    "ijk,ja,ka->ia",
    "ijk,ia,ja->ka",
    "ijk,aj,ak->ai",
    "ijk,jr,ks->irs",
    "ijk,ir,js,kt->rst",
    "ijk,ir,jr,kr->ijk",
    "ijk,ir,js,kt,rst->ijk",
    "ijkl,jr,ks,lt->irst",
    "ijkl,ia,jab,kbc->lc",
    "ij,ja,ab->ib",
    "ijk,ka->ija",
    "ijk,ia,ja,ka->",
]
REWRITES = ["batch-updates", "keep-rows-in-registers", "pack-operands", "fuse-first-writes"]


def draw_encoding(rng, modes):
    order = rng.sample(modes, len(modes))
    kinds = [rng.choice(["compressed"] * 3 + ["dense"]) for _ in order]
    style = rng.choice(["plain", "flat", "slabs", "unordered", "flat slabs"])
    if "flat" in style:
        first = rng.randrange(len(order) - 1)
        middle = ["singleton(nonunique, soa)"] * (len(order) - first - 2)
        kinds[first:] = ["compressed(nonunique)", *middle, "singleton(soa)"]
    if style == "unordered" and len(order) > 2:
        kinds[1:3] = ["compressed(nonordered)", "compressed"]
    if "slabs" in style:
        cut = rng.randrange(len(order))
        kinds = ["dense"] + [kind.replace("dense", "compressed") for kind in kinds]
        order.insert(0, f"{order[cut]} floordiv 3")
        order[cut + 1] += " mod 3"
    levels = ", ".join(f"{level} : {kind}" for level, kind in zip(order, kinds, strict=True))
    return f"map = ({', '.join(modes)}) -> ({levels}), posWidth = 32, crdWidth = 32"


def write_contraction(expression, encoding, static_sizes, hinted_size, element):
    inputs, result = expression.split("->")
    modes, *dense = inputs.split(",")

    def shape(subscripts):
        return "".join(f"{static_sizes.get(index, '?')}x" for index in subscripts) + element

    types = [f"tensor<{shape(modes)}, #sparse>", *(f"memref<{shape(term)}>" for term in dense)]
    out = f"memref<{shape('?' if result == modes else result)}>"
    names = [f"%in{number}" for number in range(len(types))]
    arguments = ", ".join(f"{name}: {type_}" for name, type_ in zip(names, types, strict=True))
    fibers = ", ".join(str(hinted_size * 20**level) for level in range(len(modes)))
    sizes = ", ".join(f"{mode} = {hinted_size}" for mode in modes)
    return f"""
      #sparse = #sparse_tensor.encoding<{{{encoding}}}>
      func.func @f({arguments}, %out: {out}) {{
        spttn.contract "{expression}" ins({", ".join(names)} : {", ".join(types)})
            outs(overwrite {"entries" if result == modes else ""} %out : {out})
            {{fibers = array<i64: {fibers}>, sizes = {{{sizes}}}}}
        return
      }}"""


@pytest.mark.parametrize("seed", range(72))
def test_formats_and_rewrites(seed, tmp_path):
    rng = random.Random(seed)
    expression = EXPRESSIONS[seed % len(EXPRESSIONS)]
    modes, *dense = expression.split("->")[0].split(",")
    ranks = sorted(set("".join(dense)) - set(modes))
    choices = [1, 7, 10, 32, 50, 67, 130] if len(ranks) == 1 else [3, 8, 13, 16]
    sizes = {mode: rng.choice([2, 5, 9]) for mode in modes} | {rng.choice(modes): 75}
    sizes |= {rank: rng.choice(choices) for rank in ranks}
    static_sizes = {rank: sizes[rank] for rank in ranks if rng.random() < 0.7}
    dtype = rng.choice([np.float64, np.float64, np.float32])

    source = write_contraction(
        expression,
        draw_encoding(rng, list(modes)),
        static_sizes,
        hinted_size=rng.choice([300, 10**6]),
        element="f32" if dtype == np.float32 else "f64",
    )
    cpu = rng.choice(["x86-64-v3", "x86-64-v4", "neoverse-n1"])
    passes = ["optimize-loopnest", *REWRITES, "insert-prefetches"]
    plan = tmp_path / "plan.mlir"
    subprocess.run(
        ["spttn-opt", "-o", plan, *(f"--spttn-{name}=cpu={cpu}" for name in passes)],
        input=source,
        text=True,
        check=True,
        env=get_environment(),
    )

    shape = [sizes[mode] for mode in modes]
    factors = random_dense(*([sizes[index] for index in term] for term in dense), dtype=dtype)
    tensors = [random_sparse(shape, density, seed, dtype) for density in (0.9, 0.3, 0.01, 0)]
    kernel = spttn.compile(plan, tensors[0], *factors, threads=rng.choice([1, 1, 2, 3, 5]))
    for tensor in tensors:
        expected = einsum(expression, tensor, *factors)
        if expression.endswith("->" + modes):
            expected = expected[tuple(tensor.coords)]
        out = np.full(expected.shape, np.nan, dtype)
        assert_close(kernel(tensor, *factors, out=out), expected)


@pytest.mark.parametrize(
    ("expression", "terms", "count"),
    [
        ("ijk,ja,ka->ia", [("ijka", "ika"), ("ijka", "ija"), ("jka", "ijka")], 72),
        ("ij,ir,jr->ij", [("ijr", "ijr"), ("ijr", "ijr"), ("ijr", "ij")], 24),
        ("ij,i,j->", [("ij", "j"), ("ij", "i"), ("ij", "ij")], 4),
    ],
)
def test_every_fully_fused_nest(expression, terms, count):
    modes, *dense = expression.split("->")[0].split(",")
    sizes = {"i": 5, "j": 6, "k": 4, "a": 5, "r": 5}
    tensor = random_sparse([sizes[mode] for mode in modes])
    operands = [tensor, *random_dense(*([sizes[index] for index in term] for term in dense))]
    expected = einsum(expression, *operands)
    legal = 0
    for path, indices in zip(["((0,1),2)", "((0,2),1)", "(0,(1,2))"], terms, strict=True):
        for orders in itertools.product(*map(itertools.permutations, indices)):
            options = {"path": path, "loop_orders": ["".join(order) for order in orders]}
            try:
                plan = spttn.explain(expression, *operands, level_order=modes, threads=1, **options)
            except ValueError:
                continue  # Against the order of the levels; the count checks that no other is.
            assert_close(spttn.compile(plan, *operands)(*operands), expected)
            legal += 1
    assert legal == count


@pytest.mark.parametrize("expression", ["ijk,ja,ka->ia", "ijk,ia,ja->ka", "ijk,jr,ks->irs"])
@pytest.mark.parametrize("threads", [2, 7])
def test_threads_share_one_heavy_slice_and_repeat_their_bits(expression, threads):
    heavy = densify(random_sparse((3, 30, 30), density=0.9))
    heavy[0] = 0
    heavy[2, 1:] = 0
    coords = np.array(np.nonzero(heavy))
    tensor = spttn.SparseTensor(coords, heavy[tuple(coords)], heavy.shape)
    rows = [3 if term[0] == "i" else 30 for term in expression.split(",")[1:]]
    operands = [tensor, *random_dense(*((count, 16) for count in rows))]
    kernel = spttn.compile(expression, *operands, threads=threads, level_order="ijk")
    assert "parallel for i" in str(kernel.plan)
    first = kernel(*operands)
    assert_close(first, einsum(expression, *operands))
    for _ in range(20):
        assert kernel(*operands).tobytes() == first.tobytes()


@pytest.mark.parametrize("root", ["dense", "compressed"])
@pytest.mark.parametrize(
    "inner", ["dense, k : compressed", "dense, k : dense", "compressed, k : dense"]
)
@pytest.mark.parametrize("expression", ["ijk,ja,ka->ia", "ijk,ia,ja->ka"])
def test_threads_start_at_any_entry(root, inner, expression, tmp_path):
    """Dense levels have empty nodes, also before the first entry and between two parts."""
    encoding = f"map = (i, j, k) -> (i : {root}, j : {inner})"
    (tmp_path / "f.mlir").write_text(write_contraction(expression, encoding, {"a": 4}, 3, "f64"))
    factors = random_dense((3, 4), (3, 4))
    kernel = spttn.compile(tmp_path / "f.mlir", random_sparse((3, 3, 3)), *factors, threads=3)
    assert "parallel" in str(kernel.plan)
    for first, step in itertools.product(range(27), [1, 5, 11]):
        entries = np.arange(first, 27, step)
        tensor = spttn.SparseTensor(np.unravel_index(entries, (3, 3, 3)), entries + 1, (3, 3, 3))
        result = kernel(tensor, *factors, out=np.full((3, 4), np.nan))
        assert_close(result, einsum(expression, tensor, *factors))


def test_a_size_that_grows_takes_one_private_copy_a_thread():
    small, large = ([random_sparse((9, size)), *random_dense((9, 8))] for size in (5, 500))
    kernel = spttn.compile("ij,ia->ja", *small, dynamic="ij", threads=2, level_order="ij")
    assert kernel(*large).nbytes <= kernel.workspace_bytes < 2 * 500 * 8 * 8


def test_the_memory_limit_counts_the_threads_of_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    plan = spttn.explain(
        "ij,ja->ia", random_sparse((9, 9)), *random_dense((9, 8)), level_order="ij"
    )
    assert "55 x 64 bytes (boundary slice" in str(plan)


@pytest.mark.parametrize("dynamic", [None, "ijkrst"])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_run_takes_the_memory_that_is_reported(threads, dynamic):
    operands = [random_sparse((40, 50, 60), 0.05), *random_dense((40, 9), (50, 21), (60, 30))]
    kernel = spttn.compile("ijk,ir,js,kt->rst", *operands, threads=threads, dynamic=dynamic)
    kernel(*operands)
    assert kernel.workspace_bytes == json.loads(kernel.plan.to_json())["workspace_bytes"] > 0


@pytest.mark.parametrize(("bound", "orders"), [(2, [1, 2]), (1, [0, 1])])
def test_rewrites_keep_to_a_bound_on_buffer_order(bound, orders, tmp_path):
    expression = "ijk,ir,js,kt->rst"
    operands = [random_sparse((40, 50, 60), 0.01), *random_dense((40, 16), (50, 16), (60, 16))]
    plan = spttn.explain(expression, *operands, cost="dense-loops", buffer_order_bound=bound)
    plan.save(tmp_path / "plan.mlir")
    kernel = spttn.compile(tmp_path / "plan.mlir", *operands, threads=1)
    buffers = json.loads(kernel.plan.to_json())["buffers"]
    assert sorted(len(buffer["subscripts"]) for buffer in buffers) == orders
    assert_close(kernel(*operands), einsum(expression, *operands))


@pytest.mark.parametrize(
    ("expression", "dynamic"),
    [
        ("jk,abjk->ab", "jk"),
        ("jk,abjk->ab", "jkb"),
        ("ijk,ka,kb->abij", "ijk"),
        ("ij,jabc->abic", "c"),
    ],
)
def test_a_size_of_one_beside_dynamic_sizes(expression, dynamic):
    sizes = {"i": 6, "j": 7, "k": 4, "a": 1, "b": 5, "c": 3}
    sparse, *dense = ([sizes[i] for i in term] for term in expression.split("->")[0].split(","))
    operands = [random_sparse(sparse), *random_dense(*dense)]
    result = spttn.contract(expression, *operands, dynamic=dynamic)
    assert_close(result, einsum(expression, *operands))


def test_the_space_to_reorder_a_result_leaves_less_for_buffers():
    expression = "ijk,ir,js,kt,rst->ijk"
    operands = [random_sparse((30, 30, 30)), *random_dense(*[(30, 16)] * 3, (16, 16, 16))]
    limit = 8 * operands[0].nnz + 1000
    plan = spttn.explain(expression, *operands, level_order="kji", memory_limit=limit, threads=1)
    report = json.loads(plan.to_json())
    assert report["reordering_bytes"] == 8 * operands[0].nnz
    assert report["workspace_bytes"] + report["stack_bytes"] <= 1000


def test_tuning_leaves_out_a_path_that_would_take_hours():
    rng = np.random.default_rng(0)
    tensor = spttn.SparseTensor(rng.integers(0, 10**4, (3, 500)), rng.random(500), (10**4,) * 3)
    operands = [tensor, *random_dense((10**4, 2), (10**4, 2))]
    plan = spttn.explain("ijk,ja,ka->ia", *operands, level_order="ijk", threads=1, tune=60)
    paths = {summary.split(";")[0] for summary, _ in plan.trials}
    assert "path ((0,2),1)" in paths
    assert "path (0,(1,2))" not in paths


@pytest.mark.parametrize("limit", [8, 100, 1000, 20_000])
def test_obeys_a_memory_limit(limit):
    expression = "ijk,jr,ks->irs"
    operands = [random_sparse((40, 50, 60), 0.05), *random_dense((50, 21), (60, 30))]
    kernel = spttn.compile(expression, *operands, threads=2, memory_limit=limit)
    assert_close(kernel(*operands), einsum(expression, *operands))
    report = json.loads(kernel.plan.to_json())
    assert kernel.workspace_bytes + report["stack_bytes"] + report["alignment_bytes"] <= limit
