//===- LineReader.cpp - Numbered lines of text ----------------------------===//

#include "LineReader.h"

#include <algorithm>
#include <array>

using namespace spttn::runtime;
using namespace spttn::runtime::files;

static bool isLineEnd(char c) { return c == '\n' || c == '\r'; }

std::string_view files::takeLine(std::string_view &lines) {
  size_t length =
      std::find_if(lines.begin(), lines.end(), isLineEnd) - lines.begin();
  std::string_view line = lines.substr(0, length);
  lines.remove_prefix(length);
  lines.remove_prefix(startsWith(lines, "\r\n") ? 2 : !lines.empty());
  return line;
}

Expected<std::string_view> LineReader::peek(size_t minBytes) {
  while (wholeBytes < minBytes) {
    SPTTN_TRY_ASSIGN(std::string_view window, input.peek(minBytes));
    if (input.isExhausted()) {
      if (!window.empty() && !isLineEnd(window.back()))
        input.append('\n');
      wholeBytes = input.getWindow().size();
      break;
    }
    size_t windowBytes = window.size();
    // A CR may be the first half of a CRLF.
    if (window.back() == '\r')
      window.remove_suffix(1);
    wholeBytes =
        window.rend() - std::find_if(window.rbegin(), window.rend(), isLineEnd);
    if (wholeBytes != 0)
      break;
    if (windowBytes > kMaxLineBytes + 1)
      return context.errorAt(lineCount + countPassedLines() + 1,
                             "the line is longer than the limit of ",
                             kMaxLineBytes >> 20, " MiB");
    minBytes = std::min(2 * windowBytes, kMaxLineBytes + 2);
  }
  return input.getWindow().substr(0, wholeBytes);
}

Expected<std::optional<std::string_view>> LineReader::peekLine() {
  SPTTN_TRY_ASSIGN(std::string_view lines, peek());
  if (lines.empty())
    return std::nullopt;
  std::string_view line = takeLine(lines);
  peekedBytes = wholeBytes - lines.size();
  return line;
}

Expected<uint64_t> LineReader::findLineStart(uint64_t offset) {
  std::array<char, 4096> block;
  for (--offset;; offset += block.size() - 1) {
    SPTTN_TRY_ASSIGN(size_t count,
                     file->readAt(offset, block.data(), block.size()));
    for (size_t i = 0; i + 1 < count; ++i)
      if (block[i] == '\n' || (block[i] == '\r' && block[i + 1] != '\n'))
        return offset + i + 1;
    if (count < block.size())
      return offset + count;
  }
}

Status LineReader::selectPart(unsigned part, unsigned numParts) {
  uint64_t first = std::min(input.getOffset(), file->getSize());
  auto findBoundary = [&](unsigned index) -> Expected<uint64_t> {
    if (index == numParts)
      return file->getSize();
    uint64_t share = (file->getSize() - first) / numParts * index;
    return share == 0 ? first : findLineStart(first + share);
  };
  SPTTN_TRY_ASSIGN(uint64_t begin, findBoundary(part));
  SPTTN_TRY_ASSIGN(uint64_t end, findBoundary(part + 1));
  passedBegin = first;
  passedEnd = begin;
  file->selectRange(begin, std::max(begin, end));
  input.restart();
  wholeBytes = 0;
  return success();
}

int64_t LineReader::countPassedLines() const {
  std::array<char, 16384> block;
  int64_t numLines = 0;
  char previous = '\0';
  for (uint64_t offset = passedBegin; offset < passedEnd;
       offset += block.size()) {
    Expected<size_t> count =
        file->readAt(offset, block.data(),
                     std::min<uint64_t>(block.size(), passedEnd - offset));
    if (!count)
      break;
    for (char c : std::string_view(block.data(), *count)) {
      numLines += c == '\r' || (c == '\n' && previous != '\r');
      previous = c;
    }
  }
  return numLines;
}
