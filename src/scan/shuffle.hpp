#pragma once

#include "comm/partition.hpp"
#include "scan/pairs.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// The shuffle step: one all-to-all takes each (bridge, local cluster) pair to its bridge's owner.
/// A rank's pairs with one bridge are combined into one record first.
ShuffledClusters shuffle_pairs(Comm& comm, const Partition& owners, LocalClusters clusters,
                               Effort& effort);

}  // namespace shardscan
