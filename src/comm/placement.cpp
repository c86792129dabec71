#include "comm/placement.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/operations.hpp>
#include <cstdlib>
#include <vector>

#include "base/machine.hpp"
#include "base/text.hpp"

namespace shardscan {

Placement place_threads(const boost::mpi::communicator& node, int requested) {
  namespace mpi = boost::mpi;
  const std::vector<int> cpus = allowed_cpus();
  const int highest = cpus.empty() ? 0 : *std::max_element(cpus.begin(), cpus.end());
  std::vector<int> mine(mpi::all_reduce(node, highest, mpi::maximum<int>()) + 1);
  for (const int cpu : cpus) mine[cpu] = 1;
  std::vector<int> ranks_on(mine.size());
  mpi::all_reduce(node, mine.data(), static_cast<int>(mine.size()), ranks_on.data(),
                  std::plus<int>());

  double share = 1e-6;  // So that three thirds make one.
  for (const int cpu : cpus) share += 1.0 / ranks_on[cpu];
  if (requested == 0 && std::getenv("OMP_NUM_THREADS") != nullptr) {
    requested = omp_get_max_threads();
  }
  Placement placement{requested > 0 ? requested : std::max(1, static_cast<int>(share)), {}};

  const auto covered = std::count_if(ranks_on.begin(), ranks_on.end(), [](int n) { return n > 0; });
  const int obtainable = obtainable_cpus();
  const char* remedy =
      "pass --bind-to none to mpirun, or --cpus-per-task to srun, or start more ranks";
  if (placement.threads > 1 && mpi::environment::thread_level() < mpi::threading::funneled) {
    placement = {1, "MPI was started without thread support, so each rank uses one thread"};
  } else if (covered < obtainable && (requested == 0 || requested > std::ssize(cpus))) {
    placement.advice =
        fmt::format("CPU binding leaves {} of this node's {} idle: {}", obtainable - covered,
                    describe_count(obtainable, "core"), remedy);
  }
  return placement;
}

}  // namespace shardscan
