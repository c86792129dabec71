#include "comm/session.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <bitset>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <cstdlib>

#include "base/text.hpp"

namespace shardscan {
namespace {

using Descriptors = std::bitset<128>;

Descriptors descriptors_of_mpi;

Descriptors open_descriptors() {
  Descriptors found;
  for (size_t at = 0; at < found.size(); ++at)
    found[at] = fcntl(static_cast<int>(at), F_GETFD) >= 0;
  return found;
}

bool is_set(const char* name) { return std::getenv(name) != nullptr; }
u64 count_in(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? 0 : parse_unsigned(value).value_or(0);
}

/// The tasks of a step inherit the shell's variables, but not its terminal. And a shell, unlike
/// `srun --pty shardscan`, gives each command a process group of its own.
bool is_in_slurm_shell() {
  if (!is_set("SLURM_PTY_PORT") || (count_in("SLURM_STEP_NUM_TASKS") > 1 && getpgrp() == getsid(0)))
    return false;
  const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
  if (terminal >= 0) close(terminal);
  return terminal >= 0;
}

/// Whether MPI may speak one of the interfaces that came before PMIx. An Open MPI that does not
/// would refuse to start in a Slurm step.
bool may_speak_pmi() {
#ifdef OPEN_MPI
  int level = 0, index = 0;
  if (MPI_T_init_thread(MPI_THREAD_SINGLE, &level) != MPI_SUCCESS) return true;
  bool has_component = false;
  for (const char* name : {"pmix_s1_priority", "pmix_s2_priority", "pmix_cray_priority"})
    has_component |= MPI_T_cvar_get_index(name, &index) == MPI_SUCCESS;
  MPI_T_finalize();
  return has_component;
#else
  return true;
#endif
}

/// A profiler wraps MPI's functions from a library of its own, and records nothing until MPI
/// starts.
bool is_mpi_profiled() {
  const auto library_of = [](const char* symbol) {
    Dl_info found{};
    return dladdr(dlsym(RTLD_DEFAULT, symbol), &found) != 0 ? found.dli_fbase : nullptr;
  };
  return library_of("MPI_Init_thread") != library_of("PMPI_Init_thread");
}

/// How many tasks the innermost launcher says that it started, or 0.
u64 launched_tasks() {
  if (is_set("OMPI_COMM_WORLD_SIZE")) return count_in("OMPI_COMM_WORLD_SIZE");
  if (is_set("MPI_LOCALNRANKS")) return count_in("PMI_SIZE");
  return is_in_slurm_shell() ? 0 : std::max(count_in("PMI_SIZE"), count_in("SLURM_STEP_NUM_TASKS"));
}

bool is_lone_process() {
  // A launcher lets each task start MPI only once, and a lone task may be a script of many runs.
  if (is_set("OMPI_COMM_WORLD_SIZE") || is_set("MPI_LOCALNRANKS"))
    return launched_tasks() == 1 && !is_mpi_profiled();
  if (is_in_slurm_shell()) return true;
  if (is_mpi_profiled()) return false;
  // Cray's plug-in for Slurm sets this in every step.
  if (is_set("PALS_RANKID") && count_in("SLURM_STEP_NUM_TASKS") != 1) return false;
  for (const char* launcher : {"PMIX_RANK", "FLUX_TASK_RANK", "ALPS_APP_PE", "PMI_ID",
                               "MPIRUN_RANK", "MPT_LRANK", "MP_CHILD"}) {
    if (is_set(launcher)) return false;
  }
  // Slurm's own PMI library needs no variables but Slurm's.
  return (!is_set("PMI_RANK") && count_in("SLURM_STEP_NUM_TASKS") <= 1) || !may_speak_pmi();
}

}  // namespace

Session::Session() {
  const Descriptors inherited = open_descriptors();
  const u64 tasks = launched_tasks();
  if (!is_lone_process()) {
    environment_ =
        std::make_unique<boost::mpi::environment>(boost::mpi::threading::serialized, false);
    const boost::mpi::communicator world;
    rank_ = world.rank();
    size_ = world.size();
  }
  descriptors_of_mpi = open_descriptors() & ~inherited;
  if (size_ == 1 && tasks > 1) {
    warning_ = fmt::format(
        "this is one of {} tasks, but MPI has not joined them, so each runs the whole job by "
        "itself; if they are meant to be one job, use srun --mpi=pmix, or the mpirun of the MPI "
        "that shardscan was built with",
        tasks);
  }
}

Session::~Session() = default;

bool Session::is_mpi_running() {
  return boost::mpi::environment::initialized() && !boost::mpi::environment::finalized();
}

MPI_Comm Session::communicator_from(int handle) { return MPI_Comm_f2c(handle); }

bool is_descriptor_of_mpi(int descriptor) {
  return static_cast<size_t>(descriptor) < descriptors_of_mpi.size() &&
         descriptors_of_mpi[descriptor];
}

}  // namespace shardscan
