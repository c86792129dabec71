#include "read/run/vertex_names.hpp"

#include "base/fail.hpp"
#include "comm/exchange.hpp"
#include "graph/amend.hpp"
#include "read/run/accounts.hpp"
#include "read/run/bodies.hpp"

namespace shardscan {
namespace {

bool has_numbered_vertices(Comm& comm, const Names& names) {
  const Array<u64>& own = names.own.numbers;
  if (!names.own.numeric) return false;
  const u64 last = comm.max(own.empty() ? 0 : own.back()), total = names.partition.total();
  return last + 1 == total || (last == total && !comm.any(!own.empty() && own[0] == 0));
}

/// Takes the pairs of a row's number and its name to the ranks that hold those vertices.
class NameCollector {
 public:
  NameCollector(Comm& comm, const Partition& rows)
      : comm_(comm), rows_(rows), places_(rows.count()) {}

  void add(const Rows& batch) {
    const auto write = [&](size_t at, Outbox& out) {
      const auto [number, name] = batch.pair_as_text(at);
      const u64 row = parse_unsigned(number).value_or(0);
      if (row < rows_.total()) send_text(out, rows_.owner(row), row, name);
    };
    exchange_records(comm_, batch.size(), write, [&](const Records& records) {
      for (size_t at = 0; at < records.size(); ++at) {
        places_[number_in(records[at]) - rows_.first()] = arrived_.size();
        arrived_.push_back(text_in(records[at]));
      }
    });
  }

  [[nodiscard]] NameList by_row() const {
    NameList names{false, {}, {}};
    for (const Vertex place : places_) names.texts.push_back(arrived_[place]);
    return names;
  }

 private:
  Comm& comm_;
  const Partition& rows_;
  Strings arrived_;
  Array<Vertex> places_;
};

}  // namespace

void read_vertex_names(Comm& comm, const std::vector<Source>& sources, const ReadOptions& options,
                       ShardedGraph& graph) {
  const std::string file = sources[0].name();
  if (!has_numbered_vertices(comm, graph.names)) {
    fail(
        "{}: {} needs vertices that are numbered from 0 or 1 without gaps, and the graph's are not",
        file, option::vertex_names);
  }
  Request request{.options = {}, .rows = RowsAre::names};
  request.options.encoding = options.encoding;
  PlannedParts planned = plan_parts(comm, sources, request);
  if (planned.parts.size() > 1 || planned.parts[0].spec.as<NameListSpec>() == nullptr)
    fail("{}: {} takes one file of text", file, option::vertex_names);
  std::optional<NameCollector> names;
  const Counts counts = read_pairs(
      comm, planned, request, [&] { names.emplace(comm, graph.names.partition); },
      [&](const Rows& batch) { names->add(batch); })[0];
  if (counts[kRows] != graph.vertices()) {
    fail("{}: it has {}, and the graph has {}{}", file, describe_count(counts[kRows], "name"),
         describe_count(graph.vertices(), "vertex", "vertices"),
         counts[kRows] == graph.vertices() + 1 ? ": remove its first row if that is a header"
         : planned.parts[0].spec.body_offset > 0
             ? "; its first row was taken for a header, so put one above it if it is a name"
             : "");
  }
  comm.reporter().notice(fmt::format("{}: {}", file, planned.parts[0].spec.description));
  account_for_rows(file, planned.parts[0].spec, counts, planned.left_out);
  report_left_out(comm.reporter(), planned.left_out);
  std::ranges::move(planned.left_out, std::back_inserter(graph.origin.left_out));
  if (const auto repeated = rename_vertices(comm, graph, names->by_row()))
    fail("{}: two vertices are both named {}", file, excerpt(*repeated));
}

}  // namespace shardscan
