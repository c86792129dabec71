#include "scan/prune/pruning_plan.hpp"

#include <array>

#include "scan/evaluate/list_coder.hpp"
#include "similarity/signature.hpp"

namespace shardscan {
namespace {

// Costs, in the time that it takes to probe one member of a list.
constexpr u64 kTestingEdge = 35, kComparingEdge = 90;
constexpr double kSigningArc = 3;
/// Similar edges gather at some vertices, so settling all takes more edges than their share
/// implies.
constexpr double kUnevenness = 4;
/// Of a query to another rank, and of each member of its list.
constexpr u64 kSendingEdge = 60, kSendingMember = 4;
/// On shorter lists, an intersection that stops early costs no more than sharing does.
constexpr u32 kLeastTwinDegree = 128;

/// Sums over the sampled edges of one kind.
struct Tally {
  u64 edges, similar, near_twins;
  /// Costs: of testing signatures, and of the intersections that the tests would spare.
  u64 testing, spared;
  /// The latter over the shorter list's length, in parts of kFraction.
  u64 spared_per_member;

  static constexpr u64 kFraction = 1024;
};

/// How many members of the shorter list its signature is expected to show the longer one to lack.
double expected_misses(double lacking, double longer, double bits) {
  return bits * -std::expm1(-lacking / bits) * std::exp(-longer / bits);
}

class Sampler {
 public:
  Sampler(Comm& comm, const Filtered& filtered, const Demand& demand)
      : comm_(comm),
        filtered_(filtered),
        edges_(filtered.edges),
        lists_(edges_.lists),
        demand_(demand),
        width_(demand.threshold()),
        arcs_(comm.sum(lists_.arcs())) {}

  PruningPlan predict() {
    draw();
    comm_.sum_each(std::span(&tallies_[0].edges, sizeof(tallies_) / sizeof(u64)));
    const Tally &inner = tallies_[0], &cut = tallies_[1];
    // Where similar edges abound, a vertex is settled after a few and the rest of its inner edges
    // are never looked at. Nor are its cut ones, if enough of those join the clusters up.
    const auto gain = [&](const Tally& tally, u64 similar) {
      const double most = kUnevenness * 2 * filtered_.undecided.cores.quorum() *
                          static_cast<double>(inner.edges + cut.edges) /
                          (static_cast<double>(similar) + 1e-9);
      return std::min(static_cast<double>(tally.spared),
                      most * static_cast<double>(tally.spared_per_member) / Tally::kFraction) -
             static_cast<double>(tally.testing);
    };
    const double inner_gain = gain(inner, inner.similar + cut.similar);
    PruningPlan plan;
    if (gain(cut, cut.similar) + std::max(inner_gain, 0.0) >
        kSigningArc * static_cast<double>(draws()))
      plan.signatures = inner_gain > 0 ? Edges::all : Edges::cut;
    plan.sharing = 8 * (inner.near_twins + cut.near_twins) > draws();
    return plan;
  }

 private:
  [[nodiscard]] u64 draws() const {
    return std::min<u64>(std::max(2048, 16 * comm_.size()), arcs_ / 16 + 16);
  }

  void draw() {
    const EdgeSet& open = filtered_.undecided.edges;
    const u64 own_draws = arcs_ == 0 ? 0 : divide_up(draws() * lists_.arcs(), arcs_);
    ArcSet cut(edges_.any_cut ? lists_.arcs() : 0);
    comm_.team().for_ranges(own_draws, 2, [&](size_t begin, size_t end, int) {
      for (size_t draw = begin; draw < end; ++draw) {
        const u64 arc = scale_to(mix(pack(comm_.rank(), draw + 1)), lists_.arcs());
        if (!filtered_.is_long.contains(arc)) continue;
        if (edges_.any_cut && open.cut.contains(arc)) cut.add_shared(arc);
        if (!open.inner.contains(arc)) continue;
        const Local source(lower_bound_index<u64>(lists_.offsets, arc + 1) - 1);
        tally({edges_.owners.position_of(source), lists_.neighbours(source)},
              edges_.owners.local_of(Position(lists_.targets[arc])));
      }
    });
    if (!edges_.any_cut) return;
    const bool with_weights = false;
    PerThread<ListCoder> coders(comm_.team(), edges_, with_weights);
    query_cut_edges(
        comm_, "sampling", edges_, cut, [](EdgeBatch<CutEdge>&) {},
        [&](std::span<CutEdge> batch, int thread) {
          return coders[thread].payload_of(batch.front().source, 0);
        },
        [&](const QueryBatch& batch, int thread) {
          const std::span<const Subject> subjects = coders[thread].subjects_of(batch.queries);
          batch.edges.for_each([&](const AskedEdge& edge) {
            tally(subjects[edge.source], edge.target);
            batch.verdicts[edge.answer] = Verdict::open;
          });
        },
        [](std::span<const AnsweredEdge>, int) {});
  }

  void tally(const Subject& source, Local target) {
    const List other = lists_.neighbours(target);
    const auto [shorter, longer] = std::minmax({source.list.size(), other.size()});
    const u32 wanted = demand_(source, target, lists_.degree(target));
    if (wanted >= shorter || longer < filtered_.undecided.cores.quorum()) return;
    const u32 common = edges_.kernels.merge(source.list, other, {});
    const size_t words = width_.words(shorter);
    const bool is_cut = !edges_.owners.owns(source.position);
    // A long list shares its journey among many edges.
    const u64 sending =
        is_cut ? kSendingEdge + kSendingMember * std::min<u64>(longer, 8 * comm_.size()) : 0;

    Tally& sums = tallies_[is_cut ? 1 : 0];
    fetch_add(sums.edges, 1);
    fetch_add(sums.testing, kTestingEdge + words / 2 + (is_cut ? kSendingEdge + sending / 8 : 0));
    if (common >= wanted) {
      fetch_add(sums.similar, 1);
      if (shorter >= kLeastTwinDegree && 4 * u64{common} >= 3 * longer)
        fetch_add(sums.near_twins, 1);
    } else if (expected_misses(static_cast<double>(shorter - common), static_cast<double>(longer),
                               64.0 * static_cast<double>(words)) >
               static_cast<double>(shorter - wanted)) {
      const u64 spared = kComparingEdge + shorter - wanted + sending;
      fetch_add(sums.spared, spared);
      fetch_add(sums.spared_per_member, Tally::kFraction * spared / shorter);
    }
  }

  Comm& comm_;
  const Filtered& filtered_;
  const ShardEdges& edges_;
  const Adjacency& lists_;
  const Demand& demand_;
  SignatureWidth width_;
  u64 arcs_;
  /// Of inner edges, and of cut ones.
  std::array<Tally, 2> tallies_{};
};

}  // namespace

PruningPlan plan_pruning(Comm& comm, const Filtered& filtered, const Demand& demand,
                         const Tuning& tuning) {
  if (demand.threshold().measure() == Measure::weighted_cosine) return {};  // Both bound counts.
  const PruningPlan predicted = Sampler(comm, filtered, demand).predict();
  return {tuning.signatures.value_or(predicted.signatures),
          tuning.sharing.value_or(predicted.sharing)};
}

}  // namespace shardscan
