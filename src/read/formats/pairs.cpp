// Arrays of vertex numbers: raw little-endian pairs, and NumPy's .npy of shape m x 2 or 2 x m.
#include <fmt/ranges.h>

#include "read/format.hpp"
#include "read/syntax/numpy.hpp"

namespace shardscan {
namespace {

/// Layout::settings. Sources and targets come by turns, or all the sources first.
enum Setting : u8 { kType, kByTurns };

/// For a stream of raw pairs, whose end alone shows their number.
constexpr u64 kUncounted = ~u64{0};

void check_size(const Probe& probe, const Layout& layout, u64 pair_bytes) {
  if (!probe.is_plain()) return;
  const u64 bytes = probe.source().bytes - layout.body_offset;
  if (bytes % pair_bytes != 0)
    bad_line(0, "the file is cut short, or is not pairs of {} bytes each", pair_bytes / 2);
  check_declared_count(bytes / pair_bytes, layout.entries, "edges");
}

template <u64 kBytes>
Layout plan_raw(Probe& probe) {
  Layout layout;
  layout.settings = {ValueType{'u', kBytes}.packed(), 1};
  layout.can_spread = probe.is_plain();
  layout.entries = probe.is_plain() ? probe.source().bytes / (2 * kBytes) : 0;
  check_size(probe, layout, 2 * kBytes);
  layout.description = fmt::format("raw pairs of {}-bit numbers", 8 * kBytes);
  return layout;
}

Layout plan_npy(Probe& probe) {
  const NpyHeader header = parse_npy_header(probe.head().text);
  const std::vector<u64>& shape = header.shape;
  if (shape.size() != 2 || (shape[0] != 2 && shape[1] != 2)) {
    bad_line(0,
             "the array's shape is ({}), and edges are m x 2 or 2 x m; convert it in NumPy: "
             "save('edges.npy', {})",
             fmt::join(shape, ", "),
             shape.size() == 2 && shape[0] == shape[1] ? "argwhere(array)" : "array[:, :2]");
  }
  if (!header.type.is_integer())
    bad_line(0,
             "the array does not hold integers; convert it in NumPy: save('edges.npy', "
             "array.astype('int64'))");
  const bool rows_are_edges = shape[1] == 2;
  Layout layout;
  layout.body_offset = header.bytes;
  layout.entries = header.count() / 2;
  layout.settings = {header.type.packed(), rows_are_edges != header.is_column_major};
  layout.can_spread = probe.is_plain();
  check_size(probe, layout, 2 * header.type.bytes);
  layout.description = rows_are_edges ? "NumPy array with an edge in each row"
                                      : "NumPy array with an edge in each column";
  return layout;
}

class PairCursor {
 public:
  PairCursor(Feed& feed, u64 begin, u64 end)
      : left_(end - begin), is_last_(end >= feed.part().layout.entries) {
    const Layout& layout = feed.part().layout;
    const ValueType type = ValueType::unpacked(layout.settings[kType]);
    pair_bytes_ = 2 * type.bytes;
    const bool by_turns = layout.settings[kByTurns] != 0;
    std::unique_ptr<Lookahead> first = feed.open_body(begin * type.bytes * (by_turns ? 2 : 1));
    if (end == kUncounted) uncounted_ = first.get();
    first_.emplace(std::move(first), type);
    if (!by_turns) targets_.emplace(feed.open_body((layout.entries + begin) * type.bytes), type);
  }

  bool operator()(Sink& sink) {
    constexpr size_t kPairs = 1024;
    std::array<u64, 2 * kPairs> ends;
    std::array<u64, kPairs> column;
    while (left_ > 0 && !sink.is_full()) {
      size_t count = std::min<u64>(left_, kPairs);
      if (uncounted_ != nullptr)
        count =
            std::min(count, divide_up(uncounted_->peek(kPairs * pair_bytes_).size(), pair_bytes_));
      for (size_t side = 0; side < 2 && targets_; ++side) {
        (side == 0 ? *first_ : *targets_).read(std::span(column).first(count));
        for (size_t at = 0; at < count; ++at) ends[2 * at + side] = column[at];
      }
      if (!targets_) first_->read(std::span(ends).first(2 * count));
      sink.edges(std::span(ends).first(2 * count));
      left_ = count == 0 ? 0 : left_ - count;
    }
    if (left_ == 0 && is_last_ && !(targets_ ? *targets_ : *first_).at_end())
      bad_line(0, "the file has more values than its header declares");
    return left_ > 0;
  }

 private:
  u64 left_, pair_bytes_ = 0;
  bool is_last_;
  /// Sources and targets by turns, unless the targets are apart.
  std::optional<Values> first_, targets_;
  Lookahead* uncounted_ = nullptr;
};

void read(const Part& part, Feed& feed) {
  const bool is_counted = part.is_plain() || part.layout.body_offset > 0;
  feed.spread(is_counted ? part.layout.entries : kUncounted,
              [&](u64 begin, u64 end) { return make_cursor<PairCursor>(feed, begin, end); });
}

}  // namespace

constexpr Format kU32{.name = "u32", .is_binary = true, .plan = plan_raw<4>, .read = read};
constexpr Format kU64{.name = "u64", .is_binary = true, .plan = plan_raw<8>, .read = read};
constexpr Format kNpy{
    .name = "npy",
    .is_binary = true,
    .recognises = [](Probe& probe) { return probe.head().text.starts_with(kNpyMark); },
    .plan = plan_npy,
    .read = read};

}  // namespace shardscan
