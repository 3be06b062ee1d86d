//===- PlainRows.h - The fast path for rows of sparse entries ---*- C++ -*-===//

#ifndef SPTTN_LIB_RUNTIME_FILES_PLAINROWS_H
#define SPTTN_LIB_RUNTIME_FILES_PLAINROWS_H

#include "Decoder.h"

namespace spttn::runtime::files {

/// Appends to `batch` the leading lines of `lines` that are plain entries:
/// whole numbers and a finite value, parted by `separator` (a space stands for
/// blanks), and removes them from `lines`. Stops, with no error, at the first
/// line that is anything else, or after `maxEntries`. Returns how many it took.
///
/// `lines` are whole, with Input::kPadding bytes after them, and `firstLine` is
/// the number that `log` is to give the first.
size_t parsePlainEntries(std::string_view &lines, int64_t firstLine,
                         char separator, char decimalMark, bool hasValues,
                         size_t maxEntries, EntryBatch &batch, IndexLog &log);

} // namespace spttn::runtime::files

#endif // SPTTN_LIB_RUNTIME_FILES_PLAINROWS_H
