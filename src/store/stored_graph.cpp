#include "store/stored_graph.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/atomic.hpp"
#include "comm/memory_check.hpp"
#include "graph/sharding.hpp"
#include "store/hash_sums.hpp"

namespace shardscan {
namespace {

/// Turns the dataset's offsets into the slice's own, and returns where the slice begins.
u64 rebase(const Team& team, Array<u64>& offsets) {
  const u64 first = offsets[0];
  if (first > 0) team.for_each(offsets.size(), [&](size_t index) { offsets[index] -= first; });
  return first;
}

Names load_names(Comm& comm, const ContainerReader& file, u64 vertices) {
  Names names{Partition::even(comm, vertices), {}};
  const u64 begin = names.partition.first(), end = begin + names.partition.count();
  names.own.numeric = file.has("names");
  if (names.own.numeric) {
    names.own.numbers = file.read<u64>(comm, "names", begin, end);
    return names;
  }
  Array<u64> offsets = file.read_offsets(comm, "name_offsets", begin, end);
  names.own.texts.bytes = file.read<char>(comm, "name_bytes", offsets[0], offsets.back());
  rebase(comm.team(), offsets);
  names.own.texts.ends = Array<u64>(std::span<const u64>(offsets.slice(1, offsets.size())));
  return names;
}

Partition deal_out(Comm& comm, const ContainerReader& file, u64 vertices) {
  Partition even = Partition::even(comm, vertices);
  if (comm.size() == 1) return even;
  const Array<u64> offsets =
      file.read_offsets(comm, "offsets", even.first(), even.first() + even.count());
  const ArcSampling sampling(offsets.back() - offsets[0]);
  const Array<Vertex> targets =
      file.sample("neighbours", offsets[0], sampling.runs, sampling.stride, sampling.length);
  std::vector<ArcSample> samples;
  for (u64 run = 0; run < sampling.runs; ++run) {
    const size_t next = lower_bound_index<u64>(offsets, offsets[0] + run * sampling.stride + 1);
    samples.push_back({static_cast<Vertex>(even.first() + next - 1),
                       targets.slice(run * sampling.length, (run + 1) * sampling.length),
                       sampling.stride});
  }
  return balance_by_work(comm, even, offsets, samples);
}

/// Checksums catch accidents. This keeps a file that was rewritten, checksums and all, from being
/// trusted with array indices: sums of hashes show that the ordinals are a permutation and that
/// every arc has its reverse.
void check_structure(Comm& comm, const ContainerReader& file, const Shard& shard) {
  const Adjacency& lists = shard.lists;
  const u64 vertices = shard.partition.total();
  u64 misplaced = 0, unmatched = 0;
  lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int) {
    const Vertex first = shard.partition.first();
    const ArcBalance arcs = balance_arcs(lists.offsets.slice(begin, end + size_t{1}),
                                         lists.targets.data(), first + begin);
    u64 part = 0;
    Vertex highest = arcs.highest_target;
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      part += mix(~u64{shard.ordinals[vertex]}) - mix(~u64{first + vertex});
      highest = std::max(highest, shard.ordinals[vertex]);
    }
    if (arcs.has_loop || (begin < end && highest >= vertices))
      file.damaged("it names a vertex that it does not have");
    fetch_add(misplaced, part);
    fetch_add(unmatched, arcs.sum);
  });
  const auto [all_misplaced, all_unmatched] = comm.sum_pair(misplaced, unmatched);
  if (all_misplaced != 0 || low_half(all_unmatched) != 0)
    file.damaged("its lists do not form an undirected graph");
  const auto invalid = [&](size_t arc) {
    return std::isfinite(lists.weights[arc]) && lists.weights[arc] >= 0 ? 0 : 1;
  };
  if (comm.team().sum(lists.weights.size(), invalid) != 0) file.damaged("it has an invalid weight");
}

}  // namespace

Attributes describe_graph(const ShardedGraph& graph) {
  return {{"vertices", graph.vertices()},
          {"edges", graph.edges},
          {"order", graph.order == Order::bfs ? "bfs" : "input"},
          {"self_loops", graph.origin.self_loops},
          {"repeated_edges", graph.origin.repeated_edges}};
}

void add_graph(ContainerWriter& file, const ShardedGraph& graph) {
  const Adjacency& lists = graph.shard.lists;
  file.add_offsets("offsets", lists.offsets.slice(1, lists.offsets.size()));
  file.add<Vertex>("neighbours", lists.targets);
  if (lists.weighted) file.add<double>("weights", lists.weights);
  file.add<Vertex>("ordinals", graph.shard.ordinals);
  const NameList& names = graph.names.own;
  if (names.numeric) {
    file.add<u64>("names", names.numbers);
  } else {
    file.add_offsets("name_offsets", names.texts.ends);
    file.add<char>("name_bytes", names.texts.bytes);
  }
}

void store_graph(Comm& comm, const std::string& path, const ShardedGraph& graph, Attributes more) {
  more.merge(describe_graph(graph));
  ContainerWriter::write(comm, path, kGraphFile, std::move(more),
                         [&](ContainerWriter& file) { add_graph(file, graph); });
}

ShardedGraph load_graph_parts(Comm& comm, const ContainerReader& file, bool with_weights,
                              u64& first_arc) {
  ShardedGraph graph;
  const u64 vertices = file.number("vertices");
  graph.edges = file.number("edges");
  graph.order = file.text("order") == "bfs" ? Order::bfs : Order::input;
  graph.origin = {"shardscan-" + file.kind(), file.number("self_loops"),
                  file.number("repeated_edges")};
  if (vertices > kMaxVertices || file.length("offsets") != vertices + 1 ||
      file.length("neighbours") != 2 * graph.edges) {
    file.damaged("its counts do not match its datasets");
  }
  Shard& shard = graph.shard;
  Adjacency& lists = shard.lists;
  lists.weighted = with_weights && file.has("weights");
  const std::string task = fmt::format("loading {}", file.path());
  require_memory(comm,
                 (lists.weighted ? 24.0 : 8.0) * static_cast<double>(graph.edges) +
                     20.0 * static_cast<double>(vertices),
                 task);

  shard.partition = deal_out(comm, file, vertices);
  const u64 begin = shard.partition.first(), end = begin + shard.partition.count();
  lists.offsets = file.read_offsets(comm, "offsets", begin, end);
  first_arc = rebase(comm.team(), lists.offsets);
  require_shard_memory(comm, shard, lists.weighted ? 12 : 4, 20, task);
  lists.targets = file.read<Vertex>(comm, "neighbours", first_arc, first_arc + lists.arcs());
  if (lists.weighted) {
    lists.weights = file.read<double>(comm, "weights", first_arc, first_arc + lists.arcs());
  }
  shard.ordinals = file.read<Vertex>(comm, "ordinals", begin, end);
  graph.names = load_names(comm, file, vertices);
  check_structure(comm, file, shard);
  return graph;
}

void check_lists_ascend(const Team& team, const ContainerReader& file, const Adjacency& lists) {
  if (lists.arcs() == 0) return;
  // Targets may fail to rise only where a list begins. Counting needs no loop for each list.
  const auto falls_after = [targets = lists.targets.data()](u64 arc) {
    return targets[arc] >= targets[arc + 1] ? 1 : 0;
  };
  const u64 between_lists = team.sum(lists.vertices(), [&](Vertex vertex) {
    const u64 begin = lists.offsets[vertex];
    return begin > 0 && lists.degree(vertex) > 0 ? falls_after(begin - 1) : 0;
  });
  if (team.sum(lists.arcs() - 1, falls_after) != between_lists)
    file.damaged("a neighbour list does not ascend");
}

ShardedGraph load_stored_graph(Comm& comm, const ContainerReader& file, bool with_weights) {
  file.expect(kGraphFile);
  u64 first_arc = 0;
  ShardedGraph graph = load_graph_parts(comm, file, with_weights, first_arc);
  check_lists_ascend(comm.team(), file, graph.shard.lists);
  return graph;
}

}  // namespace shardscan
