#include "comm/partition.hpp"

#include <bit>
#include <numeric>

namespace shardscan {

Partition::Partition(std::vector<Vertex> ends, int rank)
    : ends_(std::move(ends)), first_(begin_of(rank)), count_(end_of(rank) - first_) {
  const u64 runs = std::max<u64>(std::min<u64>(128 * ranks(), 16384), 8 * ranks());
  shift_ = std::min<int>(31, std::bit_width(total() / runs));
  first_owners_.resize(divide_up(total(), u64{1} << shift_));
  int owner = 0;
  for (u64 run = 0; run < first_owners_.size(); ++run) {
    while (ends_[owner] <= run << shift_) ++owner;
    first_owners_[run] = owner;
  }
}

Partition Partition::even(const Comm& comm, u64 total) {
  std::vector<Vertex> ends(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    ends[rank] = static_cast<Vertex>(even_split(total, rank + 1, comm.size()));
  }
  return {std::move(ends), comm.rank()};
}

Partition Partition::of_counts(Comm& comm, u64 own_count) {
  std::vector<Vertex> ends = comm.gather(static_cast<Vertex>(own_count));
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  return {std::move(ends), comm.rank()};
}

}  // namespace shardscan
