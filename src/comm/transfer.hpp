#pragma once

#include <mpi.h>

#include <span>
#include <vector>

#include "comm/comm.hpp"

namespace shardscan {

/// Messages in flight between this rank and some others. Both sides must know their sizes,
/// or the same bounds on them.
class Transfer {
 public:
  /// MPI's counts are ints, so a longer message goes in pieces of `most_per_call` bytes.
  explicit Transfer(const Comm& comm, size_t most_per_call = kGiB)
      : comm_(comm), most_per_call_(most_per_call) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  /// So many messages can then be posted and awaited without allocating. A rank that ran out of
  /// memory between two messages would leave its peers waiting, so call it before a failure check.
  void reserve(size_t messages);

  void send(int peer, int tag, std::span<const std::byte> bytes) {
    send_within(peer, tag, bytes, bytes.size());
  }
  void receive(int peer, int tag, std::span<std::byte> room) {
    receive_within(peer, tag, room, room.size());
  }

  // For a message of whose size the receiver knows only a bound.
  void send_within(int peer, int tag, std::span<const std::byte> bytes, size_t most_bytes);
  /// A message under `least_bytes` counts as withheld.
  void receive_within(int peer, int tag, std::span<std::byte> room, size_t least_bytes);

  // For a rank that has failed, and must still not leave its peers waiting.
  /// Sends nothing where the peer expects `bytes`.
  void withhold(int peer, int tag, size_t bytes) { send_within(peer, tag, {}, bytes); }
  /// Takes a message of `bytes` off the wire without keeping it.
  void refuse(int peer, int tag, size_t bytes);

  /// Returns once all is sent and received, and tells whether nothing was withheld or refused.
  bool wait();

 private:
  /// Calls post(offset, length, request) for each piece.
  template <class Post>
  void post_pieces(size_t bytes, size_t expected, const Post& post);

  const Comm& comm_;
  size_t most_per_call_;
  std::vector<MPI_Request> requests_;
  /// By request: the fewest bytes that are to arrive, or 0 for a send.
  std::vector<int> expected_;
  std::vector<MPI_Status> statuses_;
  bool has_refused_ = false;
};

}  // namespace shardscan
