#include "comm/session.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <bitset>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <optional>

#include "base/text.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;
using Variables = std::map<std::string, std::string>;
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

Variables read_environment() {
  Variables variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const size_t sign = text.find('=');
    if (sign != std::string_view::npos)
      variables.emplace(text.substr(0, sign), text.substr(sign + 1));
  }
  return variables;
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

bool is_lone_process() {
  if (is_set("OMPI_COMM_WORLD_SIZE") || is_set("MPI_LOCALNRANKS")) return false;
  if (is_in_slurm_shell()) return true;
  for (const char* launcher : {"PMIX_RANK", "FLUX_TASK_RANK", "PALS_RANKID", "ALPS_APP_PE"}) {
    if (is_set(launcher)) return false;
  }
  // Slurm's own PMI library needs no variables but Slurm's.
  return (!is_set("PMI_RANK") && count_in("SLURM_STEP_NUM_TASKS") <= 1) || !may_speak_pmi();
}

/// While it lives, the environment is one in which MPI starts by itself. It is then put back, for
/// the programs that this one may start.
class LoneEnvironment {
 public:
  LoneEnvironment() : before_(read_environment()) {
    for (const auto& [name, value] : before_) {
      if (name.starts_with("SLURM_") || name.starts_with("PMIX_") || name.starts_with("PMI_"))
        unsetenv(name.c_str());
    }
    // Starting a daemon and probing the network and the machine's devices take longer than
    // clustering a small graph.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 1);
    setenv("OMPI_MCA_btl", "self", 1);
    setenv("OMPI_MCA_coll", "self,basic,libnbc", 1);
    setenv("HWLOC_COMPONENTS", "-x86,-linuxio", 0);
    setenv("HWLOC_PLUGINS_PATH", "", 0);
    // Open MPI gives all lone processes one session folder, which the first to end removes.
    for (const char* parent :
         {static_cast<const char*>(std::getenv("TMPDIR")), "/tmp", "/dev/shm", "."}) {
      if (parent == nullptr || *parent == '\0') continue;
      std::string name = fmt::format("{}/shardscan-XXXXXX", parent);
      if (mkdtemp(name.data()) == nullptr) continue;
      folder_ = fs::absolute(name);
      setenv("OMPI_MCA_orte_tmpdir_base", folder_.c_str(), 1);
      break;
    }
  }
  LoneEnvironment(const LoneEnvironment&) = delete;
  LoneEnvironment& operator=(const LoneEnvironment&) = delete;

  ~LoneEnvironment() {
    // Nothing that a lone process does needs the folder, and so no signal can leave it behind.
    std::error_code ignored;
    if (!folder_.empty()) fs::remove_all(folder_, ignored);
    for (const auto& [name, value] : read_environment()) {
      if (!before_.contains(name)) unsetenv(name.c_str());
    }
    for (const auto& [name, value] : before_) setenv(name.c_str(), value.c_str(), 1);
  }

 private:
  Variables before_;
  fs::path folder_;
};

}  // namespace

Session::Session() {
  const Descriptors inherited = open_descriptors();
  const bool is_launched = is_set("OMPI_COMM_WORLD_SIZE");
  const u64 tasks =
      is_in_slurm_shell() ? 0 : std::max(count_in("PMI_SIZE"), count_in("SLURM_STEP_NUM_TASKS"));
  {
    std::optional<LoneEnvironment> lone;
    if (is_lone_process()) lone.emplace();
    environment_ =
        std::make_unique<boost::mpi::environment>(boost::mpi::threading::serialized, false);
  }
  descriptors_of_mpi = open_descriptors() & ~inherited;
  const boost::mpi::communicator world;
  rank_ = world.rank();
  size_ = world.size();
  if (size_ == 1 && tasks > 1 && !is_launched) {
    warning_ = fmt::format(
        "this is one of {} tasks, but MPI has not joined them, so each runs the whole job by "
        "itself; if they are meant to be one job, use srun --mpi=pmix, or the mpirun of the MPI "
        "that shardscan was built with",
        tasks);
  }
}

Session::~Session() = default;

bool Session::has_started() { return boost::mpi::environment::initialized(); }

bool Session::has_ended() { return boost::mpi::environment::finalized(); }

MPI_Comm Session::communicator_from(int handle) { return MPI_Comm_f2c(handle); }

bool is_descriptor_of_mpi(int descriptor) {
  return static_cast<size_t>(descriptor) < descriptors_of_mpi.size() &&
         descriptors_of_mpi[descriptor];
}

}  // namespace shardscan
