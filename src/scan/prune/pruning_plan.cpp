#include "scan/prune/pruning_plan.hpp"

#include <array>

#include "scan/edges/list_rows.hpp"
#include "similarity/signature.hpp"

namespace shardscan {
namespace {

// Costs, in the time that it takes to probe one member of a list.
constexpr u64 kTestingEdge = 35, kComparingEdge = 90;
constexpr double kSigningArc = 3;
/// Similar edges gather at some vertices, so settling all takes more edges than their share
/// implies.
constexpr double kUnevenness = 4;
/// Of a pass over a cut edge, and of each member of a list that is pulled.
constexpr u64 kCutEdge = 30, kPullingMember = 4;
/// Packing a list pays for itself after this many intersections with it.
constexpr u64 kPackingIntersections = 24;

/// Sums over the sampled edges of one kind.
struct SampleSums {
  u64 edges, similar, packable;
  /// Costs: of testing signatures, and of the intersections that the tests would spare.
  u64 testing, spared;
  /// `spared` over the shorter list's length, in fixed point with kFraction as 1.
  u64 spared_per_member;

  static constexpr u64 kFraction = 1024;
};

/// How many members of the shorter list its signature is expected to show the longer one to lack.
double expected_misses(double lacking, double longer, double bits) {
  return bits * -std::expm1(-lacking / bits) * std::exp(-longer / bits);
}

class Sampler {
 public:
  Sampler(Comm& comm, const ShardEdges& edges, const RequiredOverlap& required, u32 min_similar)
      : comm_(comm),
        edges_(edges),
        lists_(edges_.lists),
        required_(required),
        min_similar_(min_similar),
        width_(required.threshold()),
        arcs_(comm.sum(lists_.arcs())) {}

  PruningPlan predict() {
    measure(draw());
    comm_.sum_each(std::span(&sums_[0].edges, sizeof(sums_) / sizeof(u64)));
    const SampleSums &inner = sums_[0], &cut = sums_[1];
    // Where similar edges abound, a vertex is settled after a few and the rest of its inner edges
    // are never looked at. Nor are its cut ones, if enough of those join the clusters up.
    const auto gain = [&](const SampleSums& sums, u64 similar) {
      const double most = kUnevenness * 2 * min_similar_ *
                          static_cast<double>(inner.edges + cut.edges) /
                          (static_cast<double>(similar) + 1e-9);
      return std::min(static_cast<double>(sums.spared),
                      most * static_cast<double>(sums.spared_per_member) / SampleSums::kFraction) -
             static_cast<double>(sums.testing);
    };
    const double inner_gain = gain(inner, inner.similar + cut.similar);
    PruningPlan plan;
    if (gain(cut, cut.similar) + std::max(inner_gain, 0.0) >
        kSigningArc * static_cast<double>(draws()))
      plan.signatures = inner_gain > 0 ? FilterScope::all : FilterScope::cut;
    // Packing pays only if a list is intersected often enough before its vertex is settled, which
    // takes about min_similar over the share of similar edges.
    plan.packing = 8 * (inner.packable + cut.packable) > draws() &&
                   min_similar_ * (inner.edges + cut.edges) >=
                       kPackingIntersections * (inner.similar + cut.similar);
    return plan;
  }

 private:
  [[nodiscard]] u64 draws() const {
    return std::min<u64>(std::max(2048, 16 * comm_.size()), arcs_ / 16 + 16);
  }

  /// A random sample of the kept edges between two lists longer than kShortList, which the degree
  /// filter would pass.
  [[nodiscard]] EdgeSet draw() const {
    const u64 own_draws = arcs_ == 0 ? 0 : divide_up(draws() * lists_.arcs(), arcs_);
    const DegreeClasses& classes = edges_.classes;
    EdgeSet drawn(lists_.arcs());
    for (u64 draw = 0; draw < own_draws; ++draw) {
      const u64 arc = scale_to(mix(pack(comm_.rank(), draw + 1)), lists_.arcs());
      const Local target = edges_.halo.local_of(lists_.targets[arc]);
      const int high = classes[edges_.source_of(arc)], low = classes[target];
      drawn[edges_.halo.is_ghost(target) ? Side::cut : Side::inner].add_if(
          arc, low > classes.class_of(kShortList) && high - low <= classes.reach() &&
                   (high > low || (high == low && draw % 2 == 0)));
    }
    return drawn;
  }

  void measure(const EdgeSet& sample) {
    const bool with_weights = false, packs = false;
    ListRows rows(comm_.team(), edges_, with_weights, packs);
    edges_.for_batches_with_rows(
        comm_, "sampling", &sample.inner, sample.cut, rows, {}, [&](EdgeBatch& batch, int) {
          BatchColumn<u32> room;
          const u32* const targets = batch.target_rows(room);
          for (size_t at = 0; at < batch.size; ++at)
            add(batch[at], rows.targets_of(batch).lists.neighbours(targets[at]));
        });
  }

  void add(const KeptEdge& edge, List other) {
    const List own = lists_.neighbours(edge.source);
    const auto [shorter, longer] = std::minmax({own.size(), other.size()});
    const u32 wanted = required_(edge.arc, own.size(), other.size());
    if (wanted >= shorter || longer < min_similar_) return;
    const u32 common = edges_.kernels.merge(own, other, {});
    const size_t words = width_.words(shorter);
    const bool is_cut = edges_.halo.is_ghost(edge.target);
    // The cost of pulling a long list is amortised over many edges.
    const u64 pulling = is_cut ? kPullingMember * std::min<u64>(shorter, 2 * comm_.size()) : 0;
    const u64 listing = is_cut ? kCutEdge : 0;

    SampleSums& sums = sums_[is_cut ? 1 : 0];
    fetch_add(sums.edges, 1);
    fetch_add(sums.testing, kTestingEdge + words / 2 + listing + pulling * words / shorter);
    if (PackedLists::suits(own, edges_.kernels) && PackedLists::suits(other, edges_.kernels))
      fetch_add(sums.packable, 1);
    if (common >= wanted) {
      fetch_add(sums.similar, 1);
    } else if (expected_misses(static_cast<double>(shorter - common), static_cast<double>(longer),
                               64.0 * static_cast<double>(words)) >
               static_cast<double>(shorter - wanted)) {
      const u64 spared = kComparingEdge + shorter - wanted + listing + pulling;
      fetch_add(sums.spared, spared);
      fetch_add(sums.spared_per_member, SampleSums::kFraction * spared / shorter);
    }
  }

  Comm& comm_;
  const ShardEdges& edges_;
  const Adjacency& lists_;
  const RequiredOverlap& required_;
  u32 min_similar_;
  SignatureWidth width_;
  u64 arcs_;
  /// Of inner edges, and of cut ones.
  std::array<SampleSums, 2> sums_{};
};

}  // namespace

PruningPlan plan_pruning(Comm& comm, const ShardEdges& edges, const RequiredOverlap& required,
                         u32 min_similar, const Tuning& tuning) {
  // Signatures and packed lists serve unweighted intersections only.
  if (required.threshold().measure() == Measure::weighted_cosine) return {};
  const PruningPlan predicted = Sampler(comm, edges, required, min_similar).predict();
  return {tuning.signatures.value_or(predicted.signatures),
          tuning.packing.value_or(predicted.packing)};
}

}  // namespace shardscan
