#pragma once

#include "scan/edges/shard_edges.hpp"

namespace shardscan {

/// The result of comparing the degree classes of both ends, for consecutive words of 64 arcs. It
/// points into a thread's scratch space, and is valid only during the callback.
struct ComparedArcs {
  size_t first_word;
  /// By word. No bit is set past the last arc.
  std::span<const DegreeOutput> words;
  /// The targets' local indices, from the first arc of `first_word` on.
  const Vertex* targets;
};

/// A pass over all arcs, on all threads.
void compare_degrees_of_all(const Comm& comm, const ShardEdges& edges,
                            FunctionRef<void(const ComparedArcs&)> use);

/// The arcs whose bit is set in the field `holds` of the comparison.
EdgeSet arcs_where(const Comm& comm, const ShardEdges& edges, u64 DegreeOutput::*holds);

}  // namespace shardscan
