#include "comm/placement.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/operations.hpp>
#include <cstdlib>
#include <utility>
#include <vector>

#include "base/machine.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

namespace mpi = boost::mpi;

/// By CPU: how many of the node's ranks may run on it.
std::vector<int> count_ranks_on_cpus(const mpi::communicator* node, const std::vector<int>& cpus) {
  int highest = cpus.empty() ? 0 : *std::max_element(cpus.begin(), cpus.end());
  if (node != nullptr) highest = mpi::all_reduce(*node, highest, mpi::maximum<int>());
  std::vector<int> mine(highest + 1);
  for (const int cpu : cpus) mine[cpu] = 1;
  if (node == nullptr) return mine;
  std::vector<int> ranks_on(mine.size());
  mpi::all_reduce(*node, mine.data(), static_cast<int>(mine.size()), ranks_on.data(),
                  std::plus<int>());
  return ranks_on;
}

}  // namespace

Placement place_threads(const mpi::communicator* node, int requested) {
  const std::vector<int> cpus = allowed_cpus();
  const std::vector<int> ranks_on = count_ranks_on_cpus(node, cpus);

  double share = 1e-6;  // So that three thirds make one.
  for (const int cpu : cpus) share += 1.0 / ranks_on[cpu];
  if (requested == 0 && std::getenv("OMP_NUM_THREADS") != nullptr) {
    requested = omp_get_max_threads();
  }
  const u64 quota = cpu_quota();
  const u64 own = std::min(static_cast<u64>(share), quota / (node != nullptr ? node->size() : 1));
  Placement placement{requested > 0 ? requested
                                    : static_cast<int>(std::clamp<u64>(own, 1, kMostThreads))};
  if (placement.threads > kMostThreads) return placement;
  placement.threads = std::min(placement.threads, omp_get_thread_limit());

  const auto covered = std::count_if(ranks_on.begin(), ranks_on.end(), [](int n) { return n > 0; });
  const int obtainable = obtainable_cpus();
  const char* remedy =
      "pass --bind-to none to mpirun, or --cpus-per-task to srun, or start more ranks";
  if (placement.threads > 1 && node != nullptr &&
      mpi::environment::thread_level() < mpi::threading::funneled) {
    placement = {1, "MPI was started without thread support, so each rank uses one thread"};
  } else if (covered < obtainable && std::cmp_less(covered, quota) &&
             (requested == 0 || requested > std::ssize(cpus))) {
    placement.advice =
        fmt::format("CPU binding leaves {} of this node's {} idle: {}", obtainable - covered,
                    describe_count(obtainable, "core"), remedy);
  }
  // OpenMP binds the threads of every process to the same first CPUs of those that they share.
  const bool is_shared =
      share < static_cast<double>(cpus.size()) || placement.threads < std::ssize(cpus);
  if (omp_get_proc_bind() != omp_proc_bind_false && is_shared) placement.shared_cpus = cpus;
  return placement;
}

}  // namespace shardscan
