//===- Error.h - Errors as return values ------------------------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_ERROR_H
#define SPTTN_RUNTIME_ERROR_H

#include <cstdint>
#include <sstream>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>

namespace spttn::runtime {

/// What went wrong, as far as a front end needs to tell: Python picks the
/// exception's class by it.
enum class ErrorKind : uint8_t {
  InvalidArgument,
  WrongType,
  IO,
  OutOfMemory,
  Interrupted,
};

/// A failure. The message is for users: it names the cause, starts in lower
/// case and has no final stop.
struct Error {
  ErrorKind kind;
  std::string message;
};

/// Streams `parts` into one string.
template <typename... Parts>
std::string concat(const Parts &...parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

template <typename... Parts>
Error invalidArgument(const Parts &...parts) {
  return {ErrorKind::InvalidArgument, concat(parts...)};
}
template <typename... Parts>
Error wrongType(const Parts &...parts) {
  return {ErrorKind::WrongType, concat(parts...)};
}
template <typename... Parts>
Error ioError(const Parts &...parts) {
  return {ErrorKind::IO, concat(parts...)};
}
template <typename... Parts>
Error outOfMemory(const Parts &...parts) {
  return {ErrorKind::OutOfMemory, concat(parts...)};
}

/// Success or an Error. Converts to true on success.
class [[nodiscard]] Status {
public:
  Status() = default;
  Status(Error error) : failed(true), error(std::move(error)) {}

  explicit operator bool() const { return !failed; }
  const Error &getError() const { return error; }

private:
  bool failed = false;
  Error error{};
};

inline Status success() { return {}; }

/// A `T` or an Error. Converts to true if it holds a `T`.
template <typename T>
class [[nodiscard]] Expected {
public:
  template <typename U = T,
            typename = std::enable_if_t<std::is_convertible_v<U &&, T>>>
  Expected(U &&value) : state(std::in_place_index<0>, std::forward<U>(value)) {}
  Expected(Error error) : state(std::in_place_index<1>, std::move(error)) {}

  explicit operator bool() const { return state.index() == 0; }
  T *operator->() { return std::get_if<0>(&state); }
  const T *operator->() const { return std::get_if<0>(&state); }
  T &operator*() & { return *operator->(); }
  const T &operator*() const & { return *operator->(); }
  T &&operator*() && { return std::move(*operator->()); }
  const Error &getError() const { return *std::get_if<1>(&state); }

  /// Drops the value.
  Status getStatus() const { return *this ? success() : Status(getError()); }

private:
  std::variant<T, Error> state;
};

} // namespace spttn::runtime

/// Returns the error, if any, of a Status or an Expected.
#define SPTTN_TRY(...)                                                         \
  do {                                                                         \
    if (auto &&spttnOutcome = (__VA_ARGS__); !spttnOutcome)                    \
      return spttnOutcome.getError();                                          \
  } while (false)

/// Returns the error of an Expected, or moves its value into `target`, which
/// may be a declaration: `SPTTN_TRY_ASSIGN(auto keys, allocateKeys());`.
#define SPTTN_TRY_ASSIGN(target, ...)                                          \
  SPTTN_TRY_ASSIGN_VIA(SPTTN_PASTE(spttnExpected, __LINE__), target,           \
                       __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define SPTTN_TRY_ASSIGN_VIA(expected, target, ...)                            \
  auto expected = (__VA_ARGS__);                                               \
  if (!expected)                                                               \
    return expected.getError();                                                \
  target = std::move(*expected)
// NOLINTEND(bugprone-macro-parentheses)
#define SPTTN_PASTE(a, b) SPTTN_PASTE_TOKENS(a, b)
#define SPTTN_PASTE_TOKENS(a, b) a##b

#endif // SPTTN_RUNTIME_ERROR_H
