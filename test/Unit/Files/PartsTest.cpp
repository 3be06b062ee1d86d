//===- PartsTest.cpp - Reading a file in shares and batches ---------------===//

#include "FileTest.h"
#include "spttn/Runtime/Files/TensorReader.h"

using namespace spttn::runtime;
using namespace spttn::runtime::test;

using PartsTest = FileTest;

/// Reads as `numParts` processes would.
static Expected<SparseTensor> readInParts(const std::string &path,
                                          unsigned numParts) {
  EntryList list;
  std::vector<PartSummary> summaries;
  for (unsigned part = 0; part < numParts; ++part) {
    SPTTN_TRY_ASSIGN(TensorReader reader, TensorReader::open(path));
    SPTTN_TRY(reader.selectPart(part, numParts));
    EntryBatch batch = take(EntryBatch::allocate(reader.getOrder(), 3));
    do {
      SPTTN_TRY(reader.readEntries(batch));
      for (size_t i = 0; i < batch.size; ++i)
        list.add({batch.indices[0][i], batch.indices[1][i]}, batch.values[i]);
    } while (batch.size != 0);
    summaries.push_back(reader.getSummary());
  }
  SPTTN_TRY_ASSIGN(SparseExtent extent,
                   take(TensorReader::open(path)).settle(summaries));
  for (size_t i = 0; i < list.points.size(); ++i)
    list.points[i] -= extent.indexBase[i % 2];
  list.shape = extent.shape;
  return list.build();
}

TEST_F(PartsTest, EverySplitGivesTheWholeFilesResultOrError) {
  for (const char *text : {
           "1 2 1.5\n# comment\n\n30 4 2\n5 60 3\n1 2 4",
           "i,j,x\r\n1,2,1.5\r\n\r\n3,4,2\r\n0,0,3\r\n",
           "1 2 1.5\r3 4 2\r5 6 3\r",
           ("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n"
            "2 1 1\n3 3 2\n3 1 3\n"),
           "2 0\n4 4\n",
           "1 2 1\r\n\r\n3 4 2\r5 6 3\n# comment\n7 x 4\n8 8 8\n",
           "2\n3 3\n1 1 1\n\n2 2 2\n3 1 3\n1 0 4\n",
           "2 4\n3 3\n1 1 1\n2 2 2\n3 3 3\n",
       }) {
    std::string whole = read(text);
    for (unsigned numParts = 1; numParts < 50; ++numParts) {
      Expected<SparseTensor> tensor = readInParts("t.tns", numParts);
      ASSERT_EQ(tensor ? render(*tensor) : getMessage(tensor), whole)
          << numParts;
    }
  }
}

TEST_F(PartsTest, LinesAreCountedAcrossBuffers) {
  // Seven bytes a line put a CRLF across the end of some buffer.
  std::string text;
  for (int i = 0; i < 140000; ++i)
    text += "1 1 1\r\n";
  EXPECT_THAT(read(text + "1 1\r\n"), HasSubstr("t.tns:140001: "));
  EXPECT_THAT(getMessage(readInParts("t.tns", 3)), HasSubstr("t.tns:140001: "));
}

TEST_F(PartsTest, ACompressedFileCannotBeSplit) {
  ASSERT_TRUE(writeTensor("t.tns.gz", take(drawEntries({9, 9}, 20).build())));
  EXPECT_FALSE(take(TensorReader::open("t.tns.gz")).isSplittable());
}

TEST_F(PartsTest, ProgressIsReportedAndCanStopARead) {
  put("t.tns", "1 1 1\n" + std::string(3 << 20, '#'));
  std::vector<Progress> reports;
  ReadOptions options;
  options.onProgress = [&](const Progress &progress) {
    reports.push_back(progress);
    return false;
  };
  Expected<FileTensor> file = readTensor("t.tns", options);
  ASSERT_FALSE(file);
  EXPECT_EQ(file.getError().kind, ErrorKind::Interrupted);
  ASSERT_EQ(reports.size(), 2U);
  EXPECT_EQ(reports[0].bytesTotal, (3U << 20) + 6);
  EXPECT_TRUE(reports[1].finished);
  EXPECT_LT(reports[1].bytesDone, 2U << 20);
}
