#pragma once

#include "graph/sampled_graph.hpp"

namespace shardscan {

/// Size-limited label propagation. Every vertex starts with its own number as its label, and in
/// each round takes the one that is most common among its targets. A label that has about 1 /
/// `parts` of the graph's weight takes no more members.
GlobalValues<Vertex> propagate_labels(Comm& comm, const SampledGraph& graph, u64 parts, int rounds);

/// Labels for a graph that label propagation no longer shrinks, because its light vertices are
/// alone or hang on full ones. Those with the same favourite target are packed together, and heavy
/// vertices keep labels of their own. There are at most `parts` labels.
GlobalValues<Vertex> pack_light_vertices(Comm& comm, const SampledGraph& graph, u64 parts);

}  // namespace shardscan
