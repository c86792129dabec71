// WebGraph: NAME.graph holds the lists as bits, NAME.properties says how they are coded, and an
// optional NAME.offsets gives the length of each, without which they can only be read in order.
#include <map>

#include "read/formats/format.hpp"
#include "read/stream/encoding.hpp"
#include "read/syntax/bv_lists.hpp"

namespace shardscan {
namespace {

/// Layout::companions.
enum Companion : u8 { kProperties, kOffsets };

/// Layout::settings has two numbers for each run of this many vertices: where its first vertex's
/// list begins, and where that list's length does in the offsets.
u64 vertices_per_run(u64 vertices) { return std::max<u64>(64, divide_up(vertices, 1 << 14)); }

bool recognises_webgraph(Probe& probe) {
  if (!probe.is_named({"graph"})) return false;
  const auto properties = probe.companion(probe.source().stem() + ".properties");
  const std::string_view start = probe.head().text.substr(0, 4 * kKiB);
  const auto controls =
      std::ranges::count_if(start, [](u8 c) { return c < '\t' || (c > '\r' && c < ' '); });
  const bool is_bits =
      32 * static_cast<size_t>(controls) > start.size() && wide_encoding_of(start).empty();
  // A METIS file of the same name is text that begins with a number or a comment.
  const bool may_be_metis =
      !start.empty() && controls == 0 && (is_digit(start[0]) || start[0] == '%' || start[0] == ' ');
  return is_bits || (properties && !may_be_metis &&
                     read_properties(*probe.open(*properties)).contains("graphclass"));
}

void sample_offsets(BitReader lengths, const BvCoding& coding, Layout& layout) {
  u64 offset = 0;
  for (u64 vertex = 0, run = vertices_per_run(coding.vertices); vertex <= coding.vertices;
       ++vertex) {
    offset += lengths.read(coding.offsets, coding.zeta_k);
    if (vertex % run == 0)
      layout.settings.insert(layout.settings.end(), {offset, lengths.position()});
  }
}

Layout plan_webgraph(Probe& probe) {
  const std::string stem = probe.source().stem();
  const auto properties = probe.companion(stem + ".properties");
  if (!properties) {
    bad_line(0,
             "a WebGraph file needs {}.properties beside it; if it is raw pairs of numbers, pass "
             "--format u32 or --format u64",
             stem);
  }
  const BvCoding coding = BvCoding::of(read_properties(*probe.open(*properties)));
  check_declared_vertices(0, coding.vertices);
  Layout layout;
  layout.vertices = coding.vertices;
  layout.entries = coding.arcs;
  layout.first_vertex = 0;
  layout.companions = {*properties};
  layout.description = "WebGraph";
  const auto offsets = probe.companion(stem + ".offsets");
  layout.can_spread = probe.is_plain() && offsets && offsets->can_seek &&
                      compression_named_by(offsets->inner_path) == Compression::none;
  if (!offsets || !layout.can_spread) return layout;
  layout.companions.push_back(*offsets);
  layout.description += " with offsets";
  try {
    sample_offsets({probe.open(*offsets), 0}, coding, layout);
  } catch (const LineError& error) {
    error.raise(offsets->name());
  }
  return layout;
}

/// Any vertex's list, through the offsets.
class RandomAccess {
 public:
  RandomAccess(Feed& feed, const BvCoding& coding)
      : feed_(feed), coding_(coding), decoder_(coding) {}

  u64 offset_of(u64 vertex) {
    const u64 length = vertices_per_run(coding_.vertices), run = vertex / length;
    if (run != run_) {
      const Layout& layout = feed_.part().layout;
      const Source& file = layout.companions[kOffsets];
      const u64 position = layout.settings[2 * run + 1];
      BitReader lengths(std::make_unique<Lookahead>(
                            open_range(file.path, file.offset + position / 8, file.end())),
                        position);
      offsets_ = {layout.settings[2 * run]};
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
    if (!feed.part().layout.can_spread) {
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

void read_webgraph(const Part& part, Feed& feed) {
  const BvCoding coding = BvCoding::of(
      read_properties(*open_binary(feed.opener(), part.layout.companions[kProperties])));
  feed.spread(coding.vertices,
              [&](u64 begin, u64 end) { return make_cursor<BvCursor>(feed, coding, begin, end); });
}

}  // namespace

constexpr Format kWebGraph{.name = "webgraph",
                           .is_binary = true,
                           .is_whole_graph = true,
                           .recognises = recognises_webgraph,
                           .plan = plan_webgraph,
                           .read = read_webgraph,
                           .check = [](const Layout& layout, const Counts& counts) {
                             check_declared_count(counts[kRows], layout.entries, "arcs");
                           }};

}  // namespace shardscan
