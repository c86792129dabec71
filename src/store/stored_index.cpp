#include "store/stored_index.hpp"

#include "store/stored_graph.hpp"

namespace shardscan {

void store_index(Comm& comm, const std::string& path, const SimilarityIndex& index,
                 Attributes more) {
  more.merge(describe_graph(index.graph));
  more["similarity"] = std::string(name_of(index.measure));
  more["approximate"] = u64{index.samples > 0};
  more["samples"] = index.samples;
  more["seed"] = index.seed;
  ContainerWriter::write(comm, path, kIndexFile, std::move(more), [&](ContainerWriter& file) {
    add_graph(file, index.graph);
    file.add<Level>("levels", index.levels);
    file.add<u8>("core_order", index.core_order);
  });
}

SimilarityIndex load_index(Comm& comm, const ContainerReader& file, bool with_weights) {
  file.expect(kIndexFile);
  SimilarityIndex index;
  const std::string measure = file.text("similarity");
  try {
    index.measure = parse_measure(measure);
  } catch (const Error&) {
    file.damaged("its similarity measure is unknown");
  }
  if (uses_weights(index.measure) && !file.has("weights")) file.damaged("it has no weights");
  index.samples = file.number("samples");
  index.seed = file.number("seed");
  u64 first = 0;
  index.graph = load_graph_parts(comm, file, with_weights, first);
  const u64 end = first + index.graph.shard.lists.arcs();
  index.levels = file.read<Level>(comm, "levels", first, end);
  index.core_order = file.read<u8>(comm, "core_order", first, end);
  if (!orders_hold(comm.team(), index)) file.damaged("its lists are out of order");
  return index;
}

ShardedGraph load_graph_of_index(Comm& comm, const ContainerReader& file, bool with_weights) {
  file.expect(kIndexFile);
  u64 first = 0;
  ShardedGraph graph = load_graph_parts(comm, file, with_weights, first);
  sort_lists(comm.team(), graph.shard.lists);
  check_lists_ascend(comm.team(), file, graph.shard.lists);
  return graph;
}

}  // namespace shardscan
