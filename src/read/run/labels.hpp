#pragma once

#include <string>

#include "graph/graph.hpp"
#include "read/io/source.hpp"
#include "shardscan/labels.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

/// A label for each vertex of a shard.
struct Labelling {
  /// A number below `count`; kNoVertex for a vertex in no cluster; or kUnlabelled.
  Array<Vertex> labels;
  u64 count = 0;
  /// The graph's vertices that the file lacks, and the file's rows that name no vertex of the
  /// graph.
  u64 missing = 0, unknown = 0;
  /// If the labels came as lists of members: pack(local index, group). If those overlap, `labels`
  /// has any one of a vertex's groups.
  std::optional<Array<u64>> memberships{};
  bool groups_overlap = false;
};

/// Reads a result of shardscan's in any form, any table of vertices and labels, or labels in
/// memory, and reports what does not match the graph. In a result, or if `as_result`, a label of -1
/// means no cluster.
Labelling read_labels(Comm& comm, const Labels& labels, const ShardedGraph& graph, bool as_result);

/// Takes the labels from an attribute of the vertices in the files that the graph was read from.
Labelling read_labels_from(Comm& comm, const std::vector<Source>& sources,
                           const ReadOptions& options, const std::string& attribute,
                           const ShardedGraph& graph);

/// From Labels::lists or Labels::groups.
Labelling read_true_groups(Comm& comm, const Labels& labels, const ShardedGraph& graph);

/// The ids in an earlier result, or else its clusters, as carry_over_ids takes them.
Array<u64> read_earlier_ids(Comm& comm, const Labels& previous, const Names& names);

}  // namespace shardscan
