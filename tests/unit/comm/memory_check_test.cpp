#include <gtest/gtest.h>

#include <numeric>

#include "comm/memory_check.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

TEST(Memory, AJobThatCannotFitIsRefusedWithItsNeed) {
  EXPECT_NE(failure_of([](Comm& comm) {
              require_memory(comm, 0x1p55, "this");
            }).find("needs at least 32.0 PiB"),
            std::string::npos);
}

TEST(Memory, OneRanksShardThatCannotFitIsRefusedByAll) {
  const auto require = [](Comm& comm) {
    require_own_memory(comm, comm.rank() + 1 == comm.size() ? 0x1p50 : 0, "this");
  };
  EXPECT_NE(failure_of(require).find("needs at least 1.0 PiB"), std::string::npos);
}

}  // namespace
}  // namespace shardscan
