#include "scan/map.hpp"

namespace shardscan {
namespace {

/// The vertices that may become pivots: see map_local_clusters.
VertexSet find_candidates(Comm& comm, const ShardEdges& edges, const CoreStatus& cores,
                          const Array<bool>& kept_elsewhere) {
  const u64 mean_degree = comm.sum(edges.lists.arcs()) / std::max<u64>(edges.owners.total(), 1);
  const u64 most_degree = 2 * (mean_degree + cores.min_similar());
  return {comm.team(), edges.halo.own(),
          [states = cores.states(), barred = kept_elsewhere.data(), classes = edges.classes.data(),
           most = edges.classes.class_of(std::min<u64>(most_degree, kNoVertex))](Vertex vertex) {
            return both((states[vertex] & CoreStatus::kInDoubt) != 0,
                        both(!barred[vertex], classes[vertex] <= most));
          }};
}

/// A greedy independent set: each pivot bars its neighbours on this rank as it is chosen. Threads
/// may lose updates to `barred`. That race is benign, since it only lets two pivots be neighbours.
VertexSet choose_pivots(const Team& team, const ShardEdges& edges, const VertexSet& candidates) {
  const Adjacency& lists = edges.lists;
  const Vertex own = lists.vertices();
  VertexSet pivots(edges.halo.size()), barred(own);
  const auto choose = [&, first = edges.owners.first()](Local pivot) {
    const std::span<const Vertex> list = lists.neighbours(pivot);
    const auto is_barred = [&](Vertex target) {
      return target - first < own && barred.contains(target - first);
    };
    if (std::ranges::all_of(list, is_barred)) return;
    pivots.add_lossily(pivot);  // No other thread takes this word.
    for (const Vertex target : list)
      barred.add_lossily(target - first < own ? target - first : pivot);
  };
  const auto for_candidates = [&](size_t word, const auto& visit) {
    for (u64 left = candidates.word(word); (left &= ~barred.word(word)) != 0; left &= left - 1)
      visit(Local(64 * word + std::countr_zero(left)));
  };
  const size_t words = candidates.words();
  team.for_ranges_stealing(words, team.grain(words, 16, 1024), [&](size_t begin, size_t end, int) {
    for (size_t word = begin; word < end; ++word) {
      for_candidates(std::min(word + 4, end - 1),
                     [&](Local later) { prefetch(&lists.offsets[later]); });
      for_candidates(std::min(word + 2, end - 1),
                     [&](Local later) { prefetch(lists.neighbours(later).data()); });
      for_candidates(word, choose);
    }
  });
  return pivots;
}

/// Keeps the edges of pivots.
struct EitherIsPivot {
  const u64* pivots;

  bool operator()(const KeptEdge& edge) const {
    return ((pivots[edge.source / 64] >> edge.source % 64 |
             pivots[edge.target / 64] >> edge.target % 64) &
            1) != 0;
  }
};

class Mapper {
 public:
  Mapper(Comm& comm, Evaluator& evaluator, Undecided undecided, VertexSet pivots)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        undecided_(std::move(undecided)),
        pivots_(std::move(pivots)),
        bridges_(team_, edges_.halo.own(), undecided_.cores.min_similar()),
        first_pivots_(team_.tabulate<Vertex>(edges_.halo.own(), std::identity())),
        further_(team_),
        outgoing_(team_) {}

  Mapped run(Effort& effort) && {
    EdgeSet& open = undecided_.open;
    edges_.for_batches_with_rows(comm_, "mapping", &open.inner, open.cut, evaluator_.rows(),
                                 edges_.where(EitherIsPivot{pivots_.data()}),
                                 [&](EdgeBatch& batch, int thread) { map_batch(batch, thread); });

    const Array<Local> pivots = pivots_.members(team_).cast<Local>();
    team_.for_each(pivots.size(), [&](size_t at) { undecided_.cores.settle(pivots[at], false); });
    LocalClusters clusters;
    clusters.core_pivots = team_.collect<Local>(
        pivots.size(),
        [&](size_t at) { return bridges_[pivots[at]] >= undecided_.cores.min_similar(); },
        [&](size_t at) { return pivots[at]; });
    clusters.inner.first_pivots = std::move(first_pivots_).cast<Local>();
    drain(team_, further_, clusters.inner.further);
    drain(team_, outgoing_, clusters.outgoing);
    effort.pivots = pivots.size();
    effort.local_clusters = clusters.core_pivots.size();
    effort.pairs_emitted = pairs_;
    return {std::move(clusters), std::move(undecided_)};
  }

 private:
  void map_batch(EdgeBatch& batch, int thread) {
    BatchColumn<bool> is_similar;
    evaluator_.on(thread).decide(batch, KeepAll(),
                                 [&](size_t at, bool verdict) { is_similar[at] = verdict; });
    // The ends are swapped where needed, so that each source is a pivot. A cut edge is never
    // swapped, so its arc still leads to its target.
    ArcSet& open = undecided_.open[batch.side];
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      const KeptEdge edge = batch[at];
      open.remove(edge.arc);
      const std::array ends{edge.target, edge.source, edge.target};
      const size_t first = pivots_.contains(edge.source) ? 1 : 0;
      assert(first == 1 || batch.side == Side::inner);
      batch.sources[at] = ends[first];
      batch.targets[at] = ends[first + 1];
      prefetch(undecided_.cores.states() + ends[first + 1]);
    }
    // Only dissimilar edges are counted here. The reducer counts the similar ones, from the pairs.
    for_each_if(
        batch.size, [&](size_t at) { return !is_similar[at]; },
        [&, count = CoreStatus::Counter(undecided_.cores)](size_t at) {
          count(batch[at].target, false);
        });
    edges_.kernels.select_edges(batch, is_similar.data(), batch, 0);
    batch.for_each([&](const KeptEdge& pair) { bridges_.fetch(pair.source); });
    batch.for_each_source(
        [&](size_t begin, size_t end) { bridges_.add(batch[begin].source, end - begin); });
    fetch_add(pairs_, batch.size);
    if (batch.side == Side::inner) return emit_inner_pairs(batch, further_[thread]);
    batch.for_each([&](const KeptEdge& pair) {
      assert(!pivots_.contains(pair.target));
      outgoing_[thread].push_back(
          {edges_.owners.position_of(pair.source), Position(edges_.lists.targets[pair.arc])});
    });
  }

  /// A pair goes to `further` only if its bridge has a first pivot already, or is a pivot itself.
  void emit_inner_pairs(EdgeBatch& pairs, Array<BridgePair<Local>>& further) {
    Vertex* const first_pivots = first_pivots_.data();
    BatchColumn<bool> is_further;
    pairs.for_each_prefetched([=](const KeptEdge& pair) { prefetch(&first_pivots[pair.target]); },
                              [&](size_t at) {
                                const Local pivot = pairs[at].source, bridge = pairs[at].target;
                                const bool is_mutual = pivots_.contains(bridge);
                                is_further[at] =
                                    is_mutual || load(first_pivots[bridge]) != bridge ||
                                    !compare_and_swap(first_pivots[bridge], bridge, pivot);
                                if (!is_mutual) return;
                                further.push_back({bridge, pivot});
                                bridges_.add(bridge);
                                fetch_add(pairs_, 1);
                              });
    edges_.kernels.select_edges(pairs, is_further.data(), pairs, 0);
    BridgePair<Local>* next = further.extend(pairs.size);
    pairs.for_each([&](const KeptEdge& pair) { *next++ = {pair.source, pair.target}; });
  }

  Comm& comm_;
  const Team& team_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  Undecided undecided_;
  const VertexSet pivots_;
  /// The number of bridges of each pivot.
  EdgeTally bridges_;
  // See InnerPairs and LocalClusters.
  Array<Vertex> first_pivots_;
  PerThread<Array<BridgePair<Local>>> further_;
  PerThread<Array<BridgePair<Position>>> outgoing_;
  u64 pairs_ = 0;
};

}  // namespace

Mapped map_local_clusters(Comm& comm, Evaluator& evaluator, Undecided undecided,
                          const Array<bool>& kept_elsewhere, const Tuning& tuning, Effort& effort) {
  const ShardEdges& edges = evaluator.edges();
  const VertexSet candidates =
      tuning.pivots ? find_candidates(comm, edges, undecided.cores, kept_elsewhere) : VertexSet();
  VertexSet pivots = choose_pivots(comm.team(), edges, candidates);
  return Mapper(comm, evaluator, std::move(undecided), std::move(pivots)).run(effort);
}

}  // namespace shardscan
