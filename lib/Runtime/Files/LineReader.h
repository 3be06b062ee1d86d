//===- LineReader.h - Numbered lines of text --------------------*- C++ -*-===//

#ifndef SPTTN_LIB_RUNTIME_FILES_LINEREADER_H
#define SPTTN_LIB_RUNTIME_FILES_LINEREADER_H

#include "Input.h"

namespace spttn::runtime::files {

constexpr size_t kMaxLineBytes = 32 << 20;

/// Removes the first line from `lines`, and returns it without its line end:
/// LF, CRLF or CR.
std::string_view takeLine(std::string_view &lines);

class LineReader {
public:
  /// `file` is null unless `input` gives its bytes as they are, and it can
  /// seek.
  LineReader(Input input, InputFile *file, const FileContext &context)
      : input(std::move(input)), file(file), context(context) {}

  /// The next lines, each with its line end; none at the end of the file. They
  /// come from a window of `minBytes` or more, and stay valid until the next
  /// peek.
  Expected<std::string_view> peek(size_t minBytes = 1);
  void consume(size_t numBytes, int64_t numLines) {
    input.consume(numBytes);
    lineCount += numLines;
    wholeBytes -= numBytes;
  }

  /// The next line alone; none at the end of the file.
  Expected<std::optional<std::string_view>> peekLine();
  /// Consumes the line that peekLine gave.
  void consumeLine() { consume(peekedBytes, 1); }

  /// The lines consumed. Those that selectPart passed over do not count.
  int64_t getLineCount() const { return lineCount; }

  bool isSplittable() const { return file != nullptr; }
  /// Keeps to one of `numParts` shares of the remaining lines.
  Status selectPart(unsigned part, unsigned numParts);

  /// An error in the line that was consumed last.
  template <typename... Parts>
  Error error(const Parts &...parts) const {
    return context.errorAt(lineCount + countPassedLines(), parts...);
  }

private:
  /// The first offset from `offset` on that follows a line end.
  Expected<uint64_t> findLineStart(uint64_t offset);
  /// Reads them, which is why only an error asks.
  int64_t countPassedLines() const;

  Input input;
  InputFile *file;
  const FileContext &context;
  int64_t lineCount = 0;
  /// The length of the window's prefix that is known to be whole lines.
  size_t wholeBytes = 0;
  size_t peekedBytes = 0;
  uint64_t passedBegin = 0, passedEnd = 0;
};

} // namespace spttn::runtime::files

#endif // SPTTN_LIB_RUNTIME_FILES_LINEREADER_H
