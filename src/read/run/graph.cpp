#include "read/run/graph.hpp"

#include <algorithm>
#include <set>

#include "base/fail.hpp"
#include "comm/memory_check.hpp"
#include "graph/builder.hpp"
#include "graph/groups.hpp"
#include "read/parse/parsers.hpp"
#include "read/run/accounts.hpp"
#include "read/run/bodies.hpp"
#include "read/run/first_row.hpp"
#include "read/run/lookalike_names.hpp"

namespace shardscan {
namespace {

/// Null for a format that has no Spelling.
Spelling* spelling_of(Spec& spec) {
  const auto find = [](auto& body) -> Spelling* {
    if constexpr (requires { body.spelling; }) return &body.spelling;
    if constexpr (requires { body.columns.spelling; }) return &body.columns.spelling;
    return nullptr;
  };
  return std::visit(find, spec.body);
}

std::string describe_reading(const Part& part) {
  std::string text = part.spec.description;
  if (!part.encoding.empty()) text.insert(0, part.encoding + ", ");
  return part.compression == Compression::none
             ? text
             : fmt::format("{}, {}", name_of(part.compression), text);
}

/// Reads the parts, and then settles what only the whole of them can show.
class GraphReader {
 public:
  GraphReader(Comm& comm, PlannedParts planned, const Request& request)
      : comm_(comm),
        request_(request),
        planned_(std::move(planned)),
        parts_(planned_.parts),
        main_(parts_[planned_.main_part]),
        name_(parts_.size() == 1 ? main_.source.name()
                                 : fmt::format("{} and {} more", main_.source.name(),
                                               parts_.size() + planned_.follower_count - 1)) {}

  ShardedGraph read() && {
    notice(describe_reading(main_));
    if (main_.format().is_binary || main_.format().is_whole_graph) {
      std::vector unused{option::header};
      if (main_.format().is_binary || main_.format().has_attributes)
        unused.insert(unused.end(), {option::delimiter, option::comments});
      notice_unused_options(comm_.reporter(), request_.options, unused,
                            "on " + main_.spec.format_name);
    }
    weighted_ = request_.weights != WeightUse::ignore && !request_.lists_groups() &&
                any_part([](const Part& part) { return part.spec.weighted; });
    if (request_.weights == WeightUse::required && !weighted_ && !request_.lists_groups() &&
        !(request_.may_be_empty && planned_.is_blank))
      refuse_unweighted();
    double edges = 0;
    for (const Part& part : parts_) {
      edges += static_cast<double>(part.spec.likely_edges);
      if (weighted_ && part.format().is_binary && !part.spec.weighted)
        fail("{}: it has no weights, and other parts have", part.source.name());
    }
    // Each edge may be listed in both directions.
    require_memory(comm_, least_bytes_to_build(0, edges / 2, comm_.size()), "reading " + name_);

    read_rows();
    if (has_mixed_spellings()) unify_spellings();
    if (is_counted_from_one()) count_from_one();
    finish_parts();
    if (builder_->is_empty() && !request_.may_be_empty)
      fail("{}: there are no edges or vertices in it", name_);
    if (main_.format().sums_repeated_entries) builder_->sum_rows_of_one_direction();
    ShardedGraph graph = std::move(*builder_).finish(main_.spec.format_name);
    if (request_.lists_groups()) {
      graph = link_members(comm_, std::move(graph), request_.weights != WeightUse::ignore,
                           request_.options.max_group_size);
    }
    graph.origin.reading = describe_reading(main_);
    u64& repeats = graph.origin.repeated_edges;
    if (main_.format().lists_both_ends) repeats = (repeats - std::min(repeats, graph.edges)) / 2;
    repeats += first_row_repeats_;
    check_listed_vertices(graph);
    settle_weights(graph);
    give_notices(graph);
    report_left_out(comm_.reporter(), planned_.left_out);
    graph.origin.left_out = std::move(planned_.left_out);
    return graph;
  }

 private:
  void notice(const Message& text) const {
    comm_.reporter().notice(message("{}: {}", name_, text));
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
         main_.format().has_columns ? message("; name their column with {}", option::columns) : "");
  }

  void read_rows() {
    const bool can_filter = weighted_ && !any_part([](const Part& part) {
                              return part.format().sums_repeated_entries;
                            });
    const auto start = [&] {
      return builder_
          .emplace(comm_, weighted_ && !(can_filter && request_.only_filters_by_weight),
                   merge_weights_named(request_.options.merge_weights),
                   can_filter ? request_.kept_weights : WeightRange{})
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
        message("whole numbers are spelt in several ways, such as 7 and 7.0, and each is read as "
                "one vertex (see {})",
                option::names));
    bool read_apart = false;
    for (size_t index = 0; index < parts_.size(); ++index) {
      Spelling* const spelling = spelling_of(parts_[index].spec);
      read_apart |= (spelling == nullptr || !std::exchange(spelling->unifies_numbers, true)) &&
                    counts_[index][kRespelledNames] > 0;
    }
    if (!read_apart) return;
    if (spelling_of(main_.spec) == nullptr || !can_read_again())
      fail("{}: pass {} if 7 and 7.0 are one vertex, or {} if they are two", name_,
           option::names("numbers"), option::names("text"));
    if (planned_.followers) planned_.followers->spec.columns.spelling.unifies_numbers = true;
    read_rows();
  }

  [[nodiscard]] bool can_read_again() const {
    return !any_part([](const Part& part) { return !part.source.can_reopen; });
  }

  /// Whether a table of n rows of neighbours holds no 0, and names one vertex more than its rows.
  bool is_counted_from_one() {
    return request_.options.format == "neighbours" && total(kZeroNeighbours) == 0 &&
           builder_->count_vertices() == total(kListedVertices) + 1;
  }

  void count_from_one() {
    if (!can_read_again())
      fail("{}: it seems to be counted from 1, and must then be a file that can be read again",
           name_);
    const auto shift = [](auto& body) {
      if constexpr (requires { body.first_vertex; }) body.first_vertex = 1;
    };
    for (Part& part : parts_) std::visit(shift, part.spec.body);
    notice("it holds no 0, so its vertices are counted from 1");
    read_rows();
  }

  void finish_parts() {
    std::vector<Rows> first_rows = builder_->make_batches();
    const u64 rows = total(kRows);
    const auto count_vertices = [&] { return builder_->count_vertices(); };
    for (size_t index = 0; index < parts_.size(); ++index) {
      Spec& spec = parts_[index].spec;
      Counts& counts = counts_[index];
      const std::string file = parts_[index].source.name();
      try {
        check_counts(spec, counts);
        const bool needs_weights = request_.weights == WeightUse::required && weighted_;
        if (spec.doubt != Doubt::none && settle_first_row(spec, {request_, counts, rows, index == 0,
                                                                 needs_weights, count_vertices}))
          add_first_row(spec, counts, first_rows[0]);
        check_names(counts);
        check_stated_counts(spec.stated_counts, counts);
      } catch (const LineError& error) {
        error.raise(file);
      }
      if (request_.options.comments) counts[kMarkedLines] = 0;
      const bool has_followers = planned_.followers && planned_.followers->model == index;
      account_for_rows(has_followers ? name_ : file, spec, counts, planned_.left_out);
      const u64 declared = std::max(counts[kDeclaredRange], spec.vertices);
      if (declared > 0) declare_vertices(spec.first_vertex, declared);
    }
    if (comm_.rank() != 0) first_rows[0].clear();
    builder_->add(first_rows);
  }

  void check_names(const Counts& counts) const {
    if (counts[kLegacyNames] > 0 && counts[kUtf8Names] > 0) {
      bad_line(0, "{} in UTF-8 and {} not: pass {}, which with utf-8 names the first bad line",
               describe_count(counts[kUtf8Names], "name is", "names are"), counts[kLegacyNames],
               option::encoding);
    }
    if (counts[kMarkedNames] > 0 && counts[kMarkedLines] > 0 && !request_.options.comments) {
      bad_line(
          0, "some names begin with # or %, and so do {}: pass {} if those are edges, or {} if not",
          describe_count(counts[kMarkedLines], "line"), option::comments("none"),
          option::comments("#%"));
    }
  }

  /// Whether the vertices are numbered from 0 or 1 is not stated, so none can be added.
  void check_stated_counts(const std::vector<u64>& stated, const Counts& counts) {
    if (stated.empty()) return;
    check_declared_count(counts[kRows], stated[1], "edges");
    if (const u64 named = builder_->count_vertices(); parts_.size() == 1 && named != stated[0]) {
      bad_line(0,
               "its first line counts {} vertices, and its edges name {}: "
               "convert it with tail -n +3, and list any others in a file for {}",
               stated[0], named, option::vertex_list);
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

  void add_first_row(const Spec& spec, Counts& counts, Rows& rows) {
    TableSpec table = std::get<TableSpec>(spec.body);
    if (spec.doubt != Doubt::size_line) {
      table.header.clear();
      first_row_repeats_ += std::exchange(counts[kRepeatedHeaders], 0);
    }
    Sink sink(request_, rows, 0);
    sink.line = spec.lines_before - 1;
    parse(table, {spec.doubtful_row, 0, true}, sink);
    sink.move_counts_to(counts);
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
    std::set<Message> notices;
    for (const Part& part : parts_)
      notices.insert(part.spec.notices.begin(), part.spec.notices.end());
    for (const Message& text : notices) notice(text);
    if (request_.has_where()) {
      notice(message("{} keeps {} of {}", option::where,
                     describe_count(total(kRows) - total(kRuledOut)),
                     describe_count(total(kRows), "row")));
    }
    if (total(kLegacyNames) > 0)
      notice(
          message("names are not UTF-8, and were read as Windows-1252 (see {})", option::encoding));
    const auto has_codes = [](Part& part) {
      const Spelling* const spelling = spelling_of(part.spec);
      return spelling != nullptr && spelling->missing == Missing::skip_but_na;
    };
    if (std::ranges::any_of(parts_, has_codes))
      notice(message("the names are two-letter codes, so NA is read as one of them (see {})",
                     option::missing));
    if (main_.format().has_columns && !graph.names.own.numeric &&
        2 * total(kTextRows) < total(kRows))
      notice(
          message("not every name is a plain decimal, so all are compared as text: 1, 01 and 1.0 "
                  "differ (see {})",
                  option::names));
    if ((total(kZeroWeights) > 0 || main_.spec.has_zeros) && !options.min_weight &&
        !options.max_weight)
      notice(message("some stored weights are zero, and those count as edges; {} drops them",
                     option::min_weight));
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
  Part& main_;
  std::string name_;
  bool weighted_ = false;
  std::optional<GraphBuilder> builder_;
  /// By part, over all ranks.
  std::vector<Counts> counts_;
  u64 first_row_repeats_ = 0;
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
  // Followers are small parts that borrow a sampled part's spec. One may not have fitted it, so
  // every part now gets its own, and any true fault is met again.
  return GraphReader(comm, plan_parts(comm, sources, request), request).read();
}

}  // namespace shardscan
