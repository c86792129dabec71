#pragma once

#include <string_view>

#include "comm/comm.hpp"

namespace shardscan {

/// Fails, naming the memory needed, if even shares of `total_bytes` cannot fit the ranks' nodes.
/// Pass a lower bound, so that no job that could run is refused.
void require_memory(Comm& comm, double total_bytes, std::string_view task);

}  // namespace shardscan
