#pragma once

#include <string_view>

#include "comm/comm.hpp"

namespace shardscan {

/// Fails, naming the memory needed, if what each rank needs cannot fit its limits and its node.
/// Pass a lower bound, so that no job that could run is refused.
void require_own_memory(Comm& comm, double own_bytes, std::string_view task);

/// For even shares of `total_bytes`.
inline void require_memory(Comm& comm, double total_bytes, std::string_view task) {
  require_own_memory(comm, total_bytes / comm.size(), task);
}

}  // namespace shardscan
