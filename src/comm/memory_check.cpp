#include "comm/memory_check.hpp"

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/text.hpp"

namespace shardscan {

void require_own_memory(Comm& comm, double own_bytes, std::string_view task) {
  const auto share = static_cast<u64>(std::min(own_bytes, 0x1p63 / comm.size()));
  const u64 total = comm.sum(share);
  const u64 on_node = comm.sum_on_node(share);
  const auto refuse = [&](u64 needed, std::string_view where, u64 limit) {
    fail("{} needs at least {} of memory, {} of it {} {}; spread it over more nodes", task,
         describe_bytes(total), describe_bytes(needed), where, describe_bytes(limit));
  };
  if (on_node > node_memory_bytes()) refuse(on_node, "on a node that has", node_memory_bytes());
  if (share > process_memory_limit()) {
    refuse(share, "on a rank that is limited to", process_memory_limit());
  }
  comm.agree();
}

}  // namespace shardscan
