#include "generate/model.hpp"

#include "base/fail.hpp"
#include "comm/memory_check.hpp"
#include "graph/builder.hpp"

namespace shardscan {

ShardedGraph generate(Comm& comm, const Model& model, const std::string& name) {
  const Model::Shape& shape = model.shape();
  require_memory(
      comm, least_bytes_to_build(static_cast<double>(shape.vertices), shape.edges, comm.size()),
      "generating the graph");
  GraphBuilder builder(comm, shape.weighted);
  // Items are dealt in turn, because their cost often drifts with their number.
  const u64 ranks = comm.size(), own_items = (shape.items + ranks - 1 - comm.rank()) / ranks;
  comm.reporter().begin("generating", own_items);
  builder.add_items(own_items, 1 + static_cast<u64>(shape.edges) / shape.items,
                    [&](u64 index, Rows& rows) { model.emit(index * ranks + comm.rank(), rows); });
  ShardedGraph graph = std::move(builder).finish(name);
  graph.origin.self_loops = graph.origin.repeated_edges = 0;
  return graph;
}

void check_option(std::string_view flag, double value, double least, double most) {
  if (!(value >= least && value <= most))
    fail_usage("{} must be between {} and {}, not {}", Option{flag}, least, most, value);
}

}  // namespace shardscan
