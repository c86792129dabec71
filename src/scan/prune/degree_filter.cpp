#include "scan/prune/degree_filter.hpp"

#include "scan/state/arc_batches.hpp"

namespace shardscan {
namespace {

class DegreeFilter {
 public:
  DegreeFilter(Comm& comm, ScanState& state, const DegreeClasses& classes)
      : comm_(comm), state_(state), lists_(state.lists), classes_(classes) {}

  void run() {
    comm_.reporter().begin("filtering by degree", state_.words());
    ArcSet passed(lists_.arcs());
    comm_.team().for_ranges(state_.words(), 8 * kBlockWords, [&](size_t begin, size_t end, int) {
      auto vertex =
          static_cast<Vertex>(lower_bound_index<u64>(lists_.offsets, begin * kWordArcs + 1) - 1);
      Block block{};
      for (size_t word = begin; word < end; word += kBlockWords) {
        const size_t stop = std::min(end, word + kBlockWords);
        vertex =
            load_block(vertex, word * kWordArcs, std::min(stop * kWordArcs, lists_.arcs()), block);
        filter_block(block, word, stop, passed);
      }
      comm_.reporter().advance(end - begin);
    });
    state_.any_cut = comm_.any(state_.cut_arcs > 0);

    for_counts_by_list(comm_.team(), state_, passed,
                       [&](Vertex vertex, u32 count) { state_.status.start(vertex, count); });
  }

 private:
  static constexpr size_t kBlockWords = 16, kBlockArcs = kBlockWords * kWordArcs;
  /// A list's values are written this many at a time, and the next list overwrites the excess.
  static constexpr size_t kStride = 16;

  /// By arc; `sources` begins one early.
  struct Block {
    std::array<Vertex, 1 + kBlockArcs + kStride> sources;
    std::array<u8, kBlockArcs + kStride> source_classes, target_classes;
  };

  /// Takes the arcs from `begin` to `end`, whose sources are `vertex` or later. Returns the last.
  Vertex load_block(Vertex vertex, u64 begin, u64 end, Block& block) const {
    const u64* offsets = lists_.offsets.data();
    const u8* own_classes = classes_.bytes().own();
    const Vertex first = state_.owners.first();
    for (size_t at = 0;; ++vertex) {
      const size_t stop = std::min(offsets[vertex + 1], end) - begin;
      const u8 own_class = own_classes[vertex];
      do {
        std::fill_n(&block.sources[1 + at], kStride, first + vertex);
        std::memset(&block.source_classes[at], own_class, kStride);
        at += kStride;
      } while (at < stop);
      at = stop;
      if (stop == end - begin) break;
    }
    classes_.bytes().copy(begin, end, block.target_classes.data());
    return vertex;
  }

  void filter_block(const Block& block, size_t begin, size_t end, ArcSet& passed) {
    const Partition& owners = state_.owners;
    u64 cut_arcs = 0;
    for (size_t word = begin; word < end; ++word) {
      const size_t at = (word - begin) * kWordArcs;
      const size_t arcs = std::min<u64>(kWordArcs, lists_.arcs() - word * kWordArcs);
      const Vertex *sources = &block.sources[1 + at], *targets = &lists_.targets[word * kWordArcs];
      std::array<Vertex, kWordArcs> padded;
      if (arcs < kWordArcs) {
        std::fill(std::copy_n(targets, arcs, padded.begin()), padded.end(), 0);
        targets = padded.data();
      }
      const DegreeOutput bits = state_.kernels.compare_degrees(
          {sources, targets, &block.source_classes[at], &block.target_classes[at], classes_.reach(),
           owners.first(), owners.count(), comm_.size() > 1,
           static_cast<Vertex>(owners.total() / 2), state_.window});
      const u64 real = ~u64{0} >> (kWordArcs - arcs), starts = bits.begins_list & real & ~u64{1};
      const bool skips = sources[arcs - 1] - sources[0] != static_cast<u32>(std::popcount(starts));
      state_.sources[word] = {starts | (skips ? 1 : 0), sources[0] - owners.first()};
      state_.distant.word(word) = bits.is_distant & real;
      passed.word(word) = bits.passes & real;
      const u64 open = bits.passes & bits.leads & real;
      state_.inner.open.word(word) = open & ~bits.is_cut;
      if ((bits.is_cut & real) == 0) continue;
      state_.cut.open.word(word) = open & bits.is_cut;
      cut_arcs += std::popcount(bits.is_cut & real);
    }
    if (cut_arcs > 0) fetch_add(state_.cut_arcs, cut_arcs);
  }

  Comm& comm_;
  ScanState& state_;
  const Adjacency& lists_;
  const DegreeClasses& classes_;
};

}  // namespace

void filter_by_degree(Comm& comm, ScanState& state, const DegreeClasses& classes) {
  DegreeFilter(comm, state, classes).run();
}

}  // namespace shardscan
