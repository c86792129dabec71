#pragma once

#include <cstdint>
#include <string>
#include "shardscan/left_out.hpp"
#include "shardscan/statistics.hpp"

namespace shardscan {

/// What `shardscan info` prints. The same on every rank.
struct GraphInfo {
  std::uint64_t vertices = 0, edges = 0, max_degree = 0;
  /// What was dropped to make the graph simple.
  std::uint64_t self_loops = 0, repeated_edges = 0;
  bool weighted = false, numeric_names = true;
  /// `reading` says what the reader decided, and `order` is that of a stored file.
  std::string format, reading, order;
  /// Of an index; otherwise empty and 0.
  std::string similarity;
  std::uint64_t samples = 0;
  /// Of the call that gave this.
  Statistics statistics;
  /// The files and rows of the input that were not read, each with the reason.
  std::vector<LeftOut> left_out{};
};

}  // namespace shardscan
