//===- KernelTest.cpp - Tests of compiling and loading kernels ------------===//

#include "spttn/Engine/Kernel.h"

#include "../Runtime/Helpers.h"
#include "spttn/Engine/Plan.h"

#include <thread>

using namespace spttn;
using namespace spttn::runtime;
using namespace spttn::runtime::test;
using testing::HasSubstr;
using testing::Not;

/// A CSR matrix times a dense one, a row to each thread, through the workspace.
static const std::string kSpMM = R"mlir(
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
!sparse = tensor<?x?xf64, #csr>
!row = memref<3xf64, strided<[1], offset: ?>>
module attributes {spttn.signature = "spttn-kernel-1 ij,ja->ia f64 sparse=0 format=d0,c1/p64/c64 threads=2 size=a:3"} {
func.func @kernel(%T: !sparse, %B: memref<?x3xf64>, %A: memref<?x3xf64>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c24 = arith.constant 24 : index
  %zero = arith.constant 0.0 : f64
  %rows = sparse_tensor.lvl %T, %c0 : !sparse
  %bytes = arith.muli %rows, %c24 : index
  %workspace = memref.alloc(%bytes) {spttn.workspace} : memref<?xi8>
  %sums = memref.view %workspace[%c0][%rows] : memref<?xi8> to memref<?x3xf64>
  %positions = sparse_tensor.positions %T {level = 1 : index} : !sparse to memref<?xindex>
  %columns = sparse_tensor.coordinates %T {level = 1 : index} : !sparse to memref<?xindex>
  %values = sparse_tensor.values %T : !sparse to memref<?xf64>
  scf.parallel (%i) = (%c0) to (%rows) step (%c1) {
    %sum = memref.alloca() : memref<3xf64>
    linalg.fill ins(%zero : f64) outs(%sum : memref<3xf64>)
    %next = arith.addi %i, %c1 : index
    %begin = memref.load %positions[%i] : memref<?xindex>
    %end = memref.load %positions[%next] : memref<?xindex>
    scf.for %n = %begin to %end step %c1 {
      %j = memref.load %columns[%n] : memref<?xindex>
      %value = memref.load %values[%n] : memref<?xf64>
      %row = memref.subview %B[%j, 0][1, 3][1, 1] : memref<?x3xf64> to !row
      linalg.generic {
        indexing_maps = [affine_map<(a) -> ()>, affine_map<(a) -> (a)>, affine_map<(a) -> (a)>],
        iterator_types = ["parallel"]}
        ins(%value, %row : f64, !row) outs(%sum : memref<3xf64>) attrs = {spttn.leaf} {
      ^bb0(%x: f64, %y: f64, %z: f64):
        %0 = arith.mulf %x, %y fastmath<fast> : f64
        %1 = arith.addf %z, %0 fastmath<fast> : f64
        linalg.yield %1 : f64
      }
    }
    %vector = vector.load %sum[%c0] : memref<3xf64>, vector<3xf64>
    vector.store %vector, %sums[%i, %c0] : memref<?x3xf64>, vector<3xf64>
  }
  memref.copy %sums, %A : memref<?x3xf64> to memref<?x3xf64>
  memref.dealloc %workspace : memref<?xi8>
  return
}
})mlir";

static Expected<KernelModule> read(const std::string &source,
                                   const char *leaves = "auto",
                                   const char *cpu = "") {
  CompileOptions options;
  options.leaves = leaves;
  options.cpu = cpu;
  return KernelModule::fromMLIR(source, "spmm.mlir", nullptr, {}, options);
}

static std::string replace(std::string text, const std::string &from,
                           const std::string &to) {
  return text.replace(text.find(from), from.size(), to);
}

static void expectProduct(const Kernel &kernel) {
  EntryList entries = drawEntries({9, 7}, 30);
  DenseTensor factor = take(DenseTensor::random(ValueType::F64, {7, 3}, 1));
  std::vector<double> expected(27);
  for (const auto &[point, value] : entries.sum())
    for (int a = 0; a < 3; ++a)
      expected[(point[0] * 3) + a] +=
          value * factor.data<double>()[(point[1] * 3) + a];

  Tensor result = take(kernel.run({take(entries.build()), factor.getView()}));
  const double *actual = std::get<DenseTensor>(result).data<double>();
  EXPECT_THAT(std::vector<double>(actual, actual + 27),
              testing::Pointwise(testing::DoubleNear(1e-12), expected));
}

TEST(Kernel, RunsFromEveryStageThroughBothBackEnds) {
  for (std::string leaves : {"vector", "blas"}) {
    KernelModule module = take(read(kSpMM, leaves.c_str()));
    for (Stage stage : {Stage::SCF, Stage::Vector, Stage::LLVM}) {
      Kernel kernel = take(Kernel::compile(
          take(read(take(module.print(stage)), leaves.c_str()))));
      EXPECT_EQ(kernel.getSignature().usesBLAS, leaves == "blas");
      expectProduct(kernel);
      EXPECT_EQ(kernel.getWorkspaceBytes(), 9U * 24);
    }
  }
}

TEST(Kernel, RunsAPlanFromEveryStage) {
  Problem problem;
  problem.expression = "ij,ja->ia";
  problem.sizes = {{'a', 3}};
  Plan plan = take(Plan::search(problem, CompileOptions()));
  expectProduct(take(Kernel::compile(plan)));
  KernelModule module = take(KernelModule::fromPlan(plan));
  for (const char *stage :
       {"contract", "path", "nest", "scf", "vector", "llvm"})
    expectProduct(take(Kernel::compile(
        take(read(take(module.print(take(parseStage(stage)))))))));
}

TEST(Kernel, RunsCodeShapedForAnotherProcessor) {
  for (const char *cpu : {"x86-64-v4", "neoverse-v2"})
    expectProduct(take(Kernel::compile(take(read(kSpMM, "auto", cpu)))));
}

TEST(Kernel, CompilesOnSeveralThreadsAtOnce) {
  std::vector<std::thread> threads(3);
  for (std::thread &thread : threads)
    thread = std::thread(
        [] { expectProduct(take(Kernel::compile(take(read(kSpMM))))); });
  for (std::thread &thread : threads)
    thread.join();
}

TEST(KernelModule, GeneratesCodeForANamedProcessor) {
  auto getAssembly = [](const char *cpu) {
    return take(take(read(kSpMM, "vector", cpu)).print(Stage::Assembly));
  };
  EXPECT_THAT(getAssembly("haswell"), HasSubstr("vfmadd"));
  EXPECT_THAT(getAssembly("x86-64"), Not(HasSubstr("vfmadd")));
  EXPECT_THAT(getAssembly("neoverse-v2"), testing::ContainsRegex("fmla|fmadd"));
}

TEST(KernelModule, DescribesItsObjectCode) {
  ObjectCode object =
      take(take(read(kSpMM, "blas", "neoverse-v2")).emitObject("my_spmm"));
  EXPECT_EQ(object.bytes.substr(1, 3), "ELF");
  EXPECT_THAT(object.bytes, HasSubstr("my_spmm"));
  EXPECT_THAT(object.triple, testing::StartsWith("aarch64"));
  EXPECT_THAT(object.imports, testing::Contains("cblas_daxpy"));
  EXPECT_TRUE(object.usesOpenMP);
  EXPECT_TRUE(object.signature.usesBLAS);
}

TEST(KernelModule, NamesWhatIsWrong) {
  EXPECT_THAT(getMessage(read(replace(kSpMM, "muli %rows", "muli %nothing"))),
              HasSubstr("spmm.mlir:12:23: use of undeclared SSA value"));
  EXPECT_THAT(getMessage(read(replace(kSpMM, "kernel-1", "kernel-0"))),
              HasSubstr("spmm.mlir: "));
  EXPECT_THAT(getMessage(read(kSpMM, "fast")), HasSubstr("'fast'"));
  EXPECT_THAT(getMessage(read(kSpMM, "auto", "abacus")), HasSubstr("'abacus'"));
  EXPECT_THAT(getMessage(parseStage("loops")), HasSubstr("nest, scf, vector"));

  KernelModule module = take(read(kSpMM, "blas"));
  EXPECT_THAT(getMessage(module.print(Stage::Nest)), HasSubstr("go back"));
  EXPECT_THAT(getMessage(module.emitObject("cblas_daxpy")),
              HasSubstr("already in use"));
}

TEST(Kernel, NamesAFunctionThatItCannotFind) {
  std::string source =
      replace(replace(kSpMM, "return", "call @absent() : () -> ()\nreturn"),
              "func.func", "func.func private @absent()\nfunc.func");
  EXPECT_THAT(getMessage(Kernel::compile(take(read(source)))),
              HasSubstr("calls 'absent'"));
}
