#pragma once

#include <mpi.h>

#include <memory>
#include <string>

namespace boost::mpi {
class environment;
}

namespace shardscan {

/// MPI's lifetime, for programs that own it. A process that no launcher started gets a world of
/// its own, which shares nothing with other processes.
class Session {
 public:
  Session();
  ~Session();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// Not empty if a launcher started several processes that MPI did not join into one job.
  [[nodiscard]] const std::string& warning() const { return warning_; }

  // Of MPI in this process, whoever started it.
  static bool has_started();
  static bool has_ended();
  /// From a Fortran handle.
  static MPI_Comm communicator_from(int handle);

 private:
  std::unique_ptr<boost::mpi::environment> environment_;
  int rank_, size_;
  std::string warning_;
};

/// Whether MPI opened this file descriptor when a Session began.
bool is_descriptor_of_mpi(int descriptor);

}  // namespace shardscan
