#include "comm/transfer.hpp"

#include <numeric>

namespace shardscan {

Transfer::Transfer(Comm& comm, const Parcels& outgoing, Parcels& incoming, size_t most_per_call)
    : counts_and_starts_(4 * comm.size()) {
  const int ranks = comm.size();
  if (ranks == 1) return;
  const u64 sent = outgoing.bytes.size() - outgoing.bytes_of(comm.rank());
  const u64 largest = std::max(outgoing.bytes.size(), incoming.bytes.size());
  requests_.reserve(2 * (ranks + largest / most_per_call));
  const auto [all_sent, oversized] = comm.sum_pair(sent, largest > most_per_call ? 1 : 0);
  if (all_sent == 0) return;
  comm.count_round(sent);
  if (oversized != 0) {
    post_pieces(comm, outgoing, incoming, most_per_call);
    return;
  }
  int* send_counts = counts_and_starts_.data();
  int* send_starts = send_counts + ranks;
  int* receive_counts = send_starts + ranks;
  int* receive_starts = receive_counts + ranks;
  for (int peer = 0; peer < ranks; ++peer) {
    if (peer == comm.rank()) continue;
    send_counts[peer] = static_cast<int>(outgoing.bytes_of(peer));
    send_starts[peer] = static_cast<int>(outgoing.starts[peer]);
    receive_counts[peer] = static_cast<int>(incoming.bytes_of(peer));
    receive_starts[peer] = static_cast<int>(incoming.starts[peer]);
  }
  check_mpi(MPI_Ialltoallv(outgoing.bytes.data(), send_counts, send_starts, MPI_BYTE,
                           incoming.bytes.data(), receive_counts, receive_starts, MPI_BYTE,
                           comm.handle(), &requests_.emplace_back(MPI_REQUEST_NULL)),
            "MPI_Ialltoallv");
}

void Transfer::post_pieces(Comm& comm, const Parcels& outgoing, Parcels& incoming, size_t piece) {
  for (int peer = 0; peer < comm.size(); ++peer) {
    if (peer == comm.rank()) continue;
    const auto post = [&](auto& parcels, auto call) {
      const u64 end = parcels.starts[peer + 1];
      for (u64 at = parcels.starts[peer]; at < end; at += piece) {
        check_mpi(call(&parcels.bytes[at], static_cast<int>(std::min<u64>(piece, end - at)),
                       MPI_BYTE, peer, 0, comm.handle(), &requests_.emplace_back(MPI_REQUEST_NULL)),
                  "a point-to-point transfer");
      }
    };
    post(incoming, MPI_Irecv);
    post(outgoing, MPI_Isend);
  }
}

Transfer::~Transfer() {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

void Transfer::wait() {
  if (requests_.empty()) return;
  check_mpi(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE),
            "MPI_Waitall");
  requests_.clear();
}

void expect_parcels(Comm& comm, const Parcels& outgoing, u64 own_bytes, Parcels& incoming) {
  u64* sizes = incoming.starts.data() + 1;
  for (int peer = 0; peer < comm.size(); ++peer) sizes[peer] = outgoing.bytes_of(peer);
  check_mpi(MPI_Alltoall(MPI_IN_PLACE, 1, MPI_UINT64_T, sizes, 1, MPI_UINT64_T, comm.handle()),
            "MPI_Alltoall");
  sizes[comm.rank()] = own_bytes;
  std::partial_sum(sizes, sizes + comm.size(), sizes);
  incoming.bytes.resize(incoming.starts.back());
}

}  // namespace shardscan
