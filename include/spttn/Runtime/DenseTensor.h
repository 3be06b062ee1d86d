//===- DenseTensor.h - Dense tensors and views of them ----------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_DENSETENSOR_H
#define SPTTN_RUNTIME_DENSETENSOR_H

#include "spttn/Runtime/Array.h"
#include "spttn/Runtime/ValueType.h"

#include <vector>

namespace spttn::runtime {

using Shape = std::vector<int64_t>;

/// As in "3 x 4"; "scalar" for order 0.
std::string formatShape(const Shape &shape);

/// Someone else's strided array. As with a pointer, a const view's elements
/// can be written.
struct DenseView {
  void *data = nullptr;
  ValueType type = ValueType::F64;
  Shape shape;
  /// In elements; may be zero or negative.
  std::vector<int64_t> strides;

  /// A row-major view without gaps.
  static DenseView getContiguous(const void *data, ValueType type, Shape shape);

  unsigned getOrder() const { return shape.size(); }
  int64_t getNumElements() const;
  bool isContiguous() const;
  /// Whether the address ranges of the two views meet.
  bool overlaps(const DenseView &other) const;
};

/// Copies, converting the value type. The views have one shape and do not
/// overlap.
void copyElements(const DenseView &from, const DenseView &to);

/// An owning, aligned, row-major tensor.
class DenseTensor {
public:
  DenseTensor() = default;
  /// `elements` holds exactly the elements of `shape`.
  DenseTensor(ValueType type, Shape shape, Buffer elements)
      : type(type), shape(std::move(shape)), elements(std::move(elements)) {}

  /// Leaves the elements uninitialised. Errors name the tensor as `what`.
  static Expected<DenseTensor> allocate(ValueType type, Shape shape,
                                        std::string_view what = "a tensor");
  static Expected<DenseTensor> copyOf(const DenseView &view, ValueType type);
  /// Uniform in [0, 1). An element depends only on the seed and its row-major
  /// position.
  static Expected<DenseTensor> random(ValueType type, Shape shape,
                                      uint64_t seed);

  ValueType getValueType() const { return type; }
  const Shape &getShape() const { return shape; }
  unsigned getOrder() const { return shape.size(); }
  int64_t getNumElements() const {
    return static_cast<int64_t>(elements.size() / getByteWidth(type));
  }
  template <typename T = void>
  T *data() const {
    return elements.as<T>();
  }
  DenseView getView() const {
    return DenseView::getContiguous(data(), type, shape);
  }
  Buffer takeBuffer() && { return std::move(elements); }

private:
  ValueType type = ValueType::F64;
  Shape shape;
  Buffer elements;
};

/// A contiguous view in `buffer`, which is replaced if it is too small. Reusing
/// a buffer saves the cost of fresh pages.
Expected<DenseView> reserveTensor(Buffer &buffer, ValueType type,
                                  const Shape &shape, std::string_view what);

/// The element of DenseTensor::random at a row-major position.
double getRandomElement(uint64_t seed, uint64_t position);

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_DENSETENSOR_H
