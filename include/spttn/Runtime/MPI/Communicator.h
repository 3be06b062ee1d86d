//===- Communicator.h - Messages and shared failure -------------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_MPI_COMMUNICATOR_H
#define SPTTN_RUNTIME_MPI_COMMUNICATOR_H

#include "spttn/Runtime/Error.h"

#include <memory>
#include <mpi.h>
#include <vector>

namespace spttn::runtime {

/// A private duplicate of an MPI communicator; copies share it. Messages may be
/// of any length. A failure of MPI itself ends the job.
///
/// Every function in this folder that takes a Communicator, or an object that
/// holds one, is collective unless it says otherwise. It gives all ranks the
/// same Error, by calling `agree` between anything that can fail and the next
/// message, so that no rank is left waiting.
class Communicator {
public:
  static Expected<Communicator> duplicate(MPI_Comm comm);
  /// The ranks of one `color`, in the order of `key`.
  Communicator split(int color, int key) const;

  int getRank() const;
  int getSize() const;
  bool isRoot() const { return getRank() == 0; }

  /// Gives every rank the error of the lowest rank that has one.
  Status agree(const Status &local) const;
  template <typename T>
  Expected<T> agree(Expected<T> local) const {
    SPTTN_TRY(agree(local.getStatus()));
    return local;
  }
  /// Also fails unless all ranks give the same description of `what`.
  Status agreeOn(const Status &local, const std::string &description,
                 const char *what) const;

  /// The processors that this rank may use, divided by the number of ranks that
  /// may use any of them; at least 1.
  unsigned getFairThreadCount() const;

  /// From the root.
  void broadcast(void *data, uint64_t bytes) const;
  template <typename T>
  T broadcast(T value) const {
    broadcast(&value, sizeof(T));
    return value;
  }
  template <typename T>
  std::vector<T> allGather(const T &value) const {
    std::vector<T> values(getSize());
    MPI_Allgather(&value, sizeof(T), MPI_BYTE, values.data(), sizeof(T),
                  MPI_BYTE, get());
    return values;
  }

  /// Not collective. Both sides know the length; empty messages are skipped.
  /// @{
  void send(const void *data, uint64_t bytes, int to) const;
  void receive(void *data, uint64_t bytes, int from) const;
  void sendAndReceive(const void *outgoing, uint64_t outgoingBytes, int to,
                      void *incoming, uint64_t incomingBytes, int from) const;
  /// @}

  /// What this rank has sent with the three above, here and on the
  /// communicators split from here.
  uint64_t getBytesSent() const;

  MPI_Comm get() const;

private:
  struct State;
  explicit Communicator(std::shared_ptr<State> state)
      : state(std::move(state)) {}

  std::shared_ptr<State> state;
};

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_MPI_COMMUNICATOR_H
