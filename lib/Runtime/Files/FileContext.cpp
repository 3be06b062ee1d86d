//===- FileContext.cpp - Messages about the file being read ---------------===//

#include "FileContext.h"

#include <algorithm>

using namespace spttn::runtime;
using namespace spttn::runtime::files;

std::string FileContext::spell(std::string option,
                               std::string_view value) const {
  if (options.syntax == OptionSyntax::Flag)
    return concat("--", option, ' ', value);
  if (options.syntax == OptionSyntax::Convert)
    return concat("it through `spttn convert --", option, ' ', value, '`');
  std::replace(option.begin(), option.end(), '-', '_');
  return concat(option, "=\"", value, '"');
}

std::string files::quote(std::string_view text) {
  constexpr size_t kMaxLength = 40;
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  std::string quoted = "'";
  for (unsigned char c : text.substr(0, kMaxLength)) {
    if (c >= ' ' && c <= '~')
      quoted += static_cast<char>(c);
    else
      quoted += {'\\', 'x', kHexDigits[c / 16], kHexDigits[c % 16]};
  }
  return quoted + (text.size() > kMaxLength ? "...'" : "'");
}

std::string files::countOf(int64_t count, const char *one, const char *many) {
  return concat(count, ' ', count == 1 ? one : many);
}

std::string files::toLower(std::string_view text) {
  std::string lower(text);
  for (char &c : lower)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return lower;
}

Extension::Extension(std::string_view name) {
  auto takeSuffix = [&] {
    size_t dot = name.rfind('.');
    std::string suffix = toLower(name.substr(dot + 1));
    name = name.substr(0, dot == std::string_view::npos ? 0 : dot);
    return suffix;
  };
  format = takeSuffix();
  isGzipped = format == "gz";
  if (isGzipped)
    format = takeSuffix();
}
