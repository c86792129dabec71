#pragma once

#include "scan/table.hpp"
#include "shardscan/clustering.hpp"

namespace shardscan {

struct Clustering::Data {
  Result result;
  Array<ClusterSummary> clusters;
  Statistics statistics;
};

}  // namespace shardscan
