//===- KernelRunnerTest.cpp - Tests of signatures and kernel calls --------===//

#include "spttn/Runtime/KernelRunner.h"
#include "Helpers.h"

#include <dlfcn.h>
#include <thread>

using namespace spttn::runtime;
using namespace spttn::runtime::test;
using testing::ElementsAre;
using testing::HasSubstr;

/// Stands in for generated code: `ij,j->ij` or `ij,j->i` over format d1,c0. It
/// stages the vector in its workspace, after clearing the output.
template <bool SparseResult>
static int64_t scaleColumns(const KernelArray *arrays) {
  int64_t columns = arrays[0].shape[1];
  if (arrays[8].shape[0] < 8 * columns)
    return 8 * columns;
  auto *values = static_cast<double *>(arrays[1].data);
  auto *positions = static_cast<uint32_t *>(arrays[4].data);
  auto *rows = static_cast<uint32_t *>(arrays[5].data);
  auto *out = static_cast<double *>(arrays[7].data);
  auto *staged = static_cast<double *>(arrays[8].data);
  std::fill_n(out, arrays[7].shape[0], 0);
  std::copy_n(static_cast<double *>(arrays[6].data), columns, staged);
  for (int64_t j = 0; j < columns; ++j)
    for (uint32_t p = positions[j]; p < positions[j + 1]; ++p)
      out[SparseResult ? p : rows[p]] += values[p] * staged[j];
  return 8 * columns;
}

static KernelRunner makeRunner(const std::string &rest, KernelEntry entry) {
  return {
      take(KernelSignature::parse("spttn-kernel-1 " + rest + " format=d1,c0")),
      entry};
}

static DenseView getVector(std::vector<double> &elements) {
  return DenseView::getContiguous(elements.data(), ValueType::F64,
                                  {static_cast<int64_t>(elements.size())});
}

namespace {
struct KernelRunnerTest : testing::Test {
  SparseTensor matrix =
      take(EntryList{{2, 2}, {0, 0, 0, 1, 1, 0}, {1, 2, 3}}.build());
  std::vector<double> x{10, 100};
  KernelRunner product = makeRunner("ij,j->i", scaleColumns<false>);
};
} // namespace

TEST_F(KernelRunnerTest, GivesADenseResult) {
  Tensor result = take(product.run({matrix, getVector(x)}));
  const double *y = std::get<DenseTensor>(result).data<double>();
  EXPECT_THAT(std::vector(y, y + 2), ElementsAre(210, 30));
  EXPECT_EQ(product.getWorkspaceBytes(), 16U);
}

TEST_F(KernelRunnerTest, TakesStridedAndOverlappingArrays) {
  std::vector<double> y{-1, -1, -1};
  ASSERT_TRUE(
      product.runInto({matrix, DenseView{&x[1], ValueType::F64, {2}, {-1}}},
                      {y.data(), ValueType::F64, {2}, {2}}));
  EXPECT_THAT(y, ElementsAre(120, -1, 300));
  ASSERT_TRUE(product.runInto({matrix, getVector(x)}, getVector(x)));
  EXPECT_THAT(x, ElementsAre(210, 30));
}

TEST_F(KernelRunnerTest, PutsASparseResultInLexicographicOrder) {
  KernelRunner same = makeRunner("ij,j->ij sparse-result", scaleColumns<true>);
  EXPECT_TRUE(
      holds(std::get<SparseTensor>(take(same.run({matrix, getVector(x)}))),
            {{{0, 0}, 10}, {{0, 1}, 200}, {{1, 0}, 30}}));
  std::vector<double> y(3);
  ASSERT_TRUE(
      same.runInto({matrix, getVector(x)}, {&y[2], ValueType::F64, {3}, {-1}}));
  EXPECT_THAT(y, ElementsAre(30, 200, 10));
}

TEST_F(KernelRunnerTest, NamesWhatIsWrong) {
  std::vector<double> longer(3);
  EXPECT_EQ(
      getMessage(product.run({matrix, getVector(longer)})),
      "index 'j' has size 2 in operand 1 ('ij') but 3 in operand 2 ('j')");
  EXPECT_THAT(getMessage(product.run({matrix})), HasSubstr("2 operands"));
  EXPECT_THAT(getMessage(product.run({getVector(x), matrix})),
              HasSubstr("operand 1 ('ij') is dense"));
  EXPECT_THAT(getMessage(product.run(
                  {matrix, DenseView{x.data(), ValueType::F32, {2}, {1}}})),
              HasSubstr("is f32, but the kernel was compiled for f64"));
  EXPECT_THAT(getMessage(product.run(
                  {matrix, DenseView{x.data(), ValueType::F64, {}, {}}})),
              HasSubstr("must have order 1"));
  EXPECT_THAT(
      getMessage(product.runInto({matrix, getVector(x)}, getVector(longer))),
      HasSubstr("'out' has shape 3, but the result has shape 2"));
  EXPECT_THAT(
      getMessage(product.runInto({matrix, getVector(x)},
                                 {longer.data(), ValueType::F64, {2}, {0}})),
      HasSubstr("broadcast"));
  EXPECT_THAT(getMessage(makeRunner("ij,j->i size=j:5", scaleColumns<false>)
                             .run({matrix, getVector(x)})),
              HasSubstr("compiled for size 5"));
  KernelRunner greedy = makeRunner(
      "ij,j->i", [](const KernelArray *) { return int64_t{1} << 50; });
  EXPECT_THAT(getMessage(greedy.run({matrix, getVector(x)})),
              HasSubstr("workspace needs 1125899906842624 bytes"));
}

TEST_F(KernelRunnerTest, AlignsTheOperandsThatAskForIt) {
  KernelRunner runner =
      makeRunner("ij,j->i align=1", [](const KernelArray *arrays) {
        EXPECT_EQ(reinterpret_cast<uintptr_t>(arrays[6].data) % kAlignment, 0U);
        return scaleColumns<false>(arrays);
      });
  alignas(kAlignment) double padded[] = {0, 10, 100};
  ASSERT_TRUE(runner.runInto(
      {matrix, DenseView{padded + 1, ValueType::F64, {2}, {1}}}, getVector(x)));
  EXPECT_THAT(x, ElementsAre(210, 30));
}

TEST_F(KernelRunnerTest, ServesSeveralThreads) {
  auto repeat = [&](double scale) {
    std::vector<double> in{scale, scale}, y(2);
    for (int i = 0; i < 2000; ++i) {
      ASSERT_TRUE(product.runInto({matrix, getVector(in)}, getVector(y)));
      ASSERT_EQ(y[0], 3 * scale);
    }
  };
  std::thread other(repeat, 1);
  repeat(2);
  other.join();
}

TEST_F(KernelRunnerTest, HoldsOpenBLASAtOneThread) {
  static void *library = dlopen("libopenblas.so.0", RTLD_LAZY);
  ASSERT_NE(library, nullptr);
  static auto query = [](const char *name) {
    return reinterpret_cast<int (*)()>(dlsym(library, name))();
  };
  if (query("openblas_get_parallel") != 1)
    GTEST_SKIP() << "this OpenBLAS has no threads of its own";
  reinterpret_cast<void (*)(int)>(dlsym(library, "openblas_set_num_threads"))(
      3);
  KernelRunner runner = makeRunner("ij,j->i blas", [](const KernelArray *) {
    EXPECT_EQ(query("openblas_get_num_threads"), 1);
    return int64_t{0};
  });
  EXPECT_TRUE(runner.run({matrix, getVector(x)}));
  EXPECT_EQ(query("openblas_get_num_threads"), 3);
}

TEST(KernelSignature, RoundTripsAndRefusesWhatIsIllegal) {
  const char *text = "spttn-kernel-1 ir,ij,,jr->ij f32 sparse=1 "
                     "format=d1,c0/p32/c64 threads=0 size=r:16 align=0 align=3 "
                     "sparse-result blas";
  EXPECT_EQ(take(KernelSignature::parse(text)).toString(), text);
  EXPECT_THAT(getMessage(KernelSignature::parse("spttn-kernel-2 i->i")),
              HasSubstr("version"));
  for (const char *bad :
       {"", "i->i", "i->j format=c0", "ij->i format=c0", "i->i format=c0 what",
        "i->i format=c0 sparse=1", "i-> format=c0 sparse-result",
        "i->i format=c0 size=k:1", "i->i format=c0 align=0"})
    EXPECT_FALSE(KernelSignature::parse(concat("spttn-kernel-1 ", bad))) << bad;
}
