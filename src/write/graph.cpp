#include "write/graph.hpp"

#include <fmt/format.h>

#include "base/escaping.hpp"
#include "store/output.hpp"
#include "store/stored_graph.hpp"
#include "write/table.hpp"

namespace shardscan {
namespace {

/// The rows of the edge list: each vertex's arcs to higher ones, or a loop if it has no edges.
Adjacency upper_half(const Team& team, const Shard& shard) {
  const Adjacency& lists = shard.lists;
  const auto first_upward = [&](Vertex v) { return lists.arc_to(v, shard.partition.first() + v); };
  Adjacency half;
  half.weighted = lists.weighted;
  half.offsets = team.tabulate<u64>(lists.offsets.size(), [&](Vertex vertex) -> u64 {
    if (vertex == lists.vertices()) return 0;
    return lists.degree(vertex) == 0 ? 1 : lists.offsets[vertex + 1] - first_upward(vertex);
  });
  half.allocate_from_degrees(team);
  lists.for_vertices(team, [&](Vertex vertex, int) {
    const u64 from = first_upward(vertex), to = half.offsets[vertex];
    if (lists.degree(vertex) == 0) {
      half.targets[to] = shard.partition.first() + vertex;
      return;
    }
    std::copy_n(lists.targets.data() + from, half.degree(vertex), half.targets.data() + to);
    if (half.weighted) {
      std::copy_n(lists.weights.data() + from, half.degree(vertex), half.weights.data() + to);
    }
  });
  return half;
}

void write_edge_list(Comm& comm, const std::string& path, ShardedGraph graph) {
  const Adjacency rows = upper_half(comm.team(), graph.shard);
  graph.shard.lists = {};
  const NameList sources = fetch_names(comm, graph.names, graph.shard.ordinals);
  const NameList targets = fetch_names(comm, graph.names, rows.targets);

  const bool csv = names_csv(path);
  const auto is_formula = [&](size_t at) { return needs_apostrophe(sources.texts[at]) ? 1 : 0; };
  const bool has_formulas = comm.any(csv && comm.team().sum(sources.texts.size(), is_formula) > 0);
  const auto format = [&](u64 begin, u64 end, TableStyle style, std::string& text) {
    size_t vertex = lower_bound_index<u64>(rows.offsets, begin + 1) - 1;
    for (u64 arc = begin; arc < end; ++arc) {
      while (rows.offsets[vertex + 1] <= arc) ++vertex;
      append_name(text, sources, vertex, style.escaping);
      text += style.separator;
      append_name(text, targets, arc, style.escaping);
      if (rows.weighted)
        fmt::format_to(std::back_inserter(text), "{}{}", style.separator, rows.weights[arc]);
      text += has_formulas ? ",\n" : "\n";
    }
  };
  const TableColumn::Type name_type = type_of_names(comm, sources);
  std::vector<TableColumn> columns{{"source", name_type}, {"target", name_type}};
  if (rows.weighted) columns.push_back({"weight", TableColumn::Type::real});
  if (has_formulas) columns.push_back({std::string(kApostropheHeading), TableColumn::Type::text});
  const bool is_parquet = writes_parquet(comm, path);
  // Text names could be taken for a header, so a real one goes before them.
  write_table(
      comm, path, columns, rows.arcs(),
      [&](u64 begin, u64 end, TableStyle style, std::string& text) {
        if (!is_parquet)
          style.escaping = has_formulas ? Escaping::csv_edge_list : Escaping::edge_list;
        format(begin, end, style, text);
      },
      csv || !sources.numeric);
}

}  // namespace

Order order_to_write(const std::string& path, Order stored) {
  return names_hdf5(path) ? stored : Order::input;
}

void write_graph(Comm& comm, const std::string& path, ShardedGraph graph) {
  if (!names_hdf5(path)) return write_edge_list(comm, path, std::move(graph));
  store_graph(comm, path, graph);
}

}  // namespace shardscan
