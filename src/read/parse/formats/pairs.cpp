// Arrays of vertex numbers: raw little-endian pairs, and NumPy's .npy of shape m x 2 or 2 x m,
// or of n x k neighbours.
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/numpy.hpp"

namespace shardscan {
namespace {

class PairCursor {
 public:
  PairCursor(const PairsSpec& spec, Feed& feed, u64 begin, u64 end)
      : left_(end - begin), pair_bytes_(2 * spec.type.bytes), is_last_(end == spec.pairs) {
    auto first = feed.open_body(begin * (spec.is_interleaved ? pair_bytes_ : spec.type.bytes));
    if (end == PairsSpec::kUncounted) uncounted_ = first.get();
    first_.emplace(std::move(first), spec.type);
    if (!spec.is_interleaved)
      targets_.emplace(feed.open_body((spec.pairs + begin) * spec.type.bytes), spec.type);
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
  u64 left_, pair_bytes_;
  bool is_last_;
  /// `first_` has only the sources if there is `targets_`, and otherwise both, interleaved.
  std::optional<Values> first_, targets_;
  Lookahead* uncounted_ = nullptr;
};

/// Reads the cells [cell, end) in the order in which they are stored.
class NeighbourCursor {
 public:
  NeighbourCursor(const NeighbourArraySpec& spec, Feed& feed, u64 cell, u64 end)
      : spec_(spec),
        cell_(cell),
        end_(end),
        values_(feed.open_body(cell * spec.type.bytes), spec.type) {}

  bool operator()(Sink& sink) {
    std::vector<double> cells;
    while (cell_ < end_ && !sink.is_full()) {
      cells.resize(std::min<u64>(1024, end_ - cell_));
      values_.read(std::span(cells));
      for (const double cell : cells) {
        const u64 row = spec_.by_rows ? cell_ / spec_.width : cell_ % spec_.rows;
        if (cell_++ == row * (spec_.by_rows ? spec_.width : 1))
          sink.list_vertex(spec_.first_vertex + row);
        sink.neighbour(spec_.first_vertex + row, cell);
      }
    }
    return cell_ < end_;
  }

 private:
  const NeighbourArraySpec& spec_;
  u64 cell_, end_;
  Values values_;
};

}  // namespace

void parse(const PairsSpec& spec, Feed& feed) {
  feed.spread(spec.pairs,
              [&](u64 begin, u64 end) { return make_cursor<PairCursor>(spec, feed, begin, end); });
}

void parse(const NeighbourArraySpec& spec, Feed& feed) {
  feed.spread(spec.rows * spec.width, [&](u64 begin, u64 end) {
    return make_cursor<NeighbourCursor>(spec, feed, begin, end);
  });
}

}  // namespace shardscan
