#pragma once

#include "graph/graph.hpp"
#include "scan/clusters/clusters.hpp"

namespace shardscan {

/// Makes hubs of the outliers whose neighbours are, between them, in several clusters. One
/// neighbour that borders two is enough. Every unclustered vertex must come in as an outlier.
void find_hubs(Comm& comm, const Adjacency& lists, const Halo& halo, Assignment& assignment);

/// Gives every vertex its role, telling hubs from outliers in one collective pass.
Assignment classify(Comm& comm, const Adjacency& lists, const Halo& halo, Clusters clusters);

}  // namespace shardscan
