#pragma once

#include <mutex>
#include "scan/table.hpp"
#include "shardscan/clustering.hpp"

namespace shardscan {

struct Clustering::Data {
  Result result;
  Array<ClusterSummary> clusters;
  Statistics statistics;
  /// The cluster column with -1 for none, made when it is first asked for.
  mutable std::vector<std::int64_t> signed_clusters{};
  mutable std::once_flag has_signed_clusters{};
};

}  // namespace shardscan
