#include "read/run/labels.hpp"

#include "base/escaping.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/parallel_sort.hpp"
#include "base/text.hpp"
#include "comm/common_keys.hpp"
#include "graph/by_row.hpp"
#include "quality/agreement.hpp"
#include "read/parse/cells.hpp"
#include "read/run/accounts.hpp"
#include "read/run/bodies.hpp"
#include "read/run/name_matcher.hpp"
#include "store/stored_result.hpp"

namespace shardscan {
namespace {

/// The key of a vertex that is in no cluster. Other labels' keys are below 2^63.
constexpr u64 kAlone = kNoKey - 1;

/// What the labels of a table are.
enum class LabelsAre : u8 { truth, clusters, ids };

u64 hash_of(std::string_view label) { return std::hash<std::string_view>{}(label) >> 1; }

u64 key_of(std::string_view label, LabelsAre kind, const std::string& file) {
  if (kind != LabelsAre::truth && label == "-1") return kAlone;
  if (kind != LabelsAre::ids) return hash_of(label);
  std::optional<u64> id = parse_unsigned(label);
  if (!id) id = parse_respelled(label);
  if (!id || *id >> 63 != 0)
    fail("{}: an id is -1 or a whole number below 2^63, and {} is neither", file, excerpt(label));
  return *id;
}

/// Reads every row of the parts. to_pair(first cell, second cell) gives a name and a key.
template <class ToPair>
void match_rows(Comm& comm, PlannedParts& planned, const Request& request, NameMatcher& matcher,
                const ToPair& to_pair) {
  const auto add = [&](const Rows& rows) {
    matcher.add(rows.size(),
                [&](size_t row) { return std::apply(to_pair, rows.pair_as_text(row)); });
  };
  const std::vector<Counts> counts = read_pairs(
      comm, planned, request, [&] { matcher.clear(); }, add);
  // An attribute's files have been accounted for as the graph's.
  if (!request.label_attribute.empty()) return;
  for (size_t at = 0; at < counts.size(); ++at)
    account_for_rows(planned.parts[at].source.name(), planned.parts[at].spec, counts[at],
                     planned.left_out);
  report_left_out(comm.reporter(), planned.left_out);
}

void match_table(Comm& comm, const std::vector<Source>& sources, const Request& request,
                 LabelsAre kind, NameMatcher& matcher) {
  PlannedParts planned = plan_parts(comm, sources, request);
  const Part& first = planned.parts[0];
  const TableSpec* const table = first.spec.as<TableSpec>();
  const bool is_ours = planned.is_result;
  const Escaping escaping = !is_ours || table == nullptr           ? Escaping::edge_list
                            : table->dialect.trim == Trim::nothing ? Escaping::tsv
                                                                   : Escaping::csv;
  if (!is_ours && request.label_attribute.empty()) {
    const std::string& description = first.spec.description;
    comm.reporter().notice(fmt::format("{}: vertices and labels in {}", first.source.name(),
                                       description.substr(description.find("columns"))));
  }
  if (is_ours && kind == LabelsAre::truth) kind = LabelsAre::clusters;
  match_rows(comm, planned, request, matcher,
             [&](const std::string& name, const std::string& label) {
               return std::pair(unescape(name, escaping), key_of(label, kind, matcher.file()));
             });
}

void match_stored_result(Comm& comm, const Labels& labels, LabelsAre kind, NameMatcher& matcher) {
  const Result result = load_result(comm, ContainerReader(labels.file));
  const Table& table = result.table;
  const std::string column = labels.columns.size() == 2                        ? labels.columns[1]
                             : kind == LabelsAre::ids && table.has(Column::id) ? "id"
                                                                               : "cluster";
  const bool is_id = column == "id" && table.has(Column::id);
  if (column != "cluster" && !is_id && (column != "assigned" || !table.has(Column::assigned)))
    fail("{} has no column of clusters called {}", labels.file, excerpt(column));
  const Array<Vertex>& clusters = column == "assigned" ? table.assigned : table.clusters;
  matcher.add(table.size(), [&](size_t row) {
    const u64 key = is_id ? table.ids[row] & INT64_MAX : clusters[row];
    return std::pair(result.names.own[row], clusters[row] == kNoVertex ? kAlone : key);
  });
}

void read_listed(Comm& comm, const std::string& path,
                 FunctionRef<void(const std::vector<Source>&)> read) {
  const Listing listing = list_sources(comm, {path});
  report_left_out(comm.reporter(), listing.left_out);
  read_unchanged(comm, listing.sources, [&] { read(listing.sources); });
}

/// From memory, a stored result, or a table.
void match_labels(Comm& comm, const Labels& labels, const NameList& names, LabelsAre kind,
                  NameMatcher& matcher) {
  if (labels.by_row || labels.by_name) {
    if (labels.by_row && labels.by_row->size() != names.size())
      fail_usage("{} given for {}", describe_count(labels.by_row->size(), "label is", "labels are"),
                 describe_count(names.size(), "row"));
    return matcher.add(labels.by_row ? names.size() : labels.by_name->size(), [&](size_t at) {
      auto [name, label] =
          labels.by_row ? std::pair(names[at], (*labels.by_row)[at]) : (*labels.by_name)[at];
      return std::pair(std::move(name), label == Labels::kMissing
                                            ? kNoKey
                                            : key_of(std::to_string(label), kind, matcher.file()));
    });
  }
  if (comm.any(comm.rank() == 0 && is_hdf5_file(labels.file)))
    return match_stored_result(comm, labels, kind, matcher);
  const std::vector<std::string>& columns = labels.columns;
  const auto is_bad = [](const std::string& column) {
    return column.empty() || parse_unsigned(column) == 0U;
  };
  if (!columns.empty() &&
      (columns.size() != 2 || columns[0] == columns[1] || std::ranges::any_of(columns, is_bad)))
    fail_usage("{} takes VERTEX,LABEL: two different names, or numbers from 1",
               option::truth_columns);
  Request request{{}, WeightUse::ignore, RowsAre::labels};
  request.options.columns = columns;
  request.columns_option = kind == LabelsAre::truth ? option::truth_columns : option::result_column;
  request.wants_ids = kind == LabelsAre::ids;
  if (request.wants_ids) request.options.header = "yes";
  read_listed(comm, labels.file, [&](const std::vector<Source>& sources) {
    match_table(comm, sources, request, kind, matcher);
  });
}

/// Returns how many rows name no vertex, and fails if all do.
u64 require_known(NameMatcher& matcher, const Message& advice) {
  const auto [known, unknown] = matcher.count();
  matcher.report_unknown();
  if (known == 0) fail("{} names no vertex of the graph{}", matcher.file(), advice);
  return unknown;
}

Labelling one_label_each(Comm& comm, const ShardedGraph& graph, NameMatcher& matcher,
                         const Message& advice = {}) {
  const Team& team = comm.team();
  Labelling labelling;
  labelling.unknown = require_known(
      matcher, message("; if they are in another column, see {}", option::truth_columns));
  const Array<u64> keys = matcher.take_keys(advice);
  labelling.missing = matcher.report_missing(keys);
  const Sorted<Array<u64>> numbered = number_keys(
      comm, team.tabulate<u64>(
                keys.size(), [&](size_t row) { return keys[row] == kAlone ? kNoKey : keys[row]; }));
  labelling.count = numbered.partition.total();
  const Array<Vertex>& ordinals = graph.shard.ordinals;
  labelling.labels = Array<Vertex>(ordinals.size());
  look_up_keys(
      comm, graph.names.partition, ordinals.size(), [&](size_t vertex) { return ordinals[vertex]; },
      [&](Vertex row) { return keys[row] == kNoKey ? kUnlabelled : numbered.places[row]; },
      [&](size_t vertex, Vertex label) { labelling.labels[vertex] = label; });
  return labelling;
}

void match_groups(Comm& comm, const Labels& labels, NameMatcher& matcher) {
  if (labels.groups) {
    std::vector<std::pair<std::string_view, u64>> members;
    u64 number = comm.sum_before(labels.groups->size());
    for (const std::vector<std::string>& group : *labels.groups) {
      for (const std::string& member : group) members.emplace_back(member, number);
      ++number;
    }
    return matcher.add(members.size(), [&](size_t at) { return members[at]; });
  }
  Request request;
  request.options.format = "group-lists";
  read_listed(comm, labels.lists, [&](const std::vector<Source>& sources) {
    PlannedParts planned = plan_parts(comm, sources, request);
    comm.reporter().notice(
        fmt::format("{}: {}", matcher.file(), planned.parts[planned.main_part].spec.description));
    match_rows(comm, planned, request, matcher,
               [](const std::string& group, const std::string& member) {
                 return std::pair(member, hash_of(group));
               });
  });
}

std::string name_of_file(const std::string& path) {
  return path.empty() ? "the labels" : input_name(path);
}

}  // namespace

Labelling read_labels(Comm& comm, const Labels& labels, const ShardedGraph& graph, bool as_result) {
  NameMatcher matcher(comm, graph.names, name_of_file(labels.file));
  match_labels(comm, labels, graph.names.own, as_result ? LabelsAre::clusters : LabelsAre::truth,
               matcher);
  return one_label_each(comm, graph, matcher,
                        as_result || labels.file.empty()
                            ? ""
                            : message(": pass {} if each row is a group's representative and then "
                                      "a member, as MMseqs2 writes them; and if groups overlap, "
                                      "give {} a file with a group's members on each row",
                                      option::truth_columns("2,1"), option::truth_lists));
}

Labelling read_labels_from(Comm& comm, const std::vector<Source>& sources,
                           const ReadOptions& options, const std::string& attribute,
                           const ShardedGraph& graph) {
  NameMatcher matcher(comm, graph.names,
                      fmt::format("the attribute {} of {}", excerpt(attribute), sources[0].name()));
  match_table(comm, sources, {options, WeightUse::ignore, RowsAre::labels, attribute},
              LabelsAre::truth, matcher);
  if (matcher.count() == std::array<u64, 2>{})
    fail("{}: no vertex has the attribute {}", sources[0].name(), excerpt(attribute));
  return one_label_each(comm, graph, matcher);
}

Labelling read_true_groups(Comm& comm, const Labels& labels, const ShardedGraph& graph) {
  const Team& team = comm.team();
  const Partition& owners = graph.shard.partition;
  NameMatcher matcher(comm, graph.names, name_of_file(labels.lists));
  match_groups(comm, labels, matcher);
  Labelling labelling;
  labelling.unknown = require_known(matcher, "");
  const Array<Keyed> pairs = matcher.take_pairs();
  const Sorted<Array<u64>> groups =
      number_keys(comm, team.tabulate<u64>(pairs.size(), [&](size_t at) { return pairs[at].key; }));
  labelling.count = groups.partition.total();
  const Array<u32> positions =
      values_by_row(comm, graph, [&](Vertex vertex) { return owners.first() + vertex; });
  Array<u64> memberships =
      deliver_to_rows(comm, owners, team.tabulate<u64>(pairs.size(), [&](size_t at) {
        return pack(positions[pairs[at].value], groups.places[at]);
      }));
  sort_unique(team, memberships);

  labelling.labels = team.tabulate<Vertex>(owners.count(), [](size_t) { return kUnlabelled; });
  for (const u64 pair : memberships) labelling.labels[high_half(pair)] = low_half(pair);
  labelling.missing = comm.sum(std::ranges::count(labelling.labels, kUnlabelled));
  labelling.groups_overlap = comm.sum(memberships.size()) > owners.total() - labelling.missing;
  labelling.memberships = std::move(memberships);
  return labelling;
}

Array<u64> read_earlier_ids(Comm& comm, const Labels& previous, const Names& names) {
  NameMatcher matcher(comm, names, name_of_file(previous.file), true);
  match_labels(comm, previous, names.own, LabelsAre::ids, matcher);
  const u64 gone = matcher.count()[1];
  Array<u64> ids = matcher.take_keys("");
  const u64 added = comm.sum(std::ranges::count(ids, kNoKey));
  comm.reporter().notice(fmt::format(
      "since {}, {} new and {} gone", previous.file.empty() ? "the earlier result" : matcher.file(),
      describe_count(added, "vertex is", "vertices are"), describe_count(gone, "is", "are")));
  std::ranges::replace(ids, kAlone, kNoKey);
  return ids;
}

}  // namespace shardscan
