#pragma once

#include <functional>

#include "read/parse/sink.hpp"
#include "read/run/planning.hpp"

namespace shardscan {

/// Where the rows of all ranks go. All three are collective.
struct RowConsumer {
  /// Starts afresh, and gives empty batches, at least one for each thread. It is called again if
  /// the reading is retried.
  std::function<std::vector<Rows>()> start;
  /// About how much input should fill one batch.
  std::function<size_t()> batch_bytes;
  /// Takes the batches' rows and clears them.
  std::function<void(std::span<Rows>)> take;
};

/// Reads the parts on all ranks and threads, and returns each part's counts over all ranks.
std::vector<Counts> read_bodies(Comm& comm, PlannedParts& planned, const Request& request,
                                const RowConsumer& consumer);

/// The same, for rows that are no edges. restart() is called before any add(batch), and again if
/// the reading is retried. Both are collective.
std::vector<Counts> read_pairs(Comm& comm, PlannedParts& planned, const Request& request,
                               FunctionRef<void()> restart, FunctionRef<void(const Rows&)> add);

}  // namespace shardscan
