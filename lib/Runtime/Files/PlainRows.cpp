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

/// Parses a finite value. Returns its end, or null.
static inline const char *parseValue(const char *text, const char *end,
                                     char decimalMark, double &value) {
  // Most published tensors hold counts.
  int64_t count = 0;
  if (const char *next = parseDigits(text, count); next && *next == '\n') {
    value = static_cast<double>(count);
    return next;
  }
  auto result = fast_float::from_chars_advanced(
      text, end, value,
      fast_float::parse_options(fast_float::general, decimalMark));
  return result.ec == std::errc() && std::isfinite(value) ? result.ptr
                                                          : nullptr;
}

/// With a constant for `order`, the loops over the modes are unrolled.
template <typename Order>
static size_t parseLines(Order order, std::string_view &lines,
                         int64_t firstLine, char separator, char decimalMark,
                         bool hasValues, size_t maxEntries, EntryBatch &batch,
                         IndexLog &log) {
  std::array<int64_t *, kMaxOrder> indices;
  for (unsigned mode = 0; mode < order; ++mode)
    indices[mode] = batch.indices[mode].data() + batch.size;
  double *values = batch.values.data() + batch.size;
  const char *start = lines.data(), *end = start + lines.size();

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
    if (hasValues)
      text = parseValue(text, end, decimalMark, values[entry]);
    if (!text)
      return nullptr;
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

size_t files::parsePlainEntries(std::string_view &lines, int64_t firstLine,
                                char separator, char decimalMark,
                                bool hasValues, size_t maxEntries,
                                EntryBatch &batch, IndexLog &log) {
  auto parse = [&](auto order) {
    return parseLines(order, lines, firstLine, separator, decimalMark,
                      hasValues, maxEntries, batch, log);
  };
  switch (unsigned order = batch.indices.size()) {
  case 2:
    return parse(std::integral_constant<unsigned, 2>());
  case 3:
    return parse(std::integral_constant<unsigned, 3>());
  case 4:
    return parse(std::integral_constant<unsigned, 4>());
  default:
    return parse(order);
  }
}
