#include "scan/degree_filter.hpp"

#include "graph/neighbours.hpp"

namespace shardscan {
namespace {

/// A gate is the logarithm of a neighbourhood's size in one byte, in steps of about 5%. The widest
/// ratio of sizes that can be similar is a whole number of steps, the reach.
class GateScale {
 public:
  explicit GateScale(const Threshold& threshold) {
    constexpr double kStepsAnOctave = 14;
    // The margin covers the rounding of logarithms.
    const double octaves = std::clamp(std::log2(threshold.size_ratio()) + 1e-9, 0.05, 32.0);
    const double steps = std::ceil(octaves * kStepsAnOctave);
    reach_ = static_cast<u8>(std::min(steps, 255.0));
    steps_an_octave_ = steps / octaves;
    for (u32 degree = 0; degree < tabled_.size(); ++degree) tabled_[degree] = compute(degree);
  }

  [[nodiscard]] u8 reach() const { return reach_; }
  [[nodiscard]] u8 gate(u32 degree) const {
    return degree < tabled_.size() ? tabled_[degree] : compute(degree);
  }

 private:
  [[nodiscard]] u8 compute(u32 degree) const {
    return static_cast<u8>(std::min(std::log2(degree + 1.0) * steps_an_octave_, 255.0));
  }

  u8 reach_;
  double steps_an_octave_;
  std::array<u8, 512> tabled_{};
};

class DegreeFilter {
 public:
  DegreeFilter(Comm& comm, Workspace& work)
      : comm_(comm), work_(work), lists_(work.lists), scale_(work.threshold) {}

  void run() {
    find_gates();
    comm_.reporter().begin("filtering by degree", work_.words());
    ArcSet passed(lists_.arcs());
    comm_.team().for_ranges(work_.words(), 8 * kBlockWords, [&](size_t begin, size_t end, int) {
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
    work_.any_cut = comm_.any(work_.cut_arcs > 0);

    constexpr size_t kGrain = 2048;
    comm_.team().for_ranges(lists_.vertices(), kGrain, [&](size_t begin, size_t end, int) {
      std::array<u32, kGrain> counts;
      work_.kernels.count_by_list(passed.data(), &lists_.offsets[begin], end - begin,
                                  counts.data());
      for (size_t at = begin; at < end; ++at) work_.standings.start(at, counts[at - begin]);
    });
  }

 private:
  static constexpr size_t kBlockWords = 16, kBlockArcs = kBlockWords * kWordArcs;
  /// A list's values are written this many at a time, and the next list overwrites the excess.
  static constexpr size_t kStride = 16;

  /// By arc; `sources` begins one early.
  struct Block {
    std::array<Vertex, 1 + kBlockArcs + kStride> sources;
    std::array<u8, kBlockArcs + kStride> source_gates, target_gates;
  };

  // While all the gates fit into a part of the buffer, and are fewer than the arcs, copying them to
  // every rank costs less than asking for one along each cut arc.
  void find_gates() {
    const Partition& owners = work_.owners;
    const u64 total = owners.total(), all_arcs = comm_.sum(lists_.arcs());
    by_position_ = comm_.size() == 1 ||
                   total <= std::min<u64>(comm_.buffer_bytes() / 2, 2 * all_arcs / comm_.size());
    gate_words_ = Array<u64>(divide_up(by_position_ ? total : owners.count(), sizeof(u64)));
    own_gates_ = reinterpret_cast<u8*>(gate_words_.data()) + (by_position_ ? owners.first() : 0);
    comm_.team().for_each(owners.count(), [gates = own_gates_, this](Vertex vertex) {
      gates[vertex] = scale_.gate(lists_.degree(vertex));
    });
    if (by_position_) return comm_.or_each(gate_words_);
    gates_by_arc_ = values_at_targets<u8>(comm_, owners, lists_,
                                          [&](Vertex vertex) { return own_gates_[vertex]; });
  }

  /// Takes the arcs from `begin` to `end`, whose sources are `vertex` or later. Returns the last.
  Vertex load_block(Vertex vertex, u64 begin, u64 end, Block& block) const {
    const u64* offsets = lists_.offsets.data();
    const u8* own_gates = own_gates_;
    const Vertex first = work_.owners.first();
    for (size_t at = 0;; ++vertex) {
      const size_t stop = std::min(offsets[vertex + 1], end) - begin;
      const u8 gate = own_gates[vertex];
      do {
        std::fill_n(&block.sources[1 + at], kStride, first + vertex);
        std::memset(&block.source_gates[at], gate, kStride);
        at += kStride;
      } while (at < stop);
      at = stop;
      if (stop == end - begin) break;
    }
    if (by_position_) {
      const auto* gates = reinterpret_cast<const u8*>(gate_words_.data());
      const Vertex* targets = &lists_.targets[begin];
#pragma GCC unroll 8
      for (size_t at = 0; at < end - begin; ++at) block.target_gates[at] = gates[targets[at]];
    } else {
      std::copy_n(&gates_by_arc_[begin], end - begin, block.target_gates.begin());
    }
    return vertex;
  }

  void filter_block(const Block& block, size_t begin, size_t end, ArcSet& passed) {
    const Partition& owners = work_.owners;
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
      const GateOutput bits = work_.kernels.gate_arcs(
          {sources, targets, &block.source_gates[at], &block.target_gates[at], scale_.reach(),
           owners.first(), owners.count(), comm_.size() > 1});
      const u64 real = ~u64{0} >> (kWordArcs - arcs), starts = bits.begins_list & real & ~u64{1};
      const bool skips = sources[arcs - 1] - sources[0] != static_cast<u32>(std::popcount(starts));
      work_.sources[word] = {starts | (skips ? 1 : 0), sources[0] - owners.first()};
      passed.word(word) = bits.passes & real;
      const u64 open = bits.passes & bits.leads & real;
      work_.inner.open.word(word) = open & ~bits.is_cut;
      if ((bits.is_cut & real) == 0) continue;
      work_.cut.open.word(word) = open & bits.is_cut;
      cut_arcs += std::popcount(bits.is_cut & real);
    }
    if (cut_arcs > 0) fetch_add(work_.cut_arcs, cut_arcs);
  }

  Comm& comm_;
  Workspace& work_;
  const Adjacency& lists_;
  GateScale scale_;
  /// Whether `gate_words_` has every vertex's gate. If not, it has this rank's, and `gates_by_arc_`
  /// has their neighbours'.
  bool by_position_ = true;
  Array<u64> gate_words_;
  u8* own_gates_ = nullptr;
  Array<u8> gates_by_arc_;
};

}  // namespace

void filter_by_degree(Comm& comm, Workspace& work) { DegreeFilter(comm, work).run(); }

}  // namespace shardscan
