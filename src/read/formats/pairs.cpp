// Arrays of vertex numbers: raw little-endian pairs, and NumPy's .npy of shape m x 2 or 2 x m,
// or of n x k neighbours.
#include <fmt/ranges.h>

#include "read/formats/format.hpp"
#include "read/syntax/numpy.hpp"

namespace shardscan {
namespace {

/// Layout::settings. Sources and targets come by turns, or all the sources first.
enum Setting : u8 { kType, kByTurns, kNeighboursInRow };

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

Layout plan_npy_of_neighbours(const Probe& probe, const NpyHeader& header) {
  if (header.shape.size() != 2 || header.shape[1] == 0 || !header.type.is_integer())
    bad_line(0, "a table of neighbours is an n x k array of integers, and this is not");
  check_declared_vertices(0, header.shape[0]);
  Layout layout;
  layout.body_offset = header.bytes;
  layout.entries = header.count();
  layout.settings = {header.type.packed(), !header.is_column_major, header.shape[1]};
  layout.can_spread = probe.is_plain();
  if (probe.is_plain())
    check_declared_count((probe.source().bytes - header.bytes) / header.type.bytes, layout.entries,
                         "values");
  layout.description = "NumPy array with a row of neighbours for each vertex";
  return layout;
}

Layout plan_npy(Probe& probe) {
  const NpyHeader header = parse_npy_header(probe.head().text);
  const std::vector<u64>& shape = header.shape;
  if (probe.options().format == "neighbours") return plan_npy_of_neighbours(probe, header);
  if (shape.size() != 2 || (shape[0] != 2 && shape[1] != 2)) {
    const bool is_matrix = shape.size() == 2 && shape[0] == shape[1];
    bad_line(0,
             "the array's shape is ({}), and edges are m x 2 or 2 x m: pass --format neighbours if "
             "row i lists the neighbours of vertex i; or if {}, convert it in NumPy: "
             "save('edges.npy', {})",
             fmt::join(shape, ", "),
             is_matrix ? "it is an adjacency matrix" : "each row is one edge",
             is_matrix ? "argwhere(array)" : "array[:, :2]");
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

/// Reads the cells [cell, end) in the order in which they are stored.
class NeighbourCursor {
 public:
  NeighbourCursor(Feed& feed, u64 cell, u64 end)
      : layout_(feed.part().layout),
        cell_(cell),
        end_(end),
        values_(feed.open_body(cell * ValueType::unpacked(layout_.settings[kType]).bytes),
                ValueType::unpacked(layout_.settings[kType])) {}

  bool operator()(Sink& sink) {
    const u64 width = layout_.settings[kNeighboursInRow], rows = layout_.entries / width;
    const bool by_rows = layout_.settings[kByTurns] != 0;
    std::vector<double> cells;
    while (cell_ < end_ && !sink.is_full()) {
      cells.resize(std::min<u64>(1024, end_ - cell_));
      values_.read(std::span(cells));
      for (const double cell : cells) {
        const u64 vertex = by_rows ? cell_ / width : cell_ % rows;
        if (cell_++ == vertex * (by_rows ? width : 1)) sink.list_vertex(vertex);
        sink.neighbour(vertex, cell);
      }
    }
    return cell_ < end_;
  }

 private:
  const Layout& layout_;
  u64 cell_, end_;
  Values values_;
};

void read_pairs(const Part& part, Feed& feed) {
  if (part.layout.settings.size() > kNeighboursInRow) {
    return feed.spread(part.layout.entries, [&](u64 begin, u64 end) {
      return make_cursor<NeighbourCursor>(feed, begin, end);
    });
  }
  const bool is_counted = part.is_plain() || part.layout.body_offset > 0;
  feed.spread(is_counted ? part.layout.entries : kUncounted,
              [&](u64 begin, u64 end) { return make_cursor<PairCursor>(feed, begin, end); });
}

}  // namespace

constexpr Format kU32{.name = "u32", .is_binary = true, .plan = plan_raw<4>, .read = read_pairs};
constexpr Format kU64{.name = "u64", .is_binary = true, .plan = plan_raw<8>, .read = read_pairs};
constexpr Format kNpy{
    .name = "npy",
    .is_binary = true,
    .recognises = [](Probe& probe) { return probe.head().text.starts_with(kNpyMark); },
    .plan = plan_npy,
    .read = read_pairs};

}  // namespace shardscan
