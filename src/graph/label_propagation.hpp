#pragma once

#include "graph/sampled_graph.hpp"

namespace shardscan {

/// Size-limited label propagation. Every vertex starts with its own number as its label, and in
/// each round takes the one that is most common among its targets. A label that has about 1 /
/// `parts` of the graph's weight takes no more members.
GlobalValues<Vertex> propagate_labels(Comm& comm, const SampledGraph& graph, u64 parts, int rounds);

}  // namespace shardscan
