//===- ExpressionFuzzer.cpp - Fuzzes expressions and paths ----------------===//

// An input is "EXPRESSION;PATH". Whatever is accepted must print as text that
// parses to the same thing.

#include "spttn/Planner/Path.h"

#include <cstdlib>

using namespace spttn::planner;

template <typename T>
static std::optional<T> getIfValid(llvm::Expected<T> expected) {
  if (expected)
    return std::move(*expected);
  llvm::consumeError(expected.takeError());
  return std::nullopt;
}

template <typename Parse>
static auto parseAndCheck(llvm::StringRef text, Parse parse) {
  auto parsed = getIfValid(parse(text));
  if (parsed) {
    auto again = getIfValid(parse(parsed->str()));
    if (!again || again->str() != parsed->str())
      std::abort();
  }
  return parsed;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  auto [expressionText, pathText] =
      llvm::StringRef(reinterpret_cast<const char *>(data), size).split(';');
  std::optional<Expression> expression =
      parseAndCheck(expressionText, Expression::parse);
  if (!expression)
    return 0;
  for (bool sparseResult : {false, true}) {
    std::optional<Network> network = getIfValid(Network::create(
        *expression, size % expression->operands.size(), sparseResult));
    if (network)
      parseAndCheck(pathText, [&](llvm::StringRef text) {
        return Path::parse(*network, text);
      });
  }
  return 0;
}
