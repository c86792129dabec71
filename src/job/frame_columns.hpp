#pragma once

#include <optional>
#include <string>
#include "base/types.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

struct FrameColumns {
  u32 source, target;
  std::optional<u32> weight;
};

/// Chooses the columns of a table in memory as those of a file are chosen, from its header and some
/// of its rows as CSV. Errors name options as keywords.
FrameColumns choose_frame_columns(std::string csv, const ReadOptions& options);

}  // namespace shardscan
