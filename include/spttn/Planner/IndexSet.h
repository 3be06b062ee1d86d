//===- IndexSet.h - Sets of einsum indices ----------------------*- C++ -*-===//

#ifndef SPTTN_PLANNER_INDEXSET_H
#define SPTTN_PLANNER_INDEXSET_H

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/bit.h"
#include "llvm/ADT/iterator.h"

#include <array>
#include <cstdint>
#include <string>

namespace spttn::planner {

/// An index of an expression: one ASCII letter.
using Index = char;

inline bool isIndex(char c) { return llvm::isAlpha(c); }

/// A set of indices in one machine word. Iterates in ASCII order.
class IndexSet {
public:
  class iterator
      : public llvm::iterator_facade_base<iterator, std::forward_iterator_tag,
                                          Index, std::ptrdiff_t, Index, Index> {
  public:
    explicit iterator(uint64_t rest) : rest(rest) {}
    Index operator*() const {
      return static_cast<Index>('A' + llvm::countr_zero(rest));
    }
    iterator &operator++() {
      rest &= rest - 1;
      return *this;
    }
    bool operator==(const iterator &other) const { return rest == other.rest; }

  private:
    uint64_t rest;
  };

  IndexSet() = default;
  IndexSet(Index index) : bits(uint64_t{1} << (index - 'A')) {}
  explicit IndexSet(llvm::StringRef indices) {
    for (Index index : indices)
      *this |= index;
  }

  bool empty() const { return bits == 0; }
  unsigned size() const { return llvm::popcount(bits); }
  bool contains(IndexSet other) const { return (other.bits & ~bits) == 0; }
  bool overlaps(IndexSet other) const { return (other.bits & bits) != 0; }
  Index front() const { return *begin(); }
  iterator begin() const { return iterator(bits); }
  iterator end() const { return iterator(0); }
  uint64_t getBits() const { return bits; }
  std::string str() const { return {begin(), end()}; }

  IndexSet operator|(IndexSet other) const { return of(bits | other.bits); }
  IndexSet operator&(IndexSet other) const { return of(bits & other.bits); }
  IndexSet operator-(IndexSet other) const { return of(bits & ~other.bits); }
  IndexSet &operator|=(IndexSet other) { return *this = *this | other; }
  IndexSet &operator&=(IndexSet other) { return *this = *this & other; }
  IndexSet &operator-=(IndexSet other) { return *this = *this - other; }
  bool operator==(IndexSet other) const { return bits == other.bits; }
  bool operator!=(IndexSet other) const { return bits != other.bits; }

private:
  static IndexSet of(uint64_t bits) {
    IndexSet set;
    set.bits = bits;
    return set;
  }

  uint64_t bits = 0;
};

/// Whether `text`, which may be anything, names each of `indices` once.
inline bool isPermutation(llvm::StringRef text, IndexSet indices) {
  return text.size() == indices.size() && llvm::all_of(text, isIndex) &&
         IndexSet(text) == indices;
}

/// A value for every index, at first `T()`.
template <typename T>
class IndexMap {
public:
  T &operator[](Index index) { return values[index - 'A']; }
  const T &operator[](Index index) const { return values[index - 'A']; }

private:
  std::array<T, 'z' - 'A' + 1> values{};
};

} // namespace spttn::planner

#endif // SPTTN_PLANNER_INDEXSET_H
