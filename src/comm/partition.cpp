#include "comm/partition.hpp"

#include <numeric>

namespace shardscan {

Partition::Partition(std::vector<Vertex> ends, int rank)
    : ends_(std::move(ends)), first_(begin_of(rank)), count_(end_of(rank) - first_) {}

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
