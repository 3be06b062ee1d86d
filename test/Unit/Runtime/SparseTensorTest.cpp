//===- SparseTensorTest.cpp - Tests of sorting and statistics -------------===//

#include "Helpers.h"

#include <algorithm>
#include <numeric>

using namespace spttn::runtime;
using namespace spttn::runtime::test;
using testing::HasSubstr;

TEST(SparseTensor, SortsAndAddsDuplicatesInTheOrderGiven) {
  int64_t huge = int64_t{1} << 62;
  for (const Shape &shape :
       {Shape{50}, Shape{1, 1}, Shape{2, 30, 40}, Shape{3, huge},
        Shape{319686, 28153045, 1607191, 731}, Shape{huge, 2, huge, huge},
        Shape(kMaxOrder, 5)})
    for (size_t count : {0, 1, 3000})
      for (double skew : {1, 20}) {
        EntryList list = drawEntries(shape, count, skew);
        EXPECT_TRUE(holds(take(list.build()), list.sum()))
            << formatShape(shape) << ", " << count << " entries, skew " << skew;
      }
}

TEST(SparseTensor, InfersTheShapeAndKeepsZeros) {
  uint32_t rows[] = {4000000000, 1, 1};
  int32_t columns[] = {0, 2, 2};
  float values[] = {0, 3, -3};
  SparseTensor tensor = take(SparseTensor::fromCoordinates(
      {}, {rows, columns}, {values, ValueType::F32, {3}, {1}}));
  EXPECT_EQ(tensor.getShape(), (Shape{4000000001, 3}));
  EXPECT_EQ(tensor.getValueType(), ValueType::F32);
  EXPECT_TRUE(holds(tensor, {{{1, 2}, 0}, {{4000000000, 0}, 0}}));
}

TEST(SparseTensor, RefusesBadCoordinates) {
  auto refuse = [](const Shape &shape, const Shape &point) {
    return getMessage(EntryList{shape, point, {1}}.build());
  };
  EXPECT_EQ(refuse({2, 3}, {1, 3}),
            "entry 0 has coordinate 3 in mode 1, whose size is 3");
  EXPECT_THAT(refuse({2, 3}, {-1, 0}), HasSubstr("negative coordinate -1"));
  EXPECT_THAT(refuse({-2}, {0}), HasSubstr("negative size -2"));
  EXPECT_THAT(refuse({}, {}), HasSubstr("1 to 32 modes, not 0"));
  EXPECT_THAT(refuse(Shape(33, 1), Shape(33, 0)), HasSubstr("not 33"));
}

TEST(SparseTensor, Transposes) {
  SparseTensor tensor =
      take(EntryList{{2, 3, 4}, {0, 2, 3, 1, 0, 1}, {5, 7}}.build());
  SparseTensor transposed = take(tensor.transpose({2, 0, 1}));
  EXPECT_EQ(transposed.getShape(), (Shape{4, 2, 3}));
  EXPECT_TRUE(holds(transposed, {{{1, 1, 0}, 7}, {{3, 0, 2}, 5}}));
  EXPECT_THAT(getMessage(tensor.transpose({0, 0, 1})), HasSubstr("once"));
}

/// The number of nonzeros in each fiber, by the definition. The product of the
/// mode sizes must be small.
static std::vector<int> countByFiber(const SparseTensor &tensor,
                                     uint64_t modeMask) {
  int64_t count = tensor.getNumNonzeros(), fibers = 1;
  std::vector<int64_t> linear(count), coordinates(count);
  for (unsigned mode = 0; mode < tensor.getOrder(); ++mode) {
    if ((modeMask >> mode & 1) == 0)
      continue;
    int64_t size = tensor.getShape()[mode];
    tensor.copyCoordinates(mode, 0, count, coordinates.data());
    for (int64_t i = 0; i < count; ++i)
      linear[i] = linear[i] * size + coordinates[i];
    fibers *= size;
  }
  std::vector<int> sizes(fibers);
  for (int64_t fiber : linear)
    ++sizes[fiber];
  sizes.erase(std::remove(sizes.begin(), sizes.end(), 0), sizes.end());
  return sizes;
}

TEST(Statistics, AreExactForSmallTensors) {
  SparseTensor tensor = take(drawEntries({7, 30, 11, 40}, 2000, 2).build());
  for (uint64_t mask = 0; mask < 16; ++mask)
    EXPECT_EQ(tensor.countFibers(mask), countByFiber(tensor, mask).size());

  tensor =
      take(EntryList{{9, 9}, {0, 4, 1, 4, 2, 4, 3, 8}, {1, 1, 1, 1}}.build());
  EXPECT_EQ(tensor.getHotShare(1, 0), 0);
  EXPECT_EQ(tensor.getHotShare(1, 1), 0.75);
  EXPECT_EQ(tensor.getHotShare(0, 2), 0.5);
  EXPECT_EQ(tensor.getHotShare(1, 5), 1);
  EXPECT_EQ(take(EntryList{{9, 9}}.build()).countFibers(1), 0);
}

TEST(Statistics, AreCloseForLargeTensors) {
  for (double skew : {1, 4}) {
    SparseTensor tensor =
        take(drawEntries({300, 20, 2000, 150}, 400000, skew).build());
    for (uint64_t mask : {1, 2, 4, 5, 6, 9, 11, 12}) {
      double exact = countByFiber(tensor, mask).size();
      EXPECT_NEAR(tensor.countFibers(mask), exact, 0.04 * exact) << mask;
    }
    std::vector<int> slices = countByFiber(tensor, 4);
    std::sort(slices.rbegin(), slices.rend());
    double hot = std::accumulate(slices.begin(), slices.begin() + 100, 0.0);
    EXPECT_NEAR(tensor.getHotShare(2, 100), hot / tensor.getNumNonzeros(),
                0.02);
  }
}
