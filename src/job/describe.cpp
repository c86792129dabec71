#include "graph/neighbours.hpp"
#include "job/jobs.hpp"

namespace shardscan {

GraphInfo describe(Comm& comm, const ShardedGraph& graph) {
  GraphInfo info;
  info.vertices = graph.vertices();
  info.edges = graph.edges;
  info.max_degree = max_degree_of(comm, graph.shard.lists);
  info.self_loops = graph.origin.self_loops;
  info.repeated_edges = graph.origin.repeated_edges;
  info.weighted = graph.shard.lists.weighted;
  info.numeric_names = graph.names.own.numeric;
  info.format = graph.origin.format;
  info.reading = graph.origin.reading;
  for (const auto& [file, reason, rows] : graph.origin.left_out)
    info.left_out.push_back({file, reason.in(OptionNames::flags), rows});
  if (info.format.starts_with("shardscan-"))
    info.order = graph.order == Order::bfs ? "bfs" : "input";
  return info;
}

GraphInfo describe(Comm& comm, const SimilarityIndex& index) {
  GraphInfo info = describe(comm, index.graph);
  info.similarity = name_of(index.measure);
  info.samples = index.samples;
  return info;
}

}  // namespace shardscan
