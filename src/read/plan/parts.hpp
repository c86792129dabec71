#pragma once

#include <memory>
#include <string>
#include <vector>

#include "comm/comm.hpp"
#include "read/files/small_parts.hpp"
#include "read/plan/layout.hpp"
#include "read/plan/request.hpp"

namespace shardscan {

/// The files that the inputs name (see list_inputs), the same on every rank.
std::vector<Source> list_sources(Comm& comm, const std::vector<std::string>& inputs);

/// Runs `read`, and fails if one of the files has been changed or replaced since it was listed.
/// Ranks open a file several times, and might otherwise mix two versions of it.
void read_unchanged(Comm& comm, const std::vector<Source>& sources, FunctionRef<void()> read);

struct PlannedParts {
  std::vector<Part> parts;
  /// By part: the content of those that cannot be opened again, on rank 0.
  std::vector<std::unique_ptr<Lookahead>> open_streams;
  std::unique_ptr<Opener> opener = std::make_unique<Opener>();
  /// The files that have no plan of their own.
  std::optional<Followers> followers;
  /// Over all ranks.
  size_t follower_count = 0;
};

/// Samples every source, spread over the ranks, and gives all ranks the plans of the graph's parts.
/// A plan depends on the file alone, and so not on the number of ranks. If `may_follow`, most of
/// very many small parts are not sampled.
PlannedParts plan_parts(Comm& comm, const std::vector<Source>& sources, const Request& request,
                        bool may_follow = false);

}  // namespace shardscan
