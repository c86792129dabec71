#pragma once

#include <string>

#include "graph/graph.hpp"
#include "read/io/source.hpp"
#include "shardscan/labels.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

/// A label for each vertex of a shard.
struct Labelling {
  /// A number below `count`; kNoVertex for a vertex on its own; or kUnlabelled.
  Array<Vertex> labels;
  u64 count = 0;
  /// The graph's vertices that the file lacks, and the file's rows that name no vertex of the
  /// graph.
  u64 missing = 0, unknown = 0;
};

struct LabelFile {
  std::string path;
  /// Those of the vertices and of their labels, by name or number; if none, the evidence decides.
  std::vector<std::string> columns{};
};

/// Reads a result of shardscan's in any form, or any table of vertices and labels, and reports what
/// does not match. A label of -1 puts a vertex on its own in a result, or if `as_result`.
Labelling read_labels(Comm& comm, const LabelFile& file, const ShardedGraph& graph, bool as_result);

/// From Labels::by_row or Labels::by_name.
Labelling take_labels(Comm& comm, const Labels& labels, const ShardedGraph& graph, bool as_result);

/// Takes the labels from an attribute of the vertices in the files that the graph was read from.
Labelling read_labels_from(Comm& comm, const std::vector<Source>& sources,
                           const ReadOptions& options, const std::string& attribute,
                           const ShardedGraph& graph);

}  // namespace shardscan
