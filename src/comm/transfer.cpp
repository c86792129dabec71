#include "comm/transfer.hpp"

namespace shardscan {

void Transfer::reserve(size_t messages) {
  constexpr size_t kFurtherPieces = 16;
  requests_.reserve(messages + kFurtherPieces);
  expected_.reserve(messages + kFurtherPieces);
  statuses_.reserve(messages + kFurtherPieces);
}

template <class Post>
void Transfer::post_pieces(size_t bytes, size_t expected, const Post& post) {
  for (size_t at = 0; at < bytes; at += most_per_call_) {
    const size_t length = std::min(most_per_call_, bytes - at);
    expected_.push_back(static_cast<int>(std::clamp(expected, at, at + length) - at));
    check_mpi(post(at, static_cast<int>(length), &requests_.emplace_back(MPI_REQUEST_NULL)),
              "posting a message");
  }
}

void Transfer::send_within(int peer, int tag, std::span<const std::byte> bytes, size_t most_bytes) {
  comm_.profile().count_bytes(bytes.size());
  post_pieces(most_bytes, 0, [&](size_t at, int length, MPI_Request* request) {
    const auto rest = bytes.subspan(std::min(at, bytes.size()));
    return MPI_Isend(rest.data(), static_cast<int>(std::min<size_t>(length, rest.size())), MPI_BYTE,
                     peer, tag, comm_.handle(), request);
  });
}

void Transfer::receive_within(int peer, int tag, std::span<std::byte> room, size_t least_bytes) {
  post_pieces(room.size(), least_bytes, [&](size_t at, int length, MPI_Request* request) {
    return MPI_Irecv(&room[at], length, MPI_BYTE, peer, tag, comm_.handle(), request);
  });
}

void Transfer::refuse(int peer, int tag, size_t bytes) {
  has_refused_ = true;
  post_pieces(bytes, bytes, [&](size_t, int, MPI_Request* request) {
    return MPI_Irecv(nullptr, 0, MPI_BYTE, peer, tag, comm_.handle(), request);
  });
}

bool Transfer::wait() {
  if (requests_.empty()) return true;
  const Profile::Waiting waiting(comm_.profile());
  bool is_whole = !std::exchange(has_refused_, false);
  if (is_whole) {
    statuses_.resize(requests_.size());
    check_mpi(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), statuses_.data()),
              "MPI_Waitall");
    for (size_t at = 0; at < statuses_.size(); ++at) {
      int arrived = 0;
      if (expected_[at] > 0) MPI_Get_count(&statuses_[at], MPI_BYTE, &arrived);
      is_whole &= arrived >= expected_[at];
    }
  } else {
    // Each reports its truncation as an error, at which MPI_Waitall would stop.
    for (MPI_Request& request : requests_) MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  requests_.clear();
  expected_.clear();
  return is_whole;
}

}  // namespace shardscan
