//===- Helpers.h - Shared by the runtime's tests ----------------*- C++ -*-===//

#ifndef SPTTN_TEST_UNIT_RUNTIME_HELPERS_H
#define SPTTN_TEST_UNIT_RUNTIME_HELPERS_H

#include "spttn/Runtime/SparseTensor.h"

#include <gmock/gmock.h>

#include <cstdlib>
#include <iostream>
#include <map>
#include <random>

namespace spttn::runtime::test {

/// The value of an operation that must succeed.
template <typename T>
T take(Expected<T> expected) {
  if (!expected) {
    std::cerr << expected.getError().message << '\n';
    std::abort();
  }
  return std::move(*expected);
}

template <typename Outcome>
std::string getMessage(const Outcome &outcome) {
  return outcome ? "success" : outcome.getError().message;
}

/// A sparse tensor in the plainest form.
using Entries = std::map<Shape, double>;

/// Entries as a user gives them.
struct EntryList {
  void add(const Shape &point, double value) {
    points.insert(points.end(), point.begin(), point.end());
    values.push_back(value);
  }

  Expected<SparseTensor> build() const {
    std::vector<CoordinateView> views;
    for (size_t mode = 0; mode < shape.size(); ++mode)
      views.emplace_back(points.empty() ? nullptr : &points[mode],
                         shape.size());
    return SparseTensor::fromCoordinates(
        shape, views,
        DenseView::getContiguous(values.data(), ValueType::F64,
                                 {static_cast<int64_t>(values.size())}));
  }

  Entries sum() const {
    Entries entries;
    const int64_t *point = points.data();
    for (double value : values) {
      entries[Shape(point, point + shape.size())] += value;
      point += shape.size();
    }
    return entries;
  }

  Shape shape;
  std::vector<int64_t> points = {};
  std::vector<double> values = {};
};

/// A `skew` above 1 crowds the entries towards the origin.
inline EntryList drawEntries(const Shape &shape, size_t count,
                             double skew = 1) {
  std::mt19937_64 generator(count);
  std::uniform_real_distribution<double> uniform;
  EntryList list{shape};
  for (size_t i = 0; i < count; ++i) {
    for (int64_t size : shape)
      list.points.push_back(static_cast<int64_t>(
          std::pow(uniform(generator), skew) * static_cast<double>(size)));
    list.values.push_back(1 + uniform(generator));
  }
  return list;
}

/// The nonzeros in the order that the tensor gives them.
inline std::vector<std::pair<Shape, double>>
listNonzeros(const SparseTensor &tensor) {
  DenseTensor values =
      take(DenseTensor::copyOf(tensor.getValues(), ValueType::F64));
  std::vector<std::pair<Shape, double>> nonzeros;
  for (int64_t i = 0; i < tensor.getNumNonzeros(); ++i) {
    Shape point(tensor.getOrder());
    for (unsigned mode = 0; mode < point.size(); ++mode)
      tensor.copyCoordinates(mode, i, 1, &point[mode]);
    nonzeros.emplace_back(point, values.data<double>()[i]);
  }
  return nonzeros;
}

inline bool holds(const SparseTensor &tensor, const Entries &entries) {
  return listNonzeros(tensor) ==
         std::vector<std::pair<Shape, double>>(entries.begin(), entries.end());
}

} // namespace spttn::runtime::test

#endif // SPTTN_TEST_UNIT_RUNTIME_HELPERS_H
