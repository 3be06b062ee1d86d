//===- FileTest.h - A fixture with a scratch folder -------------*- C++ -*-===//

#ifndef SPTTN_TEST_UNIT_FILES_FILETEST_H
#define SPTTN_TEST_UNIT_FILES_FILETEST_H

#include "../Runtime/Helpers.h"
#include "spttn/Runtime/Files.h"

#include <filesystem>
#include <fstream>

namespace spttn::runtime::test {

using ::testing::HasSubstr;
using Settings = std::vector<std::pair<std::string, std::string>>;

/// As in "2 x 3: 0,1=1.5 1,2=-2" if sparse, and "2 x 1 dense: 1.5 -2".
inline std::string render(const Tensor &tensor) {
  std::ostringstream text;
  text.precision(17);
  if (const auto *sparse = std::get_if<SparseTensor>(&tensor)) {
    text << formatShape(sparse->getShape()) << ':';
    for (const auto &[point, value] : listNonzeros(*sparse)) {
      for (size_t mode = 0; mode < point.size(); ++mode)
        text << (mode == 0 ? ' ' : ',') << point[mode];
      text << '=' << value;
    }
    return text.str();
  }
  DenseTensor dense = take(DenseTensor::copyOf(
      std::get<DenseTensor>(tensor).getView(), ValueType::F64));
  text << formatShape(dense.getShape()) << " dense:";
  for (int64_t i = 0; i < dense.getNumElements(); ++i)
    text << ' ' << dense.data<double>()[i];
  return text.str();
}

/// Runs each test in an empty working directory, so messages have short names.
class FileTest : public ::testing::Test {
protected:
  void SetUp() override {
    folder = ::testing::TempDir() + "spttn-XXXXXX";
    ASSERT_NE(mkdtemp(folder.data()), nullptr);
    std::filesystem::current_path(folder);
  }
  void TearDown() override {
    std::filesystem::current_path(start);
    std::filesystem::remove_all(folder);
  }

  static std::string put(const std::string &name, const std::string &bytes) {
    std::ofstream(name, std::ios::binary) << bytes;
    return name;
  }
  static std::string get(const std::string &name) {
    return concat(std::ifstream(name, std::ios::binary).rdbuf());
  }

  /// Options that gather `notices`, which start afresh.
  ReadOptions getOptions(const Settings &settings = {}) {
    notices.clear();
    ReadOptions options;
    for (const auto &[name, value] : settings)
      EXPECT_EQ(getMessage(options.set(name, value)), "success");
    options.onNotice = [this](Severity severity, const std::string &message) {
      notices +=
          (severity == Severity::Note ? "note: " : "warning: ") + message;
    };
    return options;
  }

  /// The rendered tensor, or the error's message.
  std::string readPath(const std::string &path, const Settings &settings = {}) {
    Expected<FileTensor> file = readTensor(path, getOptions(settings));
    return file ? render(file->tensor) : file.getError().message;
  }
  std::string read(const std::string &bytes, const Settings &settings = {}) {
    return readPath(put("t.tns", bytes), settings);
  }
  std::string readCSV(const std::string &bytes, const Settings &settings = {}) {
    return readPath(put("t.csv", bytes), settings);
  }

  std::string notices;

private:
  std::filesystem::path start = std::filesystem::current_path();
  std::string folder;
};

} // namespace spttn::runtime::test

#endif // SPTTN_TEST_UNIT_FILES_FILETEST_H
