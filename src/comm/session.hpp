#pragma once

#include <memory>

namespace boost::mpi {
class environment;
}

namespace shardscan {

/// MPI's lifetime, for programs that own it.
class Session {
 public:
  Session(int& argc, char**& argv);
  ~Session();

  [[nodiscard]] int rank() const { return rank_; }

 private:
  std::unique_ptr<boost::mpi::environment> environment_;
  int rank_;
};

}  // namespace shardscan
