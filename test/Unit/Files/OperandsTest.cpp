//===- OperandsTest.cpp - Reading a contraction's files -------------------===//

#include "FileTest.h"

using namespace spttn::runtime;
using namespace spttn::runtime::test;

namespace {
struct OperandsTest : FileTest {
  std::string readAll(const std::vector<std::string> &subscripts,
                      const std::vector<std::string> &paths,
                      const Settings &settings = {}) {
    Expected<OperandFiles> files =
        readOperands(subscripts, paths, getOptions(settings));
    if (!files)
      return getMessage(files);
    std::string text;
    for (const std::optional<FileTensor> &file : files->operands)
      text += "[" + (file ? render(file->tensor) : "") + "]";
    return text;
  }
};
} // namespace

TEST_F(OperandsTest, ATallerFactorExtendsOnlyAnInferredShape) {
  put("B.csv", "1,2\n3,4\n5,6\n");
  EXPECT_EQ(readAll({"jr", "ij", "ir"}, {"B.csv", put("T.tns", "1 2 7\n"), ""}),
            "[3 x 2 dense: 1 2 3 4 5 6][1 x 3: 0,1=7][]");
  EXPECT_THAT(notices, HasSubstr("index 'j' is extended from 2 to 3"));
  EXPECT_THAT(readAll({"ij", "jr"}, {"T.tns", "B.csv"}, {{"shape", "1,2"}}),
              HasSubstr("[1 x 2: "));
  EXPECT_THAT(readAll({"ij", "jr"}, {put("T.tns", "2\n1 2\n1 2 7\n"), "B.csv"}),
              HasSubstr("[1 x 2: "));
  EXPECT_THAT(readAll({"ij", "jr"}, {put("T.tns", "1 4 7\n"), "B.csv"}),
              HasSubstr("[1 x 4: "));
  EXPECT_EQ(notices, "");
}

TEST_F(OperandsTest, TablesAreFittedToTheirSubscripts) {
  put("T.csv", "2,2,7\n");
  put("row.csv", "1.5,2\n");
  put("column.mat", "1\n2\n");
  EXPECT_EQ(readAll({"i", "ij", "jr", "j", ""},
                    {"row.csv", "T.csv", "column.mat", "column.mat",
                     put("scalar.txt", "3")}),
            "[2 dense: 1.5 2][2 x 2: 1,1=7][2 x 1 dense: 1 2][2 dense: 1 2]"
            "[scalar dense: 3]");
}

TEST_F(OperandsTest, ExactlyOneFileIsSparse) {
  put("T.tns", "1 1 1\n");
  put("B.mat", "0.5 0.5\n");
  EXPECT_THAT(
      readAll({"ij", "jk"}, {"T.tns", "T.tns"}),
      HasSubstr("T.tns: the file holds a sparse tensor, where a dense"));
  EXPECT_THAT(
      readAll({"ij", "jk"}, {"B.mat", "B.mat"}),
      HasSubstr("B.mat:1: the file holds a dense table, where a sparse"));
  EXPECT_THAT(
      readAll({"ij", "jk"}, {put("a.csv", "1,1,1"), put("b.csv", "1,2,3")}),
      HasSubstr("either a.csv or b.csv"));
  EXPECT_EQ(readAll({"ij", "jk"}, {"T.tns"}),
            "the expression has 2 operands, but got 1");
}
