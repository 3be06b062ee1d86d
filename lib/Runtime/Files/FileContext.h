//===- FileContext.h - Messages about the file being read -------*- C++ -*-===//

#ifndef SPTTN_LIB_RUNTIME_FILES_FILECONTEXT_H
#define SPTTN_LIB_RUNTIME_FILES_FILECONTEXT_H

#include "spttn/Runtime/Files/ReadOptions.h"

namespace spttn::runtime::files {

/// A file's name and options, and so all that a message about it needs.
struct FileContext {
  std::string name;
  ReadOptions options;

  template <typename... Parts>
  Error error(const Parts &...parts) const {
    return invalidArgument(name, ": ", parts...);
  }
  template <typename... Parts>
  Error errorAt(int64_t line, const Parts &...parts) const {
    return invalidArgument(name, ':', line, ": ", parts...);
  }
  template <typename... Parts>
  void notice(Severity severity, const Parts &...parts) const {
    if (options.onNotice)
      options.onNotice(severity, concat(name, ": ", parts...));
  }

  /// An option as this user would type it.
  std::string spell(std::string option, std::string_view value) const;
};

/// Quotes a file's text for a message: shortened, and with all but printable
/// ASCII escaped, since its encoding is unknown.
std::string quote(std::string_view text);

/// As in "1 entry" and "2 entries".
std::string countOf(int64_t count, const char *one, const char *many);

inline bool startsWith(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

std::string toLower(std::string_view text);

/// What a name such as "a.TNS.gz", "tns.gz" or "tns" says of a format.
struct Extension {
  explicit Extension(std::string_view name);

  /// In lower case.
  std::string format;
  bool isGzipped = false;
};

} // namespace spttn::runtime::files

#endif // SPTTN_LIB_RUNTIME_FILES_FILECONTEXT_H
