// WebGraph: NAME.graph holds the lists as bits, NAME.properties says how they are coded, and an
// optional NAME.offsets gives the length of each, without which they can only be read in order.
#include <map>

#include "read/parse/parsers.hpp"
#include "read/parse/syntax/bv_lists.hpp"

namespace shardscan {
namespace {

/// Any vertex's list, through the offsets.
class RandomAccess {
 public:
  RandomAccess(Feed& feed, const BvCoding& coding)
      : feed_(feed), coding_(coding), decoder_(coding) {}

  u64 offset_of(u64 vertex) {
    const u64 length = WebGraphSpec::vertices_per_run(coding_.vertices), run = vertex / length;
    if (run != run_) {
      const auto& spec = std::get<WebGraphSpec>(feed_.part().spec.body);
      const Source& file = spec.offsets;
      const u64 position = spec.length_starts[run];
      BitReader lengths(std::make_unique<Lookahead>(
                            open_range(file.path, file.offset + position / 8, file.end())),
                        position);
      offsets_ = {spec.list_starts[run]};
      while (offsets_.size() < length && run * length + offsets_.size() <= coding_.vertices)
        offsets_.push_back(offsets_.back() + lengths.read(coding_.offsets, coding_.zeta_k));
      run_ = run;
    }
    return offsets_[vertex % length];
  }

  BitReader bits_of(u64 vertex) {
    const u64 offset = offset_of(vertex);
    return {feed_.open_body(offset / 8), offset};
  }

  /// Follows its chain of references back, and decodes it forwards.
  const std::vector<Vertex>& list_of(u64 vertex) {
    std::vector<u64> chain{vertex};
    while (!known_.contains(chain.back())) {
      const u64 earlier = decoder_.referent(bits_of(chain.back()), chain.back());
      if (earlier == chain.back()) break;
      chain.push_back(earlier);
    }
    std::vector<Vertex> list, earlier;
    for (; !chain.empty(); chain.pop_back(), earlier.swap(list)) {
      if (known_.contains(chain.back())) {
        list = known_[chain.back()];
        continue;
      }
      BitReader bits = bits_of(chain.back());
      decoder_.decode(
          bits, chain.back(), [&](u64) { return std::span<const Vertex>(earlier); }, list);
    }
    return known_[vertex] = std::move(earlier);
  }

 private:
  Feed& feed_;
  const BvCoding& coding_;
  BvDecoder decoder_;
  u64 run_ = ~u64{0};
  std::vector<u64> offsets_;
  std::map<u64, std::vector<Vertex>> known_;
};

/// Reads the lists of the vertices [vertex, end).
class BvCursor {
 public:
  BvCursor(Feed& feed, const BvCoding& coding, u64 vertex, u64 end)
      : decoder_(coding),
        vertex_(vertex),
        end_(end),
        is_last_(end == coding.vertices),
        recent_(coding.window + 1) {
    if (!feed.part().spec.can_spread) {
      bits_.emplace(feed.open_body(), 0);
      return;
    }
    RandomAccess lists(feed, coding);
    for (u64 earlier = vertex - std::min(vertex, coding.window); earlier < vertex; ++earlier)
      recent(earlier) = lists.list_of(earlier);
    bits_.emplace(lists.bits_of(vertex));
    end_offset_ = lists.offset_of(end);
    if (vertex == 0 && lists.offset_of(0) != 0) mismatch();
  }

  bool operator()(Sink& sink) {
    BitReader& bits = bits_.value();
    for (; vertex_ < end_ && !sink.is_full(); ++vertex_) {
      decoder_.decode(
          bits, vertex_, [&](u64 earlier) { return std::span<const Vertex>(recent(earlier)); },
          recent(vertex_));
      sink.list(vertex_, recent(vertex_));
    }
    if (vertex_ < end_) return true;
    if (end_offset_ && bits.position() != *end_offset_) mismatch();
    if (is_last_ && !bits.has_only_padding())
      bad_line(0, "the file goes on after the last of its declared lists");
    return false;
  }

 private:
  [[noreturn]] static void mismatch() {
    bad_line(0, "the lists are damaged, or the .offsets file is another graph's");
  }
  std::vector<Vertex>& recent(u64 vertex) { return recent_[vertex % recent_.size()]; }

  BvDecoder decoder_;
  u64 vertex_, end_;
  bool is_last_;
  std::vector<std::vector<Vertex>> recent_;
  std::optional<BitReader> bits_;
  std::optional<u64> end_offset_;
};

}  // namespace

void parse(const WebGraphSpec& spec, Feed& feed) {
  const BvCoding coding =
      BvCoding::of(read_properties(*open_binary(feed.opener(), spec.properties)));
  feed.spread(coding.vertices,
              [&](u64 begin, u64 end) { return make_cursor<BvCursor>(feed, coding, begin, end); });
}

void check(const WebGraphSpec& spec, const Counts& counts) {
  check_declared_count(counts[kRows], spec.arcs, "arcs");
}

}  // namespace shardscan
