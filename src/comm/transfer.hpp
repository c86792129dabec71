#pragma once

#include <mpi.h>

#include <vector>

#include "base/array.hpp"
#include "comm/comm.hpp"

namespace shardscan {

/// Bytes grouped by peer: those of rank r lie between starts[r] and starts[r + 1].
struct Parcels {
  explicit Parcels(int ranks) : starts(ranks + 1) {}

  [[nodiscard]] u64 bytes_of(int rank) const { return starts[rank + 1] - starts[rank]; }

  Array<std::byte> bytes;
  std::vector<u64> starts;
};

/// One all-to-all in flight. Both sides must already know their sizes. What a rank addresses to
/// itself is left to the caller.
class Transfer {
 public:
  /// MPI counts and offsets are ints. If any rank has more than `most_per_call` bytes to send or
  /// receive, the data goes point to point in pieces of that size.
  Transfer(Comm& comm, const Parcels& outgoing, Parcels& incoming, size_t most_per_call = kGiB);
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  /// Waits even when unwinding: the peers have posted their side, and MPI holds the buffers.
  ~Transfer();

  void wait();

 private:
  void post_pieces(Comm& comm, const Parcels& outgoing, Parcels& incoming, size_t piece);

  std::vector<int> counts_and_starts_;
  std::vector<MPI_Request> requests_;
};

/// Sizes `incoming` for what the other ranks' `outgoing` holds for this rank, and for `own_bytes`.
/// The caller must just have passed a roll call.
void expect_parcels(Comm& comm, const Parcels& outgoing, u64 own_bytes, Parcels& incoming);

}  // namespace shardscan
