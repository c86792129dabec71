#pragma once

#include "base/bits.hpp"
#include "comm/partition.hpp"

namespace shardscan {

/// One bit for every vertex of the graph, on every rank.
class GlobalBits : public Bits {
 public:
  /// Each rank supplies bit(index) for the vertices that it owns, by local index.
  template <class Bit>
  GlobalBits(Comm& comm, const Partition& partition, const Bit& bit)
      : Bits(comm.team(), partition.total(), partition.first(), partition.count(), bit) {
    comm.or_each(words_);
  }
};

}  // namespace shardscan
