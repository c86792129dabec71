#include "scan/edges/degree_comparison.hpp"

#include "similarity/signature.hpp"

namespace shardscan {
namespace {

/// Goes through a shard's arcs a block at a time, and expands the positions and degree classes of
/// their ends into a structure of arrays. The vector kernel then needs no branch where a list ends.
class ArcColumns {
 public:
  static constexpr size_t kWords = 128, kArcs = kWords * kWordArcs;

  explicit ArcColumns(const ShardEdges& edges) : edges_(edges) {}

  ComparedArcs compare(size_t first_word, size_t end_word) {
    const Adjacency& lists = edges_.lists;
    const u64 begin = first_word * kWordArcs, end = std::min(end_word * kWordArcs, lists.arcs());
    load_sources(begin, end);
    const Vertex* const targets = load_targets(lists.targets.slice(begin, end));
    const Partition& owners = edges_.owners;
    DegreeInput input{sources_.data(),          &lists.targets[begin],
                      source_classes_.data(),   target_classes_.data(),
                      edges_.classes.reach(),   edges_.classes.class_of(kShortList),
                      owners.first(),           owners.count(),
                      edges_.halo.ghosts() > 0, static_cast<Vertex>(owners.total() / 2)};
    const auto compare_degrees = edges_.kernels.compare_degrees;
    size_t words = 0;
    for (; words < (end - begin) / kWordArcs; input.go_to_next_word())
      compared_[words++] = compare_degrees(input);
    if (const size_t rest = end % kWordArcs; rest > 0) {
      // The kernel reads a whole word of targets, which could run past the array.
      std::array<Vertex, kWordArcs> padded{};
      std::copy_n(std::exchange(input.targets, padded.data()), rest, padded.begin());
      DegreeOutput& last = compared_[words++] = compare_degrees(input);
      for (u64* bits : {&last.passes, &last.is_cut, &last.is_short, &last.keeps_edge})
        *bits &= ~(~u64{0} << rest);
    }
    return {first_word, {compared_.data(), words}, targets};
  }

 private:
  /// A list's values are written this many at a time, and the next list overwrites the excess.
  static constexpr size_t kStride = 16;

  void load_sources(u64 begin, u64 end) {
    // Copied to locals to rule out aliasing.
    const u64* const offsets = edges_.lists.offsets.data();
    const u8* const classes = edges_.classes.data();
    const Vertex first = edges_.owners.first();
    size_t at = 0;
    for (Vertex vertex = edges_.source_of(begin); at < end - begin; ++vertex) {
      const size_t stop = std::min(offsets[vertex + 1], end) - begin;
      const u8 own = classes[vertex];
      prefetch_ahead(offsets + vertex);
      do {
        std::fill_n(&sources_[at], kStride, first + vertex);
        std::memset(&source_classes_[at], own, kStride);
        at += kStride;
      } while (at < stop);
      at = stop;
    }
  }

  /// Returns the targets' local indices.
  const Vertex* load_targets(std::span<const Vertex> positions) {
    const Vertex* const targets = edges_.halo.localised(positions, targets_.data());
    const u8* const classes = edges_.classes.data();
    // The gather would stall on each cache miss, so each load also prefetches a later arc's class.
    constexpr size_t kLine = kCacheLine / sizeof(Vertex);
    const size_t count = positions.size();
    for (size_t at = 0; at < std::min(kPrefetchDistance, count); ++at)
      prefetch(classes + targets[at]);
    size_t from = 0;
    for (; from + kPrefetchDistance + kLine <= count; from += kLine) {
      prefetch(positions.data() + kArcs + from);
#pragma GCC unroll 16
      for (size_t at = from; at < from + kLine; ++at) {
        prefetch(classes + targets[at + kPrefetchDistance]);
        target_classes_[at] = classes[targets[at]];
      }
    }
    for (; from < count; ++from) target_classes_[from] = classes[targets[from]];
    return targets;
  }

  const ShardEdges& edges_;
  /// Positions.
  std::array<Vertex, kArcs + kStride> sources_{};
  /// Scratch space for the targets' local indices, unused where those equal the positions.
  std::array<Vertex, kArcs> targets_{};
  std::array<u8, kArcs + kStride> source_classes_{}, target_classes_{};
  std::array<DegreeOutput, kWords> compared_{};
};

}  // namespace

void compare_degrees_of_all(const Comm& comm, const ShardEdges& edges,
                            FunctionRef<void(const ComparedArcs&)> use) {
  constexpr size_t kWords = ArcColumns::kWords;
  comm.reporter().begin("comparing degrees", edges.words());
  const size_t grain = kWords * comm.team().grain(edges.words() / kWords, 1, 32);
  comm.team().for_ranges(edges.words(), grain, [&](size_t begin, size_t end, int) {
    ArcColumns columns(edges);
    for (size_t word = begin; word < end; word += kWords)
      use(columns.compare(word, std::min(end, word + kWords)));
    comm.reporter().advance(end - begin);
  });
}

EdgeSet arcs_where(const Comm& comm, const ShardEdges& edges, u64 DegreeOutput::*holds) {
  EdgeSet found(edges.lists.arcs());
  compare_degrees_of_all(comm, edges, [&](const ComparedArcs& arcs) {
    for (size_t word = arcs.first_word; const DegreeOutput& bits : arcs.words) {
      found.inner.word(word) = bits.*holds & ~bits.is_cut;
      if (bits.is_cut != 0) found.cut.word(word) = bits.*holds & bits.is_cut;
      ++word;
    }
  });
  return found;
}

}  // namespace shardscan
