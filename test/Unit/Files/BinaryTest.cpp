//===- BinaryTest.cpp - gzip, NumPy's and SPLATT's formats ----------------===//

#include "FileTest.h"

#include <zlib.h>

using namespace spttn::runtime;
using namespace spttn::runtime::test;
using namespace std::string_literals;

template <typename T>
static std::string pack(std::initializer_list<T> numbers) {
  return {reinterpret_cast<const char *>(numbers.begin()),
          numbers.size() * sizeof(T)};
}

static std::string makeNpy(const std::string &type, const std::string &shape,
                           const char *isFortran = "False") {
  std::string header = "{'descr': '" + type +
                       "', 'fortran_order': " + isFortran +
                       ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header;
}

template <typename Index, typename Value>
static std::string makeSplatt(Index count, Index lastIndex) {
  return pack<int32_t>({0}) + pack<uint64_t>({sizeof(Index), sizeof(Value)}) +
         pack<Index>({2, 3, 9, count, 2, 0, 1, lastIndex}) +
         pack<Value>({1.5, -2});
}

namespace {
struct BinaryTest : FileTest {
  static std::string compress(const std::string &bytes) {
    gzFile file = gzopen("scratch.gz", "wb");
    gzwrite(file, bytes.data(), bytes.size());
    gzclose(file);
    return get("scratch.gz");
  }
};
} // namespace

TEST_F(BinaryTest, GzipIsToldByContent) {
  const char *expected = "2 x 2: 0,0=5 1,1=6";
  std::string whole = compress("1 1 5\n2 2 6\n");
  EXPECT_EQ(read(whole), expected);
  EXPECT_EQ(read(compress(whole)), expected);
  EXPECT_EQ(read(compress("1 1 5\n2 ") + compress("2 6\n") + "\0\0"s),
            expected);
  EXPECT_EQ(readPath(put("plain.tns.gz", "1 1 5\n2 2 6\n")), expected);
}

TEST_F(BinaryTest, DamagedGzipIsRefused) {
  std::string whole = compress("1 1 5\n2 2 6\n");
  for (size_t length = 2; length < whole.size(); ++length)
    EXPECT_THAT(read(whole.substr(0, length)), HasSubstr("truncated"))
        << length;
  EXPECT_THAT(read(whole + "3 3 7\n"), HasSubstr("damaged"));
  whole[whole.size() - 5] ^= 1;
  EXPECT_THAT(read(whole), HasSubstr("damaged: incorrect data check"));
}

TEST_F(BinaryTest, NpyTypesAndOrders) {
  EXPECT_EQ(read(makeNpy("<f8", "()") + pack({0.5})), "scalar dense: 0.5");
  EXPECT_EQ(read(makeNpy("<f4", "(0, 3)")), "0 x 3 dense:");
  EXPECT_EQ(read(makeNpy(">i2", "(2L,)") + "\xFF\xFE\x01\x02"),
            "2 dense: -2 258");
  EXPECT_EQ(
      read(makeNpy("<f2", "(3,)") + pack<uint16_t>({0xC100, 0x7C00, 0x200})),
      "3 dense: -2.5 inf 3.0517578125e-05");
  EXPECT_EQ(read(compress(makeNpy("|u1", "(2, 3)", "True") + "\1\2\3\4\5\xFF")),
            "2 x 3 dense: 1 3 5 2 4 255");
  EXPECT_EQ(notices, "");
  EXPECT_EQ(
      read(makeNpy("<i8", "(2,)") + pack<int64_t>({INT64_MIN, INT64_MAX})),
      "2 dense: -9.2233720368547758e+18 9.2233720368547758e+18");
  EXPECT_THAT(notices, HasSubstr("rounded"));
}

TEST_F(BinaryTest, BadNpyIsRefused) {
  std::string whole = makeNpy("<f8", "(2,)") + pack({1.0, 2.0});
  for (size_t length = 8; length < whole.size(); ++length)
    EXPECT_THAT(read(whole.substr(0, length)), HasSubstr("truncated"))
        << length;
  EXPECT_THAT(read(whole + whole), HasSubstr("more data follows"));
  EXPECT_THAT(read(makeNpy("<f8", "(99999999, 99999999)")),
              HasSubstr("truncated"));
  EXPECT_THAT(read(makeNpy("<f8", "(9999999999, 9999999999)")),
              HasSubstr("limit"));
  EXPECT_THAT(read(makeNpy("<f8", "(-1,)")), HasSubstr("header is damaged"));
  EXPECT_THAT(read(makeNpy("<c16", "(1,)")), HasSubstr("complex"));
  EXPECT_THAT(read(makeNpy("|O", "(1,)")), HasSubstr("type '|O'"));
}

TEST_F(BinaryTest, Splatt) {
  for (const std::string &bytes :
       {makeSplatt<uint32_t, float>(2, 4), makeSplatt<uint64_t, double>(2, 4),
        makeSplatt<uint32_t, double>(2, 4)}) {
    EXPECT_EQ(read(bytes), "3 x 9: 0,4=-2 2,1=1.5");
    EXPECT_EQ(read(compress(bytes)), "3 x 9: 0,4=-2 2,1=1.5");
    EXPECT_THAT(read(bytes + "x"), HasSubstr("more data follows"));
    for (size_t length = 8; length < bytes.size(); ++length)
      EXPECT_THAT(read(bytes.substr(0, length)), HasSubstr("truncated"));
  }
  EXPECT_THAT(read(compress(makeSplatt<uint64_t, double>(1ULL << 62, 4))),
              HasSubstr("truncated"));
  EXPECT_THAT(read(makeSplatt<uint32_t, float>(2, 9)),
              HasSubstr("entry 2: the index 9 of mode 2 is out of range"));
}
