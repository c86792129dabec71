#include "read/run/labels.hpp"

#include "base/escaping.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"
#include "comm/structured.hpp"
#include "quality/agreement.hpp"
#include "read/run/accounts.hpp"
#include "read/run/bodies.hpp"
#include "store/stored_result.hpp"

namespace shardscan {
namespace {

// Labels travel as 64-bit hashes, apart from these two.
constexpr u64 kNoLabel = 0, kAlone = 1;

u64 key_of(std::string_view label, bool minus_one_is_alone) {
  return minus_one_is_alone && label == "-1" ? kAlone : std::hash<std::string_view>{}(label) | 2;
}

/// Takes (name, label) rows to the ranks that hold those names.
class Matcher {
 public:
  Matcher(Comm& comm, const Names& names, std::string file)
      : comm_(comm),
        names_(names),
        own_(names.own),
        file_(std::move(file)),
        directory_(comm, names),
        keys_(own_.size()) {}

  /// Collective. row(index) gives a name and a label's key.
  template <class Row>
  void add(size_t count, const Row& row) {
    const auto write = [&](size_t index, Outbox& out) {
      const auto [name, key] = row(index);
      if (key != kNoLabel) send_text(out, directory_.holder_of(name), key, name);
    };
    exchange_records(comm_, count, write, [&](const Records& records) {
      for (size_t index = 0; index < records.size(); ++index)
        take(text_in(records[index]), number_in(records[index]));
    });
  }

  /// Collective.
  bool has_rows() {
    return comm_.any(unknown_ > 0 ||
                     std::ranges::any_of(keys_, [](u64 key) { return key != kNoLabel; }));
  }

  Labelling finish(const Shard& shard) {
    Labelling labelling;
    const Array<Vertex> by_row = number_labels(labelling.count);
    labelling.labels = Array<Vertex>(shard.ordinals.size());
    ask_each<Vertex>(
        comm_, shard.ordinals.size(),
        [&](size_t v, Outbox& out) {
          out.ask(names_.partition.owner(shard.ordinals[v]), shard.ordinals[v], v);
        },
        [&](Vertex ordinal) { return by_row[ordinal - names_.partition.first()]; },
        [&](u64 vertex, Vertex label) { labelling.labels[vertex] = label; });

    labelling.unknown =
        report(unknown_, unknown_example_, "row names", "rows name", "no vertex of the graph");
    const u64* const first_missing = std::find(keys_.begin(), keys_.end(), kNoLabel);
    const u64 missing = std::count(keys_.begin(), keys_.end(), kNoLabel);
    if (comm_.sum(missing) == shard.partition.total())
      fail("{} names no vertex of the graph; if they are in another column, see --truth-columns",
           file_);
    labelling.missing = report(missing, missing == 0 ? "" : own_[first_missing - keys_.begin()],
                               "vertex has", "vertices have", "no row");
    return labelling;
  }

 private:
  void take(std::string_view name, u64 key) {
    const std::optional<Vertex> row = directory_.row_of(name);
    if (!row) {
      if (unknown_++ == 0 || name < unknown_example_) unknown_example_ = name;
    } else if (keys_[*row] != kNoLabel && keys_[*row] != key) {
      fail("{}: vertex {} has two different labels", file_, excerpt(name));
    } else {
      keys_[*row] = key;
    }
  }

  /// By row, a number for each label, with no gaps.
  Array<Vertex> number_labels(u64& count) {
    const auto owner = [&](u64 key) { return static_cast<int>(scale_to(mix(key), comm_.size())); };
    Array<u64> distinct(std::span<const u64>(keys_.begin(), keys_.end())), held;
    sort_unique(distinct);
    exchange<u64>(
        comm_, distinct.size(),
        [&](size_t at, Outbox& out) {
          if (distinct[at] > kAlone) out.send(owner(distinct[at]), distinct[at]);
        },
        [&](std::span<const u64> keys) { held.append(keys); });
    sort_unique(held);
    const Partition numbers = Partition::of_counts(comm_, held.size());
    count = numbers.total();
    Array<Vertex> by_row(keys_.size());
    ask_each<u64>(
        comm_, keys_.size(),
        [&](size_t row, Outbox& out) {
          by_row[row] = keys_[row] == kAlone ? kNoVertex : kUnlabelled;
          if (keys_[row] > kAlone) out.ask(owner(keys_[row]), keys_[row], row);
        },
        [&](u64 key) {
          return static_cast<Vertex>(numbers.first() + lower_bound_index<u64>(held, key));
        },
        [&](u64 row, Vertex number) { by_row[row] = number; });
    return by_row;
  }

  u64 report(u64 own_count, const std::string& own_example, const char* singular,
             const char* plural, const char* what) {
    const u64 count = comm_.sum(own_count);
    for (const std::string& example : gather_structured(comm_, own_example)) {
      if (example.empty()) continue;
      comm_.reporter().notice(fmt::format("{}: {} {}, such as {}", file_,
                                          describe_count(count, singular, plural), what,
                                          excerpt(example)));
      break;
    }
    return count;
  }

  Comm& comm_;
  const Names& names_;
  const NameList& own_;
  std::string file_;
  NameDirectory directory_;
  Array<u64> keys_;
  u64 unknown_ = 0;
  std::string unknown_example_;
};

void match_rows(Comm& comm, const std::vector<Source>& sources, const Request& request,
                bool as_result, std::optional<Matcher>& matcher, FunctionRef<void()> restart) {
  PlannedParts planned = plan_parts(comm, sources, request);
  const Part& first = planned.parts[0];
  const TableSpec* const table = first.spec.as<TableSpec>();
  const bool is_ours = planned.is_result;
  const Dress dress = !is_ours || table == nullptr           ? Dress::edge_list
                      : table->dialect.trim == Trim::nothing ? Dress::tsv
                                                             : Dress::csv;
  if (!is_ours && request.label_attribute.empty()) {
    const std::string& description = first.spec.description;
    comm.reporter().notice(fmt::format("{}: vertices and labels in {}", first.source.name(),
                                       description.substr(description.find("columns"))));
  }
  const auto add = [&](const Rows& rows) {
    matcher->add(rows.size(), [&](size_t row) {
      const auto [name, label] = rows.pair_as_text(row);
      return std::pair(undress(name, dress), key_of(label, as_result || is_ours));
    });
  };
  const std::vector<Counts> counts = read_pairs(comm, planned, request, restart, add);
  // An attribute's files have been accounted for as the graph's.
  if (!request.label_attribute.empty()) return;
  for (size_t at = 0; at < counts.size(); ++at)
    account_for_rows(planned.parts[at].source.name(), planned.parts[at].spec, counts[at],
                     planned.left_out);
  report_left_out(comm.reporter(), planned.left_out);
}

}  // namespace

Labelling read_labels(Comm& comm, const LabelFile& file, const ShardedGraph& graph,
                      bool as_result) {
  std::optional<Matcher> matcher;
  const auto restart = [&] { matcher.emplace(comm, graph.names, input_name(file.path)); };
  if (comm.any(comm.rank() == 0 && is_hdf5_file(file.path))) {
    const Result result = load_result(comm, ContainerReader(file.path));
    const std::string column = file.columns.size() == 2 ? file.columns[1] : "cluster";
    if (column != "cluster" && (column != "assigned" || !result.table.has(Column::assigned)))
      fail("{} has no column of clusters called {}", file.path, excerpt(column));
    const Array<Vertex>& clusters =
        column == "cluster" ? result.table.clusters : result.table.assigned;
    restart();
    matcher->add(result.table.size(), [&](size_t row) {
      const Vertex cluster = clusters[row];
      return std::pair(result.names.own[row], cluster == kNoVertex ? kAlone : u64{cluster} + 2);
    });
  } else {
    Request request{{}, WeightUse::ignore, RowsAre::labels};
    request.options.columns = file.columns;
    request.columns_flag = as_result ? "--result-column" : "--truth-columns";
    const auto is_bad = [](const std::string& column) {
      return column.empty() || parse_unsigned(column) == 0U;
    };
    if (!file.columns.empty() && (file.columns.size() != 2 || file.columns[0] == file.columns[1] ||
                                  std::ranges::any_of(file.columns, is_bad)))
      fail_usage("--truth-columns takes VERTEX,LABEL: two different names, or numbers from 1");
    const Listing listing = list_sources(comm, {file.path});
    const std::vector<Source>& sources = listing.sources;
    report_left_out(comm.reporter(), listing.left_out);
    read_unchanged(comm, sources,
                   [&] { match_rows(comm, sources, request, as_result, matcher, restart); });
  }
  return matcher->finish(graph.shard);
}

Labelling take_labels(Comm& comm, const Labels& labels, const ShardedGraph& graph, bool as_result) {
  const NameList& names = graph.names.own;
  if (labels.by_row && labels.by_row->size() != names.size())
    fail_usage("{} given for {}", describe_count(labels.by_row->size(), "label is", "labels are"),
               describe_count(names.size(), "row"));
  Matcher matcher(comm, graph.names, "the labels");
  matcher.add(labels.by_row ? names.size() : labels.by_name->size(), [&](size_t at) {
    auto [name, label] =
        labels.by_row ? std::pair(names[at], (*labels.by_row)[at]) : (*labels.by_name)[at];
    return std::pair(std::move(name), label == Labels::kMissing
                                          ? kNoLabel
                                          : key_of(std::to_string(label), as_result));
  });
  return matcher.finish(graph.shard);
}

Labelling read_labels_from(Comm& comm, const std::vector<Source>& sources,
                           const ReadOptions& options, const std::string& attribute,
                           const ShardedGraph& graph) {
  std::optional<Matcher> matcher;
  const std::string name =
      fmt::format("the attribute {} of {}", excerpt(attribute), sources[0].name());
  match_rows(comm, sources, {options, WeightUse::ignore, RowsAre::labels, attribute}, false,
             matcher, [&] { matcher.emplace(comm, graph.names, name); });
  if (!matcher->has_rows())
    fail("{}: no vertex has the attribute {}", sources[0].name(), excerpt(attribute));
  return matcher->finish(graph.shard);
}

}  // namespace shardscan
