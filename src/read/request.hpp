#pragma once

#include <string>

#include "base/reporter.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

enum class WeightUse : u8 {
  ignore,
  /// Kept if the file has them and all are valid.
  if_valid,
  required,
};

/// What the reader is asked for.
struct Request {
  ReadOptions options;
  WeightUse weights = WeightUse::ignore;
  /// The rows wanted are (vertex, label) pairs and not edges.
  bool labels = false;
  /// With `labels`: they are this attribute of a graph file's vertices, and not a table's column.
  std::string label_attribute{};
};

/// Fails, as bad usage, on reading options that no file could satisfy. Spellings are made plain.
ReadOptions checked_options(ReadOptions options);

/// The flags that only delimited text has a use for.
inline constexpr std::string_view kTableFlags = "--header --delimiter --comments --names --missing";
/// Says that those of the flags, with blanks between them, that are set have no effect `when`.
void notice_unused_options(const Reporter& reporter, const ReadOptions& options,
                           std::string_view flags, std::string_view when);

}  // namespace shardscan
