#pragma once

#include <string>
#include <vector>

#include "quality/best_epsilon.hpp"
#include "shardscan/statistics.hpp"
#include "write/report/overview.hpp"

namespace shardscan {

struct Report {
  struct Curve {
    u64 mu;
    std::vector<CurvePoint> points;
  };

  std::vector<std::string> inputs;
  std::string command;
  Overview overview;
  /// For a sweep or an automatic epsilon. The statistics then describe the best point.
  std::vector<Curve> curves;
  Score score = Score::qs;
  /// If epsilon was chosen: its score with each border beside its attractor, and as in the table.
  std::optional<std::pair<double, double>> choice{};
};

/// Writes one HTML file that needs nothing else.
void write_report(Comm& comm, const std::string& path, const Report& report,
                  const Statistics& statistics);

}  // namespace shardscan
