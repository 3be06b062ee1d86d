//===- PlainRows.cpp - The fast path for rows of sparse entries -----------===//

#include "PlainRows.h"
#include "Fields.h"

#include <cmath>
#include <cstring>
#include <fast_float/fast_float.h>

using namespace spttn::runtime;
using namespace spttn::runtime::files;

/// Parses 1 to 18 digits, the first eight of them at once: the lengths of
/// indices vary at random, so a branch on each digit would often be
/// mispredicted. Returns their end, or null.
static inline const char *parseDigits(const char *text, int64_t &number) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  if (kHostIsBigEndian)
    word = __builtin_bswap64(word);
  word ^= '0' * kOnes;
  // A byte's top bit is set if it is above 9. A carry can spoil only the bytes
  // after the first such.
  uint64_t nonDigits = (word | (word + 0x76 * kOnes)) & (0x80 * kOnes);
  unsigned length = nonDigits ? __builtin_ctzll(nonDigits) / 8 : 8;
  if (length == 0)
    return nullptr;
  // Adds up neighbours: digits to pairs, pairs to fours, fours to eight.
  word <<= 64 - 8 * length;
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
  word = (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
  if (nonDigits == 0)
    for (; length < 18 && isDigit(text[length]); ++length)
      word = word * 10 + (text[length] - '0');
  number = static_cast<int64_t>(word);
  return text + length;
}

static inline const char *skipBlanks(const char *text) {
  while (isBlank(*text))
    ++text;
  return text;
}

/// Returns the start of the next field, or null if no separator stands here.
static inline const char *skipSeparator(const char *text, char separator) {
  if (*text != separator && !(separator == ' ' && *text == '\t'))
    return nullptr;
  return skipBlanks(text + 1);
}

size_t files::parsePlainEntries(std::string_view &lines, int64_t firstLine,
                                char separator, char decimalMark,
                                bool hasValues, size_t maxEntries,
                                EntryBatch &batch, IndexLog &log) {
  unsigned order = batch.indices.size();
  std::array<int64_t *, kMaxOrder> indices;
  for (unsigned mode = 0; mode < order; ++mode)
    indices[mode] = batch.indices[mode].data() + batch.size;
  double *values = batch.values.data() + batch.size;
  const char *start = lines.data(), *end = start + lines.size();
  const fast_float::parse_options format(fast_float::general, decimalMark);

  auto parseLine = [&](size_t entry) -> const char * {
    const char *text = skipBlanks(start);
    for (unsigned mode = 0; mode < order; ++mode) {
      text = parseDigits(text, indices[mode][entry]);
      if (text && (hasValues || mode + 1 < order))
        text = skipSeparator(text, separator);
      if (!text)
        return nullptr;
    }
    values[entry] = 1;
    if (hasValues) {
      auto result =
          fast_float::from_chars_advanced(text, end, values[entry], format);
      if (result.ec != std::errc() || !std::isfinite(values[entry]))
        return nullptr;
      text = result.ptr;
    }
    if (*text != '\n') {
      text = skipBlanks(text);
      text += *text == '\r';
      if (text == end || *text != '\n')
        return nullptr;
    }
    for (unsigned mode = 0; mode < order; ++mode)
      if (!log.note(mode, indices[mode][entry],
                    firstLine + static_cast<int64_t>(entry)))
        return nullptr;
    return text + 1;
  };

  size_t count = 0;
  for (; count < maxEntries && start != end; ++count) {
    const char *next = parseLine(count);
    if (!next)
      break;
    start = next;
  }
  lines.remove_prefix(start - lines.data());
  batch.size += count;
  return count;
}
