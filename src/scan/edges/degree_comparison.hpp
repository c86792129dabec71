#pragma once

#include "scan/edges/shard_edges.hpp"

namespace shardscan {

/// What comparing the degree classes of their ends shows of some consecutive words of arcs.
struct ComparedArcs {
  size_t first_word;
  /// By word. No bit is set past the last arc.
  std::span<const DegreeOutput> words;
  /// By arc from the first: local indices.
  const Vertex* targets;
};

/// A pass over all arcs, on all threads.
void compare_degrees_of_all(const Comm& comm, const ShardEdges& edges,
                            FunctionRef<void(const ComparedArcs&)> use);

/// The arcs that have one of the bits of the comparison.
EdgeSet arcs_where(const Comm& comm, const ShardEdges& edges, u64 DegreeOutput::*holds);

}  // namespace shardscan
