#pragma once

#include "comm/comm.hpp"
#include "read/io/listing.hpp"
#include "read/run/small_parts.hpp"

namespace shardscan {

/// The files that the inputs name (see list_inputs), the same on every rank.
Listing list_sources(Comm& comm, const std::vector<std::string>& inputs);

/// Runs `read`, and fails if one of the files has been changed or replaced since it was listed.
/// Ranks open a file several times, and might otherwise mix two versions of it.
void read_unchanged(Comm& comm, const std::vector<Source>& sources, FunctionRef<void()> read);

/// Every file of the input is a part, a follower (see small_parts.hpp), a part's companion, or left
/// out.
struct PlannedParts {
  std::vector<Part> parts;
  std::vector<Omission> left_out;
  /// The first part that is not empty. Its name and format are reported for the whole input.
  size_t main_part = 0;
  /// No part has a row.
  bool is_blank = true;
  /// The first part is a result of shardscan's.
  bool is_result = false;
  /// By part: the content of those that cannot be opened again, on rank 0.
  std::vector<std::unique_ptr<Lookahead>> open_streams;
  std::unique_ptr<Opener> opener = std::make_unique<Opener>();
  /// The files that have no spec of their own.
  std::optional<Followers> followers;
  /// Over all ranks.
  size_t follower_count = 0;
};

/// Samples every source, spread over the ranks, and gives all ranks the specs of the graph's parts.
/// They depend on the files alone, and so not on the number of ranks. If `may_follow`, most of very
/// many small parts are not sampled.
PlannedParts plan_parts(Comm& comm, const std::vector<Source>& sources, const Request& request,
                        bool may_follow = false);

}  // namespace shardscan
