#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "index/index.hpp"
#include "quality/agreement.hpp"
#include "quality/scores.hpp"
#include "read/labels.hpp"

namespace shardscan {

/// Reads "0.3,0.5" or "0.1:0.9:0.1", or a mixture, exactly. Ascending, and without repeats.
std::vector<Level> parse_epsilons(std::string_view list, Measure measure);
/// Reads "2,5" or "2:10:2".
std::vector<u64> parse_mus(std::string_view list);

struct SweepRow {
  Level epsilon = 0;
  u64 mu = 0;
  u64 clusters = 0;
  /// By Role.
  std::array<u64, 4> roles{};
  Scores scores;
  std::optional<Agreement> agreement;
};

/// A row for each pair, by epsilon and then by mu. `truth` may be null.
std::vector<SweepRow> sweep(Comm& comm, const SimilarityIndex& index,
                            const std::vector<Level>& epsilons, const std::vector<u64>& mus,
                            const Labelling* truth);

}  // namespace shardscan
