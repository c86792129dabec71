#pragma once

#include <string>
#include <vector>

namespace boost::mpi {
class communicator;
}

namespace shardscan {

inline constexpr int kMostThreads = 4096;

struct Placement {
  int threads = 1;
  /// What the user should change to use the node well; empty if nothing.
  std::string advice{};
  /// If not empty, each thread must be allowed on all of these.
  std::vector<int> shared_cpus{};
};

/// Sizes this rank's thread pool. Collective over `node`, the ranks of one machine, which is null
/// without MPI. With no request it follows OMP_NUM_THREADS, or else takes the rank's CPUs, sharing
/// each with the ranks that may run on it too, within a container's quota. More than kMostThreads
/// is for the caller to refuse.
Placement place_threads(const boost::mpi::communicator* node, int requested);

}  // namespace shardscan
