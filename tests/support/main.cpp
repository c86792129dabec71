// Runs every test on all ranks. Only rank 0 prints its progress; a failure on any rank is printed
// and fails the run.
#include <gtest/gtest.h>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>

#include "support/harness.hpp"

namespace {

class FailurePrinter : public testing::EmptyTestEventListener {
  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << result << '\n';
  }
};

}  // namespace

int main(int argc, char** argv) {
  const boost::mpi::environment mpi(boost::mpi::threading::serialized, false);
  testing::InitGoogleTest(&argc, argv);
  if (boost::mpi::communicator().rank() != 0) {
    testing::TestEventListeners& listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter);
  }
  return RUN_ALL_TESTS();
}
