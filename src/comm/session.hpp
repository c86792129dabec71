#pragma once

#include <mpi.h>

#include <memory>
#include <string>

namespace boost::mpi {
class environment;
}

namespace shardscan {

/// MPI's lifetime, for programs that own it. A process that no launcher started does without MPI,
/// which takes longer to start than a small graph takes to cluster, and shares files among such
/// processes.
class Session {
 public:
  Session();
  ~Session();

  [[nodiscard]] MPI_Comm world() const { return environment_ ? MPI_COMM_WORLD : MPI_COMM_SELF; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// Not empty if a launcher started several processes that MPI did not join into one job.
  [[nodiscard]] const std::string& warning() const { return warning_; }

  /// In this process, whoever started it.
  static bool is_mpi_running();
  /// From a Fortran handle.
  static MPI_Comm communicator_from(int handle);

 private:
  std::unique_ptr<boost::mpi::environment> environment_;
  int rank_ = 0, size_ = 1;
  std::string warning_;
};

/// Whether MPI opened this file descriptor when a Session began.
bool is_descriptor_of_mpi(int descriptor);

}  // namespace shardscan
