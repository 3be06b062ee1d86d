//===- Array.h - Checked, aligned, uninitialised memory ---------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_ARRAY_H
#define SPTTN_RUNTIME_ARRAY_H

#include "spttn/Runtime/Error.h"

#include <cstddef>
#include <string_view>

namespace spttn::runtime {

/// The alignment of every Buffer: a cache line.
constexpr size_t kAlignment = 64;

/// The most memory that this process could get: the least of the machine's
/// memory and swap, its control group's limit and `ulimit -v`.
uint64_t getMemoryCapacity();

/// As in "1610612736 bytes (1.5 GiB)".
std::string formatBytes(double bytes);

/// Untyped memory; on huge pages when large.
class Buffer {
public:
  Buffer() = default;
  Buffer(Buffer &&other) noexcept { swap(other); }
  Buffer &operator=(Buffer &&other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer();

  /// A request that cannot be met fails, before any memory is touched, with
  /// "`what` needs N bytes ...".
  static Expected<Buffer> allocate(uint64_t count, size_t elementBytes,
                                   std::string_view what);

  /// Keeps the leading contents. Large buffers are remapped, not copied.
  Status resize(uint64_t count, size_t elementBytes, std::string_view what);

  void *data() const { return memory; }
  /// In bytes.
  size_t size() const { return bytes; }

  template <typename T>
  T *as() const {
    return static_cast<T *>(memory);
  }

private:
  void swap(Buffer &other) noexcept {
    std::swap(memory, other.memory);
    std::swap(bytes, other.bytes);
  }

  void *memory = nullptr;
  size_t bytes = 0;
};

/// A Buffer of `T`.
template <typename T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

public:
  static Expected<Array> allocate(uint64_t count, std::string_view what) {
    Array array;
    SPTTN_TRY(array.resize(count, what));
    return array;
  }
  Status resize(uint64_t count, std::string_view what) {
    return buffer.resize(count, sizeof(T), what);
  }

  T *data() { return buffer.as<T>(); }
  const T *data() const { return buffer.as<T>(); }
  size_t size() const { return buffer.size() / sizeof(T); }
  bool empty() const { return size() == 0; }
  T &operator[](size_t i) { return data()[i]; }
  const T &operator[](size_t i) const { return data()[i]; }
  T *begin() { return data(); }
  T *end() { return data() + size(); }
  const T *begin() const { return data(); }
  const T *end() const { return data() + size(); }

  Buffer takeBuffer() && { return std::move(buffer); }

private:
  Buffer buffer;
};

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_ARRAY_H
