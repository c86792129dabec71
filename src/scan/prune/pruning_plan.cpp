#include "scan/prune/pruning_plan.hpp"

#include <array>

#include "scan/evaluate/list_coder.hpp"
#include "scan/prune/locality_filter.hpp"
#include "similarity/signature.hpp"

namespace shardscan {
namespace {

// Costs, in the time that it takes to probe one member of a list.
struct FetchingCosts {
  u64 signature, list;
};
constexpr FetchingCosts kNear{30, 90}, kDistant{70, 160};
constexpr double kSigningArc = 6, kCountingArc = 1, kBoundingEdge = 15;
/// Of a query to another rank, and of each member of its list.
constexpr u64 kSendingEdge = 60, kSendingMember = 3;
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
  Sampler(Comm& comm, const ScanState& state)
      : comm_(comm),
        state_(state),
        lists_(state.lists),
        width_(state.threshold),
        arcs_(comm.sum(lists_.arcs())) {}

  PruningPlan predict() {
    draw();
    comm_.sum_each(std::span(&tallies_[0].edges, sizeof(tallies_) / sizeof(u64)));
    auto& [near, distant, local] = tallies_;
    const auto all_draws = static_cast<double>(draws());
    const auto edges = static_cast<double>(near.edges + distant.edges + local.edges);
    // Where similar edges abound, a vertex is settled after a few and the rest of its near edges
    // are never looked at. Nor are its distant ones, if enough of those join the clusters up.
    const auto looked_at = [&](const Tally& tally, u64 similar) {
      const double most = 2.0 * state_.quorum * edges / (static_cast<double>(similar) + 1e-9);
      return std::min(static_cast<double>(tally.spared),
                      most * static_cast<double>(tally.spared_per_member) / Tally::kFraction);
    };
    PruningPlan plan;
    const double local_gain =
        std::min(looked_at(local, distant.similar), static_cast<double>(local.testing));
    plan.locality =
        local_gain >
        kCountingArc * all_draws + kBoundingEdge * static_cast<double>(distant.edges + local.edges);
    const auto gain = [&](const Tally& tally, u64 similar) {
      return looked_at(tally, similar) - static_cast<double>(tally.testing);
    };
    const double near_gain = gain(near, near.similar + distant.similar);
    const double distant_gain =
        gain(distant, distant.similar) + (plan.locality ? 0 : gain(local, distant.similar));
    if (distant_gain + std::max(near_gain, 0.0) > kSigningArc * all_draws)
      plan.signatures =
          near_gain > 0 || 16 * near.edges < distant.edges ? Edges::all : Edges::distant;
    plan.sharing = 8 * (near.near_twins + distant.near_twins) > draws();
    return plan;
  }

 private:
  [[nodiscard]] u64 draws() const {
    return std::min<u64>(std::max(1024, 16 * comm_.size()), arcs_ / 16 + 16);
  }

  void draw() {
    const u64 own_draws = arcs_ == 0 ? 0 : divide_up(draws() * lists_.arcs(), arcs_);
    ArcSet cut(state_.any_cut ? lists_.arcs() : 0);
    comm_.team().for_ranges(own_draws, 2, [&](size_t begin, size_t end, int) {
      for (size_t draw = begin; draw < end; ++draw) {
        const u64 arc = scale_to(mix(pack(comm_.rank(), draw + 1)), lists_.arcs());
        if (state_.cut.open.contains(arc)) cut.add_shared(arc);
        if (!state_.inner.open.contains(arc)) continue;
        const auto source =
            static_cast<Vertex>(lower_bound_index<u64>(lists_.offsets, arc + 1) - 1);
        const Vertex target = lists_.targets[arc] - state_.owners.first();
        tally(state_.subject(source), lists_.neighbours(source), target);
      }
    });
    if (!state_.any_cut) return;
    PerThread<ListCoder> coders(comm_.team(), state_);
    query_cut_edges(
        comm_, "sampling", state_, cut, [](Batch batch) { return batch; },
        [&](Batch arcs, int thread) { return coders[thread].payload_of(arcs.front().source, 0); },
        [&](const QueryBatch& batch, int thread) {
          for (const Arc& arc : batch.arcs) {
            const CutQuery& query = batch.queries[arc.source];
            tally(query.source, coders[thread].list_in(query), arc.target);
            batch.verdicts[arc.index] = Verdict::open;
          }
        },
        [](Vertex, u64, Verdict) {});
  }

  void tally(Subject source, List list, Vertex target) {
    const List other = lists_.neighbours(target);
    const auto [shorter, longer] = std::minmax({source.degree, lists_.degree(target)});
    const Demand wanted = state_.demand(source, target, lists_.degree(target));
    if (wanted == kDissimilar || longer < state_.quorum) return;
    const u32 common = state_.kernels.merge(list, other, {});
    const size_t words = width_.words(shorter);
    const bool is_cut = !state_.owners.owns(source.position);
    const Vertex position = state_.owners.first() + target;
    const auto is_outside = [&](Vertex member) {
      return std::max(member, position) - std::min(member, position) > state_.window;
    };
    const bool is_distant = is_cut || is_outside(source.position);
    const bool is_local =
        is_outside(source.position) &&
        locality_rules_out(list, lower_bound_index(list, position), state_.window,
                           static_cast<u32>(std::ranges::count_if(other, is_outside)),
                           wanted + std::int64_t{2});
    const FetchingCosts fetching = is_distant ? kDistant : kNear;
    // A long list shares its journey among many edges.
    const u64 sending =
        is_cut ? kSendingEdge + kSendingMember * std::min<u64>(longer, 8 * comm_.size()) : 0;

    Tally& sums = tallies_[is_local ? 2 : is_distant ? 1 : 0];
    fetch_add(sums.edges, 1);
    fetch_add(sums.testing, fetching.signature + words + (is_cut ? kSendingEdge + sending / 8 : 0));
    if (common >= wanted) {
      fetch_add(sums.similar, 1);
      if (shorter >= kLeastTwinDegree && 4 * u64{common} >= 3 * u64{longer})
        fetch_add(sums.near_twins, 1);
    } else if (is_local || expected_misses(shorter - common, longer,
                                           64.0 * static_cast<double>(words)) > shorter - wanted) {
      const u64 spared = fetching.list + shorter - wanted + sending;
      fetch_add(sums.spared, spared);
      fetch_add(sums.spared_per_member, Tally::kFraction * spared / shorter);
    }
  }

  Comm& comm_;
  const ScanState& state_;
  const Adjacency& lists_;
  SignatureWidth width_;
  u64 arcs_;
  /// Of near edges, of distant ones, and apart from those, of the ones that locality rules out.
  std::array<Tally, 3> tallies_{};
};

}  // namespace

PruningPlan plan_pruning(Comm& comm, const ScanState& state, const Tuning& tuning) {
  if (state.threshold.measure() == Measure::weighted_cosine) return {};  // Both bound counts.
  const PruningPlan predicted = Sampler(comm, state).predict();
  return {tuning.locality.value_or(predicted.locality),
          tuning.signatures.value_or(predicted.signatures),
          tuning.sharing.value_or(predicted.sharing)};
}

}  // namespace shardscan
