//===- DenseFiles.h - Dense files that no rank can hold ---------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_MPI_DENSEFILES_H
#define SPTTN_RUNTIME_MPI_DENSEFILES_H

#include "spttn/Runtime/Distribution.h"
#include "spttn/Runtime/Files/TensorReader.h"
#include "spttn/Runtime/MPI/Communicator.h"

namespace spttn::runtime {

/// A dense file that the root streams to all ranks, each keeping its share.
class DenseFile {
public:
  /// Finds the shape. For a table without a header that takes a pass of its
  /// own, so such a table cannot come from a pipe.
  static Expected<DenseFile> open(const Communicator &comm,
                                  const std::string &path, unsigned order,
                                  const ReadOptions &options);

  const Shape &getShape() const { return shape; }

  /// Reads the file, once.
  Expected<DenseTensor> read(const Region &share, ValueType type);

private:
  explicit DenseFile(Communicator comm) : comm(std::move(comm)) {}

  Status openOnRoot(const std::string &path, unsigned order,
                    ReadOptions options);

  Communicator comm;
  Shape shape;
  /// On the root.
  std::optional<TensorReader> reader;
};

/// Streams a tensor of `shape` through the root into a file. This rank has
/// `values` for the elements of `share`; shares may overlap if they are equal
/// there.
Status writeShares(const Communicator &comm, const std::string &path,
                   const Shape &shape, const Region &share,
                   const DenseView &values, const WriteOptions &options);

/// A share of what DenseTensor::random gives. Not collective.
Expected<DenseTensor> getRandomShare(ValueType type, const Shape &shape,
                                     const Region &share, uint64_t seed);

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_MPI_DENSEFILES_H
