"""Prints a program that compares leaves with the same ops as plain loops."""

import math
from string import Template

SIZES = {"i": 3, "j": 5, "k": 7, "l": 2}
MEMORY = 1024

# An expression, how its operands lie in memory, and the routine that it must become. An empty
# subscript is a scalar.
CASES = [
    (",ij->ij", "packed", "axpy"),
    ("i,ij->ij", "padded", "axpy"),
    (",ii->i", "packed", "axpy"),
    (",j->j", "spread", "axpy"),
    ("ij,ij->", "packed", "dot"),
    (",ij,ij->i", "spread", "dot"),
    ("i,j->ij", "padded", "ger"),
    (",j,i->lij", "packed", "ger"),
    ("ij,j->i", "padded", "gemv"),
    (",i,ij->j", "packed", "gemv"),
    ("ik,kj->ij", "packed", "gemm"),
    ("ki,kj->ij", "padded", "gemm"),
    (",ik,jk->ji", "padded", "gemm"),
    ("l,lki,ljk->lij", "packed", "gemm"),
    ("ikl,klj->ij", "packed", "gemm"),
    ("ik,kj->ij", "spread", "dot"),
    # BLAS takes no overlapping rows: only a check at run time sees these.
    ("ik,kj->ij", "overlapping", "gemm"),
]

# Sizes and strides pass through this function, so that the compiler cannot see them.
PRELUDE = """
func.func private @hide(%value: index) -> index {
  return %value : index
}
"""

FUNCTION = Template("""
// BLAS-LABEL: func.func @case$number(
// BLAS: llvm.call @cblas_$routine(
// CHECK: case $number differs in 0
func.func @case$number() {
  %scalar = arith.constant 3.0 : $type
  %in = call @iota_$type() : () -> $memory
  %got = call @iota_$type() : () -> $memory
  %want = call @iota_$type() : () -> $memory
  $body
  vector.print str "case $number differs in "
  call @compare_$type(%got, %want) : ($memory, $memory) -> ()
  return
}""")

HELPERS = Template("""
func.func @iota_$type() -> $memory {
  %memory = memref.alloc() : $memory
  affine.for %i = 0 to $count {
    %small = affine.apply affine_map<(i) -> (i * 5 mod 13 - 6)>(%i)
    %integer = arith.index_cast %small : index to i32
    %value = arith.sitofp %integer : i32 to $type
    affine.store %value, %memory[%i] : $memory
  }
  return %memory : $memory
}
func.func @compare_$type(%got: $memory, %want: $memory) {
  %none = arith.constant 0 : i32
  %count = affine.for %i = 0 to $count iter_args(%sum = %none) -> i32 {
    %a = affine.load %got[%i] : $memory
    %b = affine.load %want[%i] : $memory
    %differs = arith.cmpf une, %a, %b : $type
    %one = arith.extui %differs : i1 to i32
    %next = arith.addi %sum, %one : i32
    affine.yield %next : i32
  }
  vector.print %count : i32
  return
}""")


def get_strides(sizes, layout):
    if layout == "overlapping":
        return [2, 1]
    extents = [size + (layout == "padded") for size in sizes]
    step = 2 if layout == "spread" else 1
    return [step * math.prod(extents[dim + 1 :]) for dim in range(len(sizes))]


def make_view(name, source, subscript, layout, offset, element, dynamic):
    """Returns the lines that define `name`, and its type."""
    lines = []

    def spell(number):
        if not dynamic or number == 1:
            return str(number), str(number)
        value = f"{name}_{len(lines)}"
        lines.append(f"{value}c = arith.constant {number} : index")
        lines.append(f"{value} = call @hide({value}c) : (index) -> index")
        return value, "?"

    shape = [SIZES[index] for index in subscript]
    sizes = [spell(size) for size in shape]
    strides = [spell(stride) for stride in get_strides(shape, layout)]
    view_type = (
        f"memref<{''.join(f'{size}x' for _, size in sizes)}{element}, "
        f"strided<[{', '.join(stride for _, stride in strides)}], offset: {offset}>>"
    )
    lines.append(
        f"{name} = memref.reinterpret_cast {source} to offset: [{offset}], "
        f"sizes: [{', '.join(size for size, _ in sizes)}], "
        f"strides: [{', '.join(stride for stride, _ in strides)}] "
        f": memref<{MEMORY}x{element}> to {view_type}"
    )
    return lines, view_type


def make_generic(inputs, output, operands, element, attributes):
    indices = sorted(set("".join(inputs) + output))
    maps = [f"affine_map<({', '.join(indices)}) -> ({', '.join(s)})>" for s in [*inputs, output]]
    kinds = ['"parallel"' if index in output else '"reduction"' for index in indices]
    *ins, (out, out_type) = operands
    return [
        f"linalg.generic {{indexing_maps = [{', '.join(maps)}],",
        f"  iterator_types = [{', '.join(kinds)}]}}",
        f"  ins({', '.join(name for name, _ in ins)} : {', '.join(kind for _, kind in ins)})",
        f"  outs({out} : {out_type}) attrs = {{{attributes}}} {{",
        f"^bb0(%p0: {element}, "
        + "".join(f"%x{n}: {element}, " for n in range(1, len(ins)))
        + f"%sum: {element}):",
        *(f"  %p{n} = arith.mulf %p{n - 1}, %x{n} : {element}" for n in range(1, len(ins))),
        f"  %next = arith.addf %sum, %p{len(ins) - 1} : {element}",
        f"  linalg.yield %next : {element}",
        "}",
    ]


def make_body(expression, layout, element, dynamic):
    subscripts, output = expression.split("->")
    inputs = subscripts.split(",")
    lines, operands = [], []
    for number, subscript in enumerate(inputs):
        if not subscript:
            operands.append(("%scalar", element))
            continue
        name = f"%in{number}"
        view, view_type = make_view(name, "%in", subscript, layout, 9 * number, element, dynamic)
        lines += view
        operands.append((name, view_type))
    layout = "packed" if layout == "overlapping" else layout
    for memory, attributes in [("%got", "spttn.leaf"), ("%want", "")]:
        name = f"{memory}_view"
        view, view_type = make_view(name, memory, output, layout, 1, element, dynamic)
        lines += view
        lines += make_generic(inputs, output, [*operands, (name, view_type)], element, attributes)
    return "\n  ".join(lines)


def main():
    print(PRELUDE)
    count = 0
    for element, dynamic in [("f32", False), ("f64", True)]:
        names = {"type": element, "memory": f"memref<{MEMORY}x{element}>", "count": MEMORY}
        print(HELPERS.substitute(names))
        for expression, layout, routine in CASES:
            if layout == "overlapping" and not dynamic:
                continue
            body = make_body(expression, layout, element, dynamic)
            prefix = "s" if element == "f32" else "d"
            print(FUNCTION.substitute(names, number=count, routine=prefix + routine, body=body))
            count += 1
    calls = "".join(f"  call @case{number}() : () -> ()\n" for number in range(count))
    print(f"func.func @main() {{\n{calls}  return\n}}")


if __name__ == "__main__":
    main()
