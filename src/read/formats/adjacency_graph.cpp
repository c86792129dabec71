// The format of PBBS, Ligra and GBBS: the word AdjacencyGraph, n, m, then n offsets and m targets.
// After WeightedAdjacencyGraph, m weights follow. Each section is read through a cursor of its own.
#include <algorithm>

#include "read/formats/format.hpp"

namespace shardscan {
namespace {

constexpr u64 kHeaderWords = 3;

constexpr bool is_space(char c) { return static_cast<u8>(c) <= ' '; }

std::string_view take_token(std::string_view& text) {
  size_t begin = 0;
  while (begin < text.size() && is_space(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !is_space(text[end])) ++end;
  const std::string_view token = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return token;
}

u64 count_tokens(const Layout& /*layout*/, std::string_view text) {
  u64 count = !text.empty() && !is_space(text[0]) ? 1 : 0;
  for (size_t at = 1; at < text.size(); ++at)
    count += both(is_space(text[at - 1]), !is_space(text[at])) ? 1 : 0;
  return count;
}

bool recognises_adjacency_graph(Probe& probe) {
  std::string_view text = probe.head().text;
  return is_among(take_token(text), "AdjacencyGraph WeightedAdjacencyGraph");
}

Layout plan_adjacency_graph(Probe& probe) {
  std::string_view text = probe.head().text;
  Layout layout;
  layout.weighted = take_token(text).starts_with("Weighted");
  const auto vertices = parse_unsigned(take_token(text)), arcs = parse_unsigned(take_token(text));
  if (!recognises_adjacency_graph(probe) || !vertices || !arcs || *arcs >> 60 != 0 ||
      (*vertices == 0 && *arcs > 0))
    bad_line(1, "'AdjacencyGraph' and the counts of the vertices and the arcs are expected");
  check_declared_vertices(2, *vertices);
  layout.vertices = *vertices;
  layout.entries = *arcs;
  layout.first_vertex = 0;
  layout.can_spread = probe.is_plain();
  layout.description = layout.weighted ? "AdjacencyGraph with weights" : "AdjacencyGraph";
  return layout;
}

/// The file's words from a given one on. Messages take each word for a line, as it usually is.
class Tokens {
 public:
  Tokens(Feed& feed, u64 first) {
    const RecordIndex& index = feed.records;
    u64 offset = 0;
    if (!index.offsets.empty()) {
      const size_t stretch =
          std::ranges::upper_bound(index.records_before, first) - index.records_before.begin() - 1;
      offset = index.offsets[stretch] - index.offsets[0];
      taken_ = index.records_before[stretch];
    }
    source_ = feed.open_body(offset);
    while (taken_ < first) next();
  }

  [[nodiscard]] u64 line() const { return taken_; }

  /// Empty at the end.
  std::string_view next_if_any() {
    std::string_view token = take_token(text_);
    while (token.empty() && !(text_ = take_lines(*source_, 32 * kKiB, kLongestList)).empty())
      token = take_token(text_);
    ++taken_;
    return token;
  }
  std::string_view next() {
    const std::string_view token = next_if_any();
    if (token.empty()) bad_line(0, "the file ends before all that its header declares");
    return token;
  }
  u64 next_number(u64 least, u64 most, const char* what) {
    const std::string_view token = next();
    const auto number = parse_unsigned(token);
    if (!number || *number < least || *number > most)
      bad_line(line(), "{} is not {} from {} to {}", excerpt(token), what, least, most);
    return *number;
  }

 private:
  std::unique_ptr<Lookahead> source_;
  std::string_view text_;
  u64 taken_ = 0;
};

/// Reads the lists of the vertices [vertex, end).
class ListCursor {
 public:
  ListCursor(Feed& feed, u64 vertex, u64 end)
      : layout_(feed.part().layout),
        vertex_(vertex),
        end_(end),
        offsets_(feed, kHeaderWords + vertex),
        arc_(next_offset(vertex, 0)),
        targets_(feed, kHeaderWords + layout_.vertices + arc_) {
    // The last cursor goes through the weights in any case, to see where the file ends.
    if (layout_.weighted && (feed.wants_weights() || end == layout_.vertices))
      weights_.emplace(feed, kHeaderWords + layout_.vertices + layout_.entries + arc_);
  }

  bool operator()(Sink& sink) {
    for (; vertex_ < end_ && !sink.is_full(); ++vertex_) {
      for (const u64 stop = next_offset(vertex_ + 1, arc_); arc_ < stop; ++arc_) {
        const u64 target = targets_.next_number(0, layout_.vertices - 1, "a vertex");
        if (weights_) sink.line = weights_->line() + 1;
        sink.edge(vertex_, target,
                  weights_ && sink.wants_weights() ? sink.weight(weights_->next()) : skip_weight());
      }
    }
    if (vertex_ == layout_.vertices && !(weights_ ? *weights_ : targets_).next_if_any().empty())
      bad_line(0, "the file has more numbers than its header declares");
    return vertex_ < end_;
  }

 private:
  u64 next_offset(u64 vertex, u64 least) {
    if (vertex == layout_.vertices) return layout_.entries;
    return offsets_.next_number(least, vertex == 0 ? 0 : layout_.entries, "an offset");
  }
  double skip_weight() {
    if (weights_) weights_->next();
    return 1;
  }

  const Layout& layout_;
  u64 vertex_, end_;
  Tokens offsets_;
  u64 arc_;
  Tokens targets_;
  std::optional<Tokens> weights_;
};

void read_adjacency_graph(const Part& part, Feed& feed) {
  feed.spread(part.layout.vertices,
              [&](u64 begin, u64 end) { return make_cursor<ListCursor>(feed, begin, end); });
}

}  // namespace

constexpr Format kAdjacencyGraph{.name = "adjacencygraph",
                                 .is_whole_graph = true,
                                 .longest_line = kLongestList,
                                 .recognises = recognises_adjacency_graph,
                                 .plan = plan_adjacency_graph,
                                 .read = read_adjacency_graph,
                                 .count_records = count_tokens};

}  // namespace shardscan
