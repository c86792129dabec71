#include "scan/reduce/settle.hpp"

namespace shardscan {
namespace {

/// Chooses the edges with an end in one of the `wanted` states. On the way it removes those between
/// two non-cores from `open`, which spares later passes.
EdgeChooser choose_and_close(const Kernels& kernels, EitherEndHas wanted, EdgeSet& open) {
  return [&kernels, wanted, &open](const EdgeBatch& listed, size_t word, size_t end_word,
                                   EdgeBatch& kept) {
    BatchColumn<u8> ends;
    BatchColumn<bool> stays_open, is_wanted;
    listed.for_each_prefetched([wanted](const KeptEdge& edge) { wanted.fetch(edge); },
                               [&, states = wanted.flags](size_t at) {
                                 ends[at] = load(states[listed.sources[at]]) |
                                            load(states[listed.targets[at]]);
                               });
    for (size_t at = 0, size = listed.size, mask = wanted.mask; at < size; ++at) {
      stays_open[at] = ends[at] != CoreStatus::kNonCore;
      is_wanted[at] = (ends[at] & static_cast<u8>(mask)) != 0;
    }
    kernels.keep_arcs({&open[listed.side].word(word), end_word - word}, stays_open.data());
    kernels.select_edges(listed, is_wanted.data(), kept, kept.size);
  };
}

/// Keeps a random sample of the edges of each vertex in doubt: about enough to settle it if most
/// are similar.
class SampleOfDoubt {
 public:
  SampleOfDoubt(const DegreeClasses& classes, const CoreStatus& cores)
      : classes_(classes.data()), states_(cores.states()) {
    constexpr double kEdgesForEachNeeded = 2.5;
    for (size_t at = 0; at < chances_.size(); ++at) {
      const double share =
          kEdgesForEachNeeded * cores.min_similar() / (classes.least_degree(at) + 1.0);
      chances_[at] = static_cast<u8>(std::min(256 * share, 255.0));
    }
  }

  void fetch(const KeptEdge& edge) const {
    prefetch(&states_[edge.target]);
    prefetch(&classes_[edge.target]);
  }
  bool operator()(const KeptEdge& edge) const {
    const u64 draw = edge.arc * 0x9E3779B97F4A7C15 >> 56;
    const auto wants = [&](Local end) {
      return both((load(states_[end]) & CoreStatus::kInDoubt) != 0,
                  draw <= chances_[classes_[end]]);
    };
    return either(wants(edge.source), wants(edge.target));
  }

 private:
  const u8 *classes_, *states_;
  /// By degree class, in 256ths.
  std::array<u8, 256> chances_{};
};

class Settler {
 public:
  Settler(Comm& comm, Evaluator& evaluator, const ShuffledClusters& local, Undecided undecided,
          const Tuning& tuning)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        halo_(edges_.halo),
        local_(local),
        cores_(std::move(undecided.cores)),
        wanted_{cores_.states(),
                tuning.lazy ? CoreStatus::kInDoubt : u8{CoreStatus::kInDoubt | CoreStatus::kCore}},
        open_(std::move(undecided.open)),
        similar_(edges_.lists.arcs()),
        tally_(team_, halo_.size(), cores_.min_similar()) {}

  Settled run() && {
    count_pairs();
    const EdgeChooser choose = choose_and_close(edges_.kernels, wanted_, open_);
    edges_.for_batches(comm_, "settling bridges", open_.inner, Side::inner, choose,
                       [&](EdgeBatch& batch, int thread) { decide(batch, thread); });
    Array<Local> left = tally_within_rank();
    if (halo_.any_ghosts()) {
      // No rank sees enough of a ghost's edges to settle it, so a sample goes first. A vertex that
      // the inner edges or the sample settle has its list pulled by fewer ranks.
      decide_cut_edges(edges_.where(SampleOfDoubt(edges_.classes, cores_)), left);
      decide_cut_edges(choose, left);
    }
    // See tally_.
    team_.for_each(left.size(),
                   [&](size_t at) { cores_.settle(left[at], has_enough_similar(left[at])); });
    cores_.update_ghosts(comm_, halo_);
    assert(is_settled());
    return {std::move(cores_), std::move(similar_), std::move(open_)};
  }

 private:
  /// What Settled promises.
  [[nodiscard]] bool is_settled() const {
    const auto in_both = [&](size_t word) {
      return count_ones((open_.inner.data()[word] & similar_.inner.data()[word]) |
                        (open_.cut.data()[word] & similar_.cut.data()[word]));
    };
    return team_.sum(halo_.size(), [&](size_t at) { return cores_.in_doubt(Local(at)); }) == 0 &&
           team_.sum(edges_.words(), in_both) == 0;
  }

  /// Calls visit(bridge) for the pairs that are not in InnerPairs::first_pivots.
  template <class Visit>
  void for_listed_pairs(const Visit& visit) {
    team_.for_each(local_.inner.further.size(),
                   [&](size_t at) { visit(local_.inner.further[at].bridge); });
    team_.for_each(local_.arrived.size(),
                   [&](size_t at) { visit(edges_.owners.local_of(local_.arrived[at].bridge)); });
  }

  void count_pairs() {
    team_.for_each(local_.core_pivots.size(),
                   [&](size_t at) { cores_.settle(local_.core_pivots[at], true); });
    const Array<Local>& first_pivots = local_.inner.first_pivots;
    team_.for_ranges(first_pivots.size(), team_.light_grain(first_pivots.size()),
                     [&](size_t begin, size_t end, int) {
                       cores_.count_similar_if(Local(begin), Local(end),
                                               [pivots = first_pivots.data()](Local vertex) {
                                                 return pivots[vertex] != vertex;
                                               });
                     });
    for_listed_pairs([count = CoreStatus::Counter(cores_)](Local bridge) { count(bridge, true); });
  }

  void decide(EdgeBatch& batch, int thread) {
    const auto record = [&batch, count = CoreStatus::Counter(cores_), &open = open_[batch.side],
                         &similar = similar_[batch.side]](size_t at, bool is_similar) {
      const KeptEdge edge = batch[at];
      open.remove(edge.arc);
      similar.add_if(edge.arc, is_similar);
      count(edge.source, is_similar);
      count(edge.target, is_similar);
    };
    evaluator_.on(thread).decide(batch, wanted_, record);
  }

  /// Returns the own vertices that are still in doubt, and tallies their pairs and inner edges.
  Array<Local> tally_within_rank() {
    Array<Local> left = team_
                            .select(halo_.own(),
                                    [states = cores_.states()](size_t at) {
                                      return (states[at] & CoreStatus::kInDoubt) != 0;
                                    })
                            .cast<Local>();
    if (left.empty()) return left;
    const auto count = [&](Local vertex) {
      if (cores_.in_doubt(vertex)) tally_.add(vertex);
    };
    for_listed_pairs(count);
    edges_.for_batches(comm_, "counting similar edges", similar_.inner, Side::inner,
                       edges_.where(cores_.either_in_doubt()), [&](EdgeBatch& batch, int) {
                         batch.for_each([&](const KeptEdge& edge) {
                           count(edge.source);
                           count(edge.target);
                         });
                       });
    return left;
  }

  [[nodiscard]] bool has_enough_similar(Local vertex) const {
    const u64 first_pair = local_.inner.first_pivots[vertex] != vertex ? 1 : 0;
    return tally_[vertex] + first_pair >= cores_.min_similar();
  }

  /// Decides the chosen cut edges, tallies the similar ones at their ends' owners, and settles the
  /// cores among those `left`.
  void decide_cut_edges(const EdgeChooser& choose, const Array<Local>& left) {
    cores_.update_ghosts(comm_, halo_);
    edges_.for_batches_with_rows(comm_, "settling across ranks", nullptr, open_.cut,
                                 evaluator_.rows(), choose, [&](EdgeBatch& batch, int thread) {
                                   // They were chosen before the first block came, and may have
                                   // ceased to matter since.
                                   batch.keep_if(edges_.kernels, wanted_);
                                   decide(batch, thread);
                                   batch.keep_if(edges_.kernels, [&](const KeptEdge& edge) {
                                     tally_.fetch(edge.target);
                                     return similar_.cut.contains(edge.arc);
                                   });
                                   batch.for_each([&](const KeptEdge& edge) {
                                     tally_.add(edge.source);
                                     tally_.add(edge.target);
                                   });
                                 });
    tally_.move_from_ghosts(comm_, halo_, [](Local) {});
    team_.for_ranges(
        left.size(), team_.light_grain(left.size()), [&](size_t begin, size_t end, int) {
          for_each_if(
              end - begin, [&](size_t at) { return has_enough_similar(left[begin + at]); },
              [&](size_t at) { cores_.settle(left[begin + at], true); });
        });
  }

  Comm& comm_;
  const Team& team_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  const Halo& halo_;
  const ShuffledClusters& local_;
  CoreStatus cores_;
  /// Keeps the edges that are worth deciding.
  const EitherEndHas wanted_;
  EdgeSet open_, similar_;
  /// For the vertices whose bytes leave them in doubt: their pairs other than the one in
  /// `first_pivots`, and their edges in `similar_` on any rank, counted exactly. In the end that
  /// settles them. The count is short only by edges that were passed over, and an edge is passed
  /// over only when a byte of each end says that it is settled, which is never wrong. If it said
  /// "non-core", the count is too low for a core, as it should be. If it said "core", it had seen
  /// enough similar edges, which are all counted.
  EdgeTally tally_;
};

}  // namespace

Settled settle_cores(Comm& comm, Evaluator& evaluator, const ShuffledClusters& local,
                     Undecided undecided, const Tuning& tuning) {
  return Settler(comm, evaluator, local, std::move(undecided), tuning).run();
}

}  // namespace shardscan
