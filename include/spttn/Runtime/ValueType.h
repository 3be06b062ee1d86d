//===- ValueType.h - The types of tensor elements ---------------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_VALUETYPE_H
#define SPTTN_RUNTIME_VALUETYPE_H

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace spttn::runtime {

enum class ValueType : uint8_t { F32, F64 };

constexpr size_t getByteWidth(ValueType type) {
  return type == ValueType::F32 ? sizeof(float) : sizeof(double);
}

constexpr const char *getName(ValueType type) {
  return type == ValueType::F32 ? "f32" : "f64";
}

template <typename T>
constexpr ValueType getValueTypeOf() {
  static_assert(std::is_same_v<T, float> || std::is_same_v<T, double>);
  return std::is_same_v<T, float> ? ValueType::F32 : ValueType::F64;
}

/// Calls `fn` with a zero of the C++ type that `type` names.
template <typename Fn>
auto dispatch(ValueType type, Fn &&fn) {
  return type == ValueType::F32 ? fn(0.0F) : fn(0.0);
}

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_VALUETYPE_H
