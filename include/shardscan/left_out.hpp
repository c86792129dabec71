#pragma once

#include <cstdint>
#include <string>

namespace shardscan {

/// A file of the input, or some of its rows, that was not read as part of the graph.
struct LeftOut {
  std::string file, reason;
  /// 0 if it is the whole file.
  std::uint64_t rows = 0;
};

}  // namespace shardscan
