#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "shardscan/labels.hpp"
#include "shardscan/resources.hpp"
#include "shardscan/statistics.hpp"

namespace shardscan {

struct SweepOptions {
  /// Values and FIRST:LAST:STEP ranges with commas between; or "auto", for each mu's best.
  std::string epsilons = "0.1:0.9:0.1";
  std::string mus = "2";
  /// As in Parameters. The score also picks the best row.
  std::string similarity{}, score = "qs";
  Labels truth{};
  /// As in Options.
  std::string output{}, report{}, command{};
  Resources resources{};
};

struct SweepRow {
  std::string epsilon;
  std::uint64_t mu = 0, clusters = 0, cores = 0, borders = 0, hubs = 0, outliers = 0;
  Scores scores{};
  /// With the truth, if there is one.
  std::optional<Agreement> agreement{};
};

/// The same on every rank.
struct Sweep {
  /// By epsilon and then by mu; for "auto", by mu.
  std::vector<SweepRow> rows;
  /// They describe the clustering of the best row.
  Statistics statistics;
};

}  // namespace shardscan
