#include "read/load/graph.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "comm/memory_check.hpp"
#include "graph/builder.hpp"
#include "graph/groups.hpp"
#include "read/formats/format.hpp"
#include "read/load/lookalike_names.hpp"
#include "read/rows/bodies.hpp"

namespace shardscan {
namespace {

/// In a shorter file, a first row could match the counts by chance.
constexpr u64 kLeastRowsUnderSizeLine = 100;

/// Reads the parts, and then settles what only the whole of them can show.
class GraphReader {
 public:
  GraphReader(Comm& comm, PlannedParts planned, const Request& request)
      : comm_(comm),
        request_(request),
        planned_(std::move(planned)),
        parts_(planned_.parts),
        lead_(*std::ranges::max_element(parts_, {},
                                        [](const Part& part) {
                                          return part.outline.rows > 0 ||
                                                 part.format_name != kEdgeList.name;
                                        })),
        name_(parts_.size() == 1 ? lead_.source.name()
                                 : fmt::format("{} and {} more", lead_.source.name(),
                                               parts_.size() + planned_.follower_count - 1)) {}

  ShardedGraph read() && {
    notice(lead_.layout.description);
    for (const std::string& text : lead_.layout.notices) notice(text);
    if (lead_.format().is_binary || lead_.format().is_whole_graph) {
      notice_unused_options(comm_.reporter(), request_.options,
                            lead_.format().is_binary || lead_.format().has_attributes
                                ? "--header --delimiter --comments"
                                : "--header",
                            "on " + lead_.format_name);
    }
    weighted_ = request_.weights != WeightUse::ignore && !request_.lists_groups() &&
                any_part([](const Part& part) { return part.layout.weighted; });
    const bool is_blank =
        request_.may_be_empty && lead_.outline.rows == 0 && &lead_.format() == &kEdgeList;
    if (request_.weights == WeightUse::required && !weighted_ && !request_.lists_groups() &&
        !is_blank)
      refuse_unweighted();
    double edges = 0;
    for (const Part& part : parts_) {
      edges += static_cast<double>(part.likely_edges);
      if (weighted_ && part.format().is_binary && !part.layout.weighted &&
          part.outline.contents != Outline::Contents::other)
        fail("{}: it has no weights, and other parts have", part.source.name());
    }
    // Each edge may be listed in both directions.
    require_memory(comm_, least_bytes_to_build(0, edges / 2, comm_.size()), "reading " + name_);

    read_rows();
    if (has_mixed_spellings()) unify_spellings();
    finish_parts();
    if (builder_->is_empty() && !request_.may_be_empty)
      fail("{}: there are no edges or vertices in it", name_);
    if (lead_.format().sums_repeated_entries) builder_->sum_rows_of_one_direction();
    ShardedGraph graph = std::move(*builder_).finish(lead_.format_name);
    if (request_.lists_groups()) {
      graph = link_members(comm_, std::move(graph), request_.weights != WeightUse::ignore,
                           request_.options.max_group_size);
    }
    graph.origin.reading = lead_.layout.description;
    u64& repeats = graph.origin.repeated_edges;
    if (lead_.format().lists_both_ends) repeats = (repeats - std::min(repeats, graph.edges)) / 2;
    repeats += held_repeats_;
    check_listed_vertices(graph);
    settle_weights(graph);
    give_notices(graph);
    return graph;
  }

 private:
  void notice(std::string_view text) const {
    comm_.reporter().notice(fmt::format("{}: {}", name_, text));
  }

  template <class Holds>
  [[nodiscard]] bool any_part(const Holds& holds) const {
    return std::ranges::any_of(parts_, holds);
  }

  [[nodiscard]] u64 total(Count what) const {
    u64 sum = 0;
    for (const Counts& counts : counts_) sum += counts[what];
    return sum;
  }

  [[noreturn]] void refuse_unweighted() const {
    fail("{}: weights are needed, and it has none{}", name_,
         lead_.format().has_columns ? "; name their column with --columns" : "");
  }

  void read_rows() {
    const auto start = [&] {
      return builder_.emplace(comm_, weighted_, merge_weights_named(request_.options.merge_weights))
          .make_batches();
    };
    counts_ = read_bodies(comm_, planned_, request_,
                          {start, [&] { return builder_->batch_bytes(); },
                           [&](std::span<Rows> batches) { builder_->add(batches); }});
  }

  /// Whether all names are whole numbers, some spelt 7 and some 7.0.
  [[nodiscard]] bool has_mixed_spellings() const {
    return request_.options.names == "auto" && total(kOtherNames) == 0 &&
           total(kRespelledNames) > 0 && total(kRespelledNames) < 2 * total(kRows);
  }

  void unify_spellings() {
    notice(
        "whole numbers are spelt in several ways, such as 7 and 7.0, and each is read as one "
        "vertex (see --names)");
    bool read_apart = false;
    for (size_t index = 0; index < parts_.size(); ++index)
      read_apart |= !std::exchange(parts_[index].layout.dialect.unifies_numbers, true) &&
                    counts_[index][kRespelledNames] > 0;
    if (!read_apart) return;
    if (&lead_.format() == &kNodeLink ||
        any_part([](const Part& part) { return !part.source.can_reopen; }))
      fail("{}: pass --names numbers if 7 and 7.0 are one vertex, or --names text if they are two",
           name_);
    read_rows();
  }

  void finish_parts() {
    std::vector<Rows> held = builder_->make_batches();
    for (size_t index = 0; index < parts_.size(); ++index) {
      const Part& part = parts_[index];
      try {
        if (part.format().check != nullptr) part.format().check(part.layout, counts_[index]);
        if (part.layout.held != Held::nothing && is_held_edge(part, counts_[index]))
          add_held_edge(part, counts_[index], held[0]);
        check_names(counts_[index]);
        check_stated_counts(part.layout.stated_counts, counts_[index]);
      } catch (const LineError& error) {
        error.raise(part.source.name());
      }
      const u64 declared = std::max(counts_[index][kDeclaredRange], part.layout.vertices);
      if (declared > 0) declare_vertices(part.layout.first_vertex, declared);
    }
    if (comm_.rank() != 0) held[0].clear();
    builder_->add(held);
  }

  void check_names(const Counts& counts) const {
    if (counts[kLegacyNames] > 0 && counts[kUtf8Names] > 0) {
      bad_line(0,
               "{} in UTF-8 and {} not: pass --encoding, which with utf-8 names the first bad line",
               describe_count(counts[kUtf8Names], "name is", "names are"), counts[kLegacyNames]);
    }
    if (counts[kMarkedNames] > 0 && counts[kMarkedLines] > 0 && !request_.options.comments) {
      bad_line(0,
               "some names begin with # or %, and so do {}: pass --comments none if those are "
               "edges, or --comments '#%' if not",
               describe_count(counts[kMarkedLines], "line"));
    }
  }

  /// Whether the vertices are numbered from 0 or 1 is not stated, so none can be added.
  void check_stated_counts(const std::vector<u64>& stated, const Counts& counts) {
    if (stated.empty()) return;
    check_declared_count(counts[kRows], stated[1], "edges");
    if (const u64 named = builder_->count_vertices(); parts_.size() == 1 && named != stated[0]) {
      bad_line(0,
               "its first line counts {} vertices, and its edges name {}: convert it with tail -n "
               "+3, and list any others in a file for --vertex-list",
               stated[0], named);
    }
  }

  void declare_vertices(u64 first, u64 count) {
    require_memory(comm_, least_bytes_to_build(static_cast<double>(count), 0, comm_.size()),
                   fmt::format("{}, with its {} vertices,", name_, describe_count(count)));
    const Partition shares = Partition::even(comm_, count);
    builder_->add_items(shares.count(), 1, [&](u64 index, Rows& rows) {
      rows.declare(first + shares.first() + index);
    });
  }

  /// Whether the held row, two plain decimals, gives the file's vertex and row counts.
  bool is_size_line(std::string_view row, const Counts& counts) {
    std::vector<std::string_view> numbers = split(row, " \t,;|\"\x01");
    std::erase(numbers, "");
    const auto vertices = parse_unsigned(numbers.front()), rows = parse_unsigned(numbers.back());
    if (rows != total(kRows) && rows != counts[kRows]) return false;
    const bool matches = vertices == builder_->count_vertices(),
               is_long = rows >= kLeastRowsUnderSizeLine - 1;
    if (matches != is_long)
      notice(fmt::format(
          "the first row, {}, was read as an edge; if it gives the sizes, pass --header yes",
          excerpt(row)));
    return matches && is_long;
  }

  bool is_held_edge(const Part& part, const Counts& counts) {
    const Layout& layout = part.layout;
    const bool is_first = &part == &parts_[0];
    const auto refuse = [&] {
      bad_line(layout.lines_before,
               "{} may be a header or an edge: pass --header yes if it is a header, or --header no",
               excerpt(layout.held_row));
    };
    if (layout.held == Held::size_line) {
      if (!is_first || !is_size_line(layout.held_row, counts)) return true;
      notice(fmt::format("line {} gives the sizes, and is not an edge", layout.lines_before));
      return false;
    }
    if (layout.held == Held::likely_edge) {
      if (request_.lists_groups() && counts[kHeldNames] == 0) refuse();
      // In a graph with more edges than vertices, a pair that is joined to nothing else is rare.
      constexpr u64 kLeastRows = 8;
      if (is_first && counts[kHeldNames] == 0 && counts[kRows] >= kLeastRows &&
          total(kRows) >= builder_->count_vertices())
        refuse();
      return true;
    }
    if (counts[layout.held == Held::above_numbers ? kTextRows : kHeldNames] == 0) return false;
    if (request_.weights == WeightUse::required && weighted_) refuse();
    notice(
        "later rows have such names too, so the first row was read as an edge after all (see "
        "--header)");
    return true;
  }

  void add_held_edge(const Part& part, Counts& counts, Rows& rows) {
    Layout layout = part.layout;
    layout.dialect.header.clear();
    Sink sink(request_, rows, 0);
    sink.line = layout.lines_before - 1;
    kEdgeList.parse_lines(layout, {layout.held_row, 0, true}, sink);
    sink.move_counts_to(counts);
    held_repeats_ += counts[kHeldRepeats];
  }

  void check_listed_vertices(const ShardedGraph& graph) const {
    const u64 listed = total(kListedVertices);
    if (listed == 0 || graph.vertices() <= listed) return;
    fail(
        "{}: it lists {}, and its edges name {} more: the list is cut short, or the edges name "
        "vertices in another way",
        name_, describe_count(listed, "vertex", "vertices"),
        describe_count(graph.vertices() - listed));
  }

  void settle_weights(ShardedGraph& graph) const {
    if (!weighted_) return;
    if (total(kWeights) == 0 && graph.edges > 0 && request_.weights == WeightUse::required)
      refuse_unweighted();
    if (total(kBadWeights) > 0) {
      notice(fmt::format("{} missing, negative or not a number, so the weights are left out",
                         describe_count(total(kBadWeights), "weight is", "weights are")));
    }
    if (request_.weights == WeightUse::if_valid && (total(kWeights) == 0 || total(kBadWeights) > 0))
      drop_weights(graph.shard.lists);
  }

  void give_notices(const ShardedGraph& graph) const {
    const ReadOptions& options = request_.options;
    if (total(kLegacyNames) > 0)
      notice("names are not UTF-8, and were read as Windows-1252 (see --encoding)");
    if (total(kMarkedLines) > 0 && !options.comments) {
      notice(
          fmt::format("skipped {} with # or % as comments (see --comments)",
                      describe_count(total(kMarkedLines), "line that begins", "lines that begin")));
    }
    if (total(kMissingEnds) > 0)
      notice(fmt::format("skipped {} in which an end is missing (see --missing)",
                         describe_count(total(kMissingEnds), "edge")));
    if (lead_.layout.dialect.missing == Missing::name && options.missing == "auto")
      notice("the names are two-letter codes, so NA is read as one of them (see --missing)");
    if (lead_.format().has_columns && !graph.names.own.numeric &&
        2 * total(kTextRows) < total(kRows))
      notice(
          "not every name is a plain decimal, so all are compared as text: 1, 01 and 1.0 differ "
          "(see --names)");
    if ((total(kZeroWeights) > 0 || lead_.layout.has_zeros) && !options.min_weight &&
        !options.max_weight)
      notice("some stored weights are zero, and those count as edges; --min-weight drops them");
    if (total(kUtf8Names) + total(kLegacyNames) == 0 && options.name_from.empty()) return;
    if (const auto example = find_lookalike_names(comm_, graph.names)) {
      notice(
          fmt::format("some names, such as {}, differ from another only by a non-breaking space or "
                      "in Unicode normalisation, and stay different vertices",
                      excerpt(*example)));
    }
  }

  Comm& comm_;
  const Request& request_;
  PlannedParts planned_;
  std::vector<Part>& parts_;
  /// The first part that is not empty, which speaks for all.
  const Part& lead_;
  std::string name_;
  bool weighted_ = false;
  std::optional<GraphBuilder> builder_;
  /// By part, over all ranks.
  std::vector<Counts> counts_;
  u64 held_repeats_ = 0;
};

}  // namespace

ShardedGraph read_graph(Comm& comm, const std::vector<Source>& sources, const Request& request) {
  PlannedParts planned = plan_parts(comm, sources, request, true);
  if (!planned.followers) return GraphReader(comm, std::move(planned), request).read();
  try {
    ShardedGraph graph;
    comm.together([&] { graph = GraphReader(comm, std::move(planned), request).read(); });
    return graph;
  } catch (const AgreedError& error) {
    if (error.kind() == Error::Kind::stopped) throw;
  }
  return GraphReader(comm, plan_parts(comm, sources, request), request).read();
}

}  // namespace shardscan
