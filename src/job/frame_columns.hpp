#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

struct FrameColumns {
  /// An end may be several columns.
  std::vector<u32> source, target;
  std::optional<u32> weight;
};

/// Chooses the columns of a table in memory as those of a file are chosen, from its header and some
/// or all of its rows. Errors name options as keywords.
FrameColumns choose_frame_columns(std::vector<std::string> header,
                                  std::vector<std::vector<std::string>> rows, bool are_all,
                                  const ReadOptions& options);

}  // namespace shardscan
