#include "io/read_text.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "comm/memory_check.hpp"
#include "graph/builder.hpp"
#include "io/file.hpp"
#include "io/formats/edge_list.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/formats/metis.hpp"
#include "io/pieces.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

/// In a shorter file, a first row could match the counts by chance.
constexpr u64 kLeastRowsUnderSizeLine = 100;

class TextReader {
 public:
  TextReader(Comm& comm, const std::vector<std::string>& files, const Request& request)
      : comm_(comm),
        request_(request),
        planned_(plan_parts(comm, files, request)),
        parts_(planned_.parts),
        name_(files.size() == 1
                  ? input_name(files[0])
                  : fmt::format("{} and {} more", input_name(files[0]), files.size() - 1)) {}

  ShardedGraph read() && {
    notice(parts_[0].layout.description);
    weighted_ = request_.weights != WeightUse::ignore &&
                std::any_of(parts_.begin(), parts_.end(),
                            [](const FilePart& part) { return part.layout.weighted; });
    if (request_.weights == WeightUse::required && !weighted_) refuse_unweighted();
    double edges = 0;
    for (const FilePart& part : parts_) edges += static_cast<double>(part.likely_edges);
    // Each edge may be listed in both directions.
    require_memory(comm_, least_bytes_to_build(0, edges / 2, comm_.size()), "reading " + name_);

    read_bodies();
    Counts total{};
    for (size_t index = 0; index < parts_.size(); ++index) {
      try {
        finish_part(parts_[index], counts_[index]);
      } catch (const LineError& error) {
        error.raise(input_name(parts_[index].path));
      }
      for (size_t what = 0; what < kCounts; ++what) total[what] += counts_[index][what];
    }
    if (builder_->is_empty()) fail("{}: there are no edges or vertices in it", name_);
    ShardedGraph graph = std::move(*builder_).finish(std::string(name_of(parts_[0].layout.format)));
    if (parts_[0].layout.format == Format::metis) {
      // The format lists every edge twice, and that is no repeat.
      u64& repeats = graph.origin.repeated_edges;
      repeats = (repeats - std::min(repeats, graph.edges)) / 2;
    }
    if (total[kMarkedLines] > 0 && !request_.options.comments) {
      notice(
          fmt::format("skipped {} with # or % as comments (see --comments)",
                      describe_count(total[kMarkedLines], "line that begins", "lines that begin")));
    }
    if (parts_[0].layout.format == Format::edge_list && !graph.names.own.numeric &&
        2 * total[kTextRows] < total[kRows]) {
      notice(
          "not every name is a plain decimal, so all are compared as text: 1, 01 and 1.0 differ");
    }
    settle_weights(graph, total);
    return graph;
  }

 private:
  void notice(std::string_view text) const {
    comm_.reporter().notice(fmt::format("{}: {}", name_, text));
  }

  [[noreturn]] void refuse_unweighted() const {
    fail("{}: weights are needed, and it has none{}", name_,
         parts_[0].layout.format == Format::edge_list ? "; name their column with --columns" : "");
  }

  void read_bodies() {
    const std::vector<Piece> pieces = deal_pieces(comm_, parts_);
    try {
      comm_.together([&] { read_pieces(pieces); });
    } catch (const AgreedError&) {
      // A byte range cannot tell whether it begins inside quotes. Line ends in quoted fields are
      // rare, so such a file is found out by failing, and then read from front to back.
      const bool can_reopen =
          std::all_of(parts_.begin(), parts_.end(), [](auto& part) { return part.is_regular; });
      if (!can_reopen || !comm_.any(any_row_spans_lines(parts_, pieces))) throw;
      for (FilePart& part : parts_) part.can_split = false;
      read_pieces(deal_pieces(comm_, parts_));
    }
  }

  void read_pieces(const std::vector<Piece>& pieces) {
    builder_.emplace(
        comm_, weighted_,
        request_.options.merge_weights == "sum" ? MergeWeights::sum : MergeWeights::max);
    std::vector<Rows> batches = builder_->make_batches();
    PieceReader reader(comm_, planned_, pieces, request_);
    for (bool more = true; more;) {
      more = comm_.any(reader.read(batches, builder_->batch_bytes()));
      builder_->add(batches);
    }
    counts_ = std::move(reader.counts());
    for (Counts& counts : counts_) comm_.sum_each(counts);
  }

  void finish_part(const FilePart& part, Counts& counts) {
    const Layout& layout = part.layout;
    if (layout.format == Format::metis) check_metis(layout, counts);
    if (layout.format == Format::matrix_market) check_matrix_market(layout, counts);
    if (layout.dialect.held != Dialect::Held::nothing) settle_held_row(layout, counts);
    if (counts[kLegacyNames] > 0 && counts[kUtf8Names] > 0) {
      bad_line(0,
               "{} in UTF-8 and {} not: pass --encoding, which with utf-8 names the first bad line",
               describe_count(counts[kUtf8Names], "name is", "names are"), counts[kLegacyNames]);
    }
    if (counts[kLegacyNames] > 0)
      notice("names are not UTF-8, and were read as Windows-1252 (see --encoding)");
    if (counts[kMarkedNames] > 0 && counts[kMarkedLines] > 0 && !request_.options.comments) {
      bad_line(
          0,
          "some names begin with # or %, and so do {}: pass --comments none if those are edges, or "
          "--comments '#%' if not",
          describe_count(counts[kMarkedLines], "line"));
    }
    const u64 declared = layout.format == Format::pajek ? counts[kDeclared] : layout.vertices;
    if (declared > 0) declare_vertices(declared);
  }

  void declare_vertices(u64 count) {
    require_memory(comm_, least_bytes_to_build(static_cast<double>(count), 0, comm_.size()),
                   fmt::format("{}, with its {} vertices,", name_, describe_count(count)));
    const Partition shares = Partition::even(comm_, count);
    builder_->add_items(shares.count(), 1,
                        [&](u64 index, Rows& rows) { rows.declare(shares.first() + index + 1); });
  }

  /// Whether the held row, two plain decimals, gives the file's vertex and row counts.
  bool is_size_line(std::string_view row, const Counts& counts) {
    const std::string_view first = row.substr(row.find_first_of("0123456789"));
    const size_t gap = first.find_first_not_of("0123456789");
    const std::string_view second = first.substr(first.find_first_of("0123456789", gap));
    const auto vertices = parse_unsigned(first.substr(0, gap));
    const auto rows = parse_unsigned(second.substr(0, second.find_first_not_of("0123456789")));
    u64 all_rows = 0;
    for (const Counts& part : counts_) all_rows += part[kRows];
    if (rows != all_rows && rows != counts[kRows]) return false;
    const bool matches = vertices == builder_->count_vertices();
    if (matches && *rows + 1 >= kLeastRowsUnderSizeLine) return true;
    if (matches || *rows + 1 >= kLeastRowsUnderSizeLine) {
      notice(fmt::format(
          "the first row, {}, was read as an edge; if it gives the sizes, pass --header yes",
          excerpt(row)));
    }
    return false;
  }

  void settle_held_row(const Layout& layout, Counts& counts) {
    const Dialect& dialect = layout.dialect;
    if (dialect.held == Dialect::Held::header) {
      if (counts[kTextRows] == 0) return;
      if (request_.weights == WeightUse::required) {
        bad_line(layout.lines_before, "{} may be a header or an edge: pass --header yes or no",
                 excerpt(dialect.held_row));
      }
      notice(
          "later rows have text names too, so the first row was read as an edge after all (see "
          "--header)");
    } else if (is_size_line(dialect.held_row, counts)) {
      notice(fmt::format("line {} gives the sizes, and is not an edge", layout.lines_before));
      return;
    }
    std::vector<Rows> batches = builder_->make_batches();
    Sink sink(request_, batches[0], counts);
    sink.line = layout.lines_before - 1;
    parse_edge_list(dialect, dialect.held_row, true, sink);
    if (comm_.rank() != 0) batches[0].clear();
    builder_->add(batches);
  }

  void settle_weights(ShardedGraph& graph, const Counts& counts) const {
    if (!weighted_) return;
    if (counts[kWeights] == 0 && graph.edges > 0 && request_.weights == WeightUse::required)
      refuse_unweighted();
    if (counts[kBadWeights] > 0) {
      notice(fmt::format("{} missing, negative or not a number, so the weights are left out",
                         describe_count(counts[kBadWeights], "weight is", "weights are")));
    }
    if (request_.weights == WeightUse::if_valid &&
        (counts[kWeights] == 0 || counts[kBadWeights] > 0)) {
      drop_weights(graph.shard.lists);
    }
  }

  Comm& comm_;
  const Request& request_;
  PlannedParts planned_;
  std::vector<FilePart>& parts_;
  std::string name_;
  bool weighted_ = false;
  std::optional<GraphBuilder> builder_;
  /// By part, over all ranks.
  std::vector<Counts> counts_;
};

}  // namespace

ShardedGraph read_text_graph(Comm& comm, const std::vector<std::string>& files,
                             const Request& request) {
  return TextReader(comm, files, request).read();
}

}  // namespace shardscan
