//===- DenseTensorTest.cpp - Tests of arrays and dense tensors ------------===//

#include "Helpers.h"

#include <numeric>

using namespace spttn::runtime;
using namespace spttn::runtime::test;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Array, KeepsContentsAndAlignmentAcrossSizes) {
  auto array = take(Array<int>::allocate(100, "an array"));
  std::iota(array.begin(), array.end(), 0);
  for (size_t size : {1000, 1 << 20, 3 << 20, 1 << 19, 100}) {
    ASSERT_TRUE(array.resize(size, "an array"));
    EXPECT_EQ(array.size(), size);
    EXPECT_EQ(reinterpret_cast<uintptr_t>(array.data()) % kAlignment, 0U);
    EXPECT_EQ(array[99], 99);
    array[size - 1] = 99;
  }
}

TEST(Array, RefusesTooMuchWithTheBytes) {
  auto array = Array<double>::allocate(uint64_t{1} << 62, "the buffer");
  EXPECT_THAT(getMessage(array),
              HasSubstr("the buffer needs 36893488147419103232 bytes"));
  EXPECT_EQ(array.getError().kind, ErrorKind::OutOfMemory);
}

TEST(DenseTensor, RefusesShapesWhoseProductWraps) {
  int64_t size = int64_t{1} << 32;
  EXPECT_THAT(getMessage(DenseTensor::allocate(ValueType::F32, {size, size})),
              HasSubstr("73786976294838206464 bytes"));
  EXPECT_THAT(getMessage(DenseTensor::allocate(ValueType::F32, {-1, -1})),
              HasSubstr("negative size"));
  EXPECT_TRUE(DenseTensor::allocate(ValueType::F32, {size, size, 0}));
}

TEST(DenseTensor, CopiesReversedAndTransposedViews) {
  double elements[] = {1, 2, 3, 4, 5, 6};
  DenseView view{elements + 2, ValueType::F64, {3, 2}, {-1, 3}};
  DenseTensor copy = take(DenseTensor::copyOf(view, ValueType::F32));
  EXPECT_THAT(std::vector(copy.data<float>(), copy.data<float>() + 6),
              ElementsAre(3, 6, 2, 5, 1, 4));
  EXPECT_TRUE(view.overlaps({elements, ValueType::F64, {}, {}}));
  EXPECT_FALSE(view.overlaps({elements + 6, ValueType::F64, {}, {}}));
}

TEST(DenseTensor, RandomElementsDependOnSeedAndPosition) {
  DenseTensor a = take(DenseTensor::random(ValueType::F64, {100, 100}, 1));
  DenseTensor b = take(DenseTensor::random(ValueType::F32, {10}, 1));
  EXPECT_EQ(a.data<double>()[7], b.data<float>()[7]);
  EXPECT_NE(a.data<double>()[7], getRandomElement(2, 7));
  EXPECT_NEAR(std::accumulate(a.data<double>(), a.data<double>() + 10000, 0.0),
              5000, 100);
}
