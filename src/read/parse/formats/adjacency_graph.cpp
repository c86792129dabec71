// The format of PBBS, Ligra and GBBS: the word AdjacencyGraph, n, m, then n offsets and m targets.
// After WeightedAdjacencyGraph, m weights follow. Each section is read through a cursor of its own.
#include <algorithm>

#include "read/parse/parsers.hpp"

namespace shardscan {
namespace {

constexpr u64 kHeaderTokens = 3;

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
  ListCursor(const AdjacencyGraphSpec& spec, Feed& feed, u64 vertex, u64 end)
      : spec_(spec),
        vertex_(vertex),
        end_(end),
        offsets_(feed, kHeaderTokens + vertex),
        arc_(next_offset(vertex, 0)),
        targets_(feed, kHeaderTokens + spec_.vertices + arc_) {
    // The last cursor goes through the weights in any case, to see where the file ends.
    if (spec_.weighted && (feed.wants_weights() || end == spec_.vertices))
      weights_.emplace(feed, kHeaderTokens + spec_.vertices + spec_.entries + arc_);
  }

  bool operator()(Sink& sink) {
    for (; vertex_ < end_ && !sink.is_full(); ++vertex_) {
      for (const u64 stop = next_offset(vertex_ + 1, arc_); arc_ < stop; ++arc_) {
        const u64 target = targets_.next_number(0, spec_.vertices - 1, "a vertex");
        if (weights_) sink.line = weights_->line() + 1;
        sink.edge(vertex_, target,
                  weights_ && sink.wants_weights() ? sink.weight(weights_->next()) : skip_weight());
      }
    }
    if (vertex_ == spec_.vertices && !(weights_ ? *weights_ : targets_).next_if_any().empty())
      bad_line(0, "the file has more numbers than its header declares");
    return vertex_ < end_;
  }

 private:
  u64 next_offset(u64 vertex, u64 least) {
    if (vertex == spec_.vertices) return spec_.entries;
    return offsets_.next_number(least, vertex == 0 ? 0 : spec_.entries, "an offset");
  }
  double skip_weight() {
    if (weights_) weights_->next();
    return 1;
  }

  const AdjacencyGraphSpec& spec_;
  u64 vertex_, end_;
  Tokens offsets_;
  u64 arc_;
  Tokens targets_;
  std::optional<Tokens> weights_;
};

}  // namespace

u64 records_in(const AdjacencyGraphSpec& /*spec*/, std::string_view text) {
  u64 count = !text.empty() && !is_space(text[0]) ? 1 : 0;
  for (size_t at = 1; at < text.size(); ++at)
    count += both(is_space(text[at - 1]), !is_space(text[at])) ? 1 : 0;
  return count;
}

void parse(const AdjacencyGraphSpec& spec, Feed& feed) {
  feed.spread(spec.vertices,
              [&](u64 begin, u64 end) { return make_cursor<ListCursor>(spec, feed, begin, end); });
}

}  // namespace shardscan
