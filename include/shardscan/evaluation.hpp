#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include "shardscan/labels.hpp"
#include "shardscan/resources.hpp"
#include "shardscan/statistics.hpp"

namespace shardscan {

struct EvaluateOptions {
  /// A label of -1 puts a vertex on its own.
  Labels result{};
  Labels truth{};
  /// As in Parameters.
  std::string similarity{};
  Resources resources{};
};

/// The same on every rank.
struct Evaluation {
  Scores scores;
  std::optional<TruthMatch> truth;
  std::uint64_t clusters = 0;
  /// The vertices that the result lacks, and its rows that name no vertex.
  std::uint64_t missing = 0, unknown = 0;
  Statistics statistics;
};

}  // namespace shardscan
