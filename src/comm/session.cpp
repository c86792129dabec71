#include "comm/session.hpp"

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <cstdlib>

namespace shardscan {
namespace {

/// A process started by hand has no peers, so Open MPI need not start a daemon or probe the
/// network and the machine's devices, which takes longer than clustering a small graph.
void simplify_lone_start() {
  for (const char* launcher : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"}) {
    if (std::getenv(launcher) != nullptr) return;
  }
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_coll", "self,basic,libnbc", 0);
  setenv("HWLOC_COMPONENTS", "-x86,-linuxio", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
}

}  // namespace

Session::Session(int& argc, char**& argv) {
  simplify_lone_start();
  environment_ =
      std::make_unique<boost::mpi::environment>(argc, argv, boost::mpi::threading::funneled);
  rank_ = boost::mpi::communicator().rank();
}

Session::~Session() = default;

}  // namespace shardscan
