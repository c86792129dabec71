#include "scan/map.hpp"

#include "base/loops.hpp"
#include "comm/global_bits.hpp"

namespace shardscan {
namespace {

/// Marks the pivots in `cores`, and returns their open arcs. Only the pivots' lists are read, since
/// each bars its neighbours as it is chosen.
ArcSet choose_pivots(const Team& team, const ShardEdges& edges, OpenLists open, CoreStatus& cores) {
  const Adjacency& lists = edges.lists;
  const VertexSet in_doubt(team, lists.vertices(), [states = cores.states()](Local vertex) {
    return (states[vertex] & CoreStatus::kInDoubt) != 0;
  });
  VertexSet& barred = open.incomplete;
  ArcSet chosen(lists.arcs());
  const auto choose = [&, first = edges.owners.first()](Local pivot) {
    cores.make_pivot(pivot);
    if (lists.degree(pivot) == 0) return;
    open.arcs.for_words_in(lists.offsets[pivot], lists.offsets[pivot + 1],
                           [&](size_t word, u64 bits) {
                             chosen.add_shared(word, bits);
                             const Vertex* const targets = &lists.targets[word * kWordArcs];
                             for (; bits != 0; bits &= bits - 1)
                               barred.add(Local(targets[std::countr_zero(bits)] - first));
                           });
  };
  const auto for_candidates = [&](size_t word, const auto& visit) {
    for (u64 left = in_doubt.word(word); (left &= ~barred.word(word)) != 0; left &= left - 1)
      visit(Local(64 * word + std::countr_zero(left)));
  };
  const size_t words = in_doubt.words();
  team.for_ranges_apart(words, team.grain(words, 16, 1024), [&](size_t begin, size_t end, int) {
    for (size_t word = begin; word < end; ++word) {
      for_candidates(std::min(word + 4, end - 1),
                     [&](Local later) { prefetch(&lists.offsets[later]); });
      for_candidates(std::min(word + 2, end - 1),
                     [&](Local later) { prefetch(lists.neighbours(later).data()); });
      for_candidates(word, choose);
    }
  });
  return chosen;
}

class Mapper {
 public:
  Mapper(Comm& comm, Evaluator& evaluator, Undecided undecided)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        owners_(edges_.owners),
        undecided_(std::move(undecided)),
        count_(undecided_.cores),
        labels_(team_.tabulate<Vertex>(owners_.count(), std::identity())),
        further_(team_),
        outgoing_(team_) {}

  Mapped run(const ArcSet& pivots_arcs, Effort& effort) && {
    // It is taken first, so that no rank waits for another's inner edges.
    if (edges_.any_cut)
      all_pivots_.emplace(comm_, owners_, [&](Vertex vertex) { return is_pivot(Local(vertex)); });
    edges_.for_inner_batches(
        comm_, "mapping", pivots_arcs, KeepAll(),
        [&](EdgeBatch<InnerEdge>& batch, int thread) { map_batch(batch, thread); });
    team_.for_each(edges_.words(), [&](size_t word) {
      undecided_.edges.inner.word(word) &= ~pivots_arcs.word(word);
    });
    evaluator_.decide_cut(comm_, undecided_.edges.cut, *this);

    LocalClusters clusters;
    const Array<Local> pivots = team_
                                    .select(labels_.size(),
                                            [states = undecided_.cores.states()](size_t at) {
                                              return (states[at] & CoreStatus::kPivot) != 0;
                                            })
                                    .cast<Local>();
    const auto bridges_of = [&](size_t at) -> u32 { return labels_[pivots[at]] - pivots[at]; };
    clusters.core_pivots = team_.collect<Local>(
        pivots.size(), [&](size_t at) { return bridges_of(at) >= undecided_.cores.quorum(); },
        [&](size_t at) { return pivots[at]; });
    effort.pivots = pivots.size();
    effort.local_clusters = clusters.core_pivots.size();
    effort.pairs_emitted = team_.sum(pivots.size(), bridges_of);
    team_.for_each(pivots.size(), [&](size_t at) { labels_[pivots[at]] = pivots[at]; });
    clusters.inner.first_pivots = std::move(labels_).cast<Local>();
    drain(team_, further_, clusters.inner.further);
    drain(team_, outgoing_, clusters.outgoing);
    return {std::move(clusters), std::move(undecided_)};
  }

  // The rule for cut edges. Whichever end sends its list, the pivot's rank emits the pair.
  [[nodiscard]] bool wants(const CutEdge& edge) const {
    return either(is_pivot(edge.source), (*all_pivots_)[edge.target]);
  }
  static u32 note_of(Local) { return 0; }
  static bool matters(const CutQuery&, Local, int) { return true; }
  void take_verdict(const CutQuery& query, Local target, bool is_similar, int thread) {
    take_cut_edge(target, query.source, is_similar, thread);
  }
  void take_answer(const AnsweredEdge& edge, int thread) {
    if (edge.verdict == Verdict::dissimilar) return count_(edge.source, false);
    take_cut_edge(edge.source, Position(edges_.lists.targets[edge.arc]), true, thread);
  }

 private:
  [[nodiscard]] bool is_pivot(Local vertex) const { return undecided_.cores.is_pivot(vertex); }

  void map_batch(EdgeBatch<InnerEdge>& batch, int thread) {
    BatchColumn<bool> is_similar;
    evaluator_.decide_all(batch, thread, is_similar);
    for (size_t at = 0; at < batch.size; ++at) is_similar[at] = !is_similar[at];
    EdgeBatch<InnerEdge>& dissimilar = dissimilar_[thread];
    edges_.kernels.select_edges(batch, is_similar.data(), dissimilar, 0);
    dissimilar.for_each_fetched(
        [states = undecided_.cores.states()](const InnerEdge& edge) {
          prefetch(&states[edge.target]);
        },
        [&, count = count_](size_t at) { count(dissimilar[at].target, false); });
    for (size_t at = 0; at < batch.size; ++at) is_similar[at] = !is_similar[at];
    edges_.kernels.select_edges(batch, is_similar.data(), batch, 0);
    emit_pairs(batch, further_[thread]);
  }

  /// A pair goes to the list only if its bridge has a pivot already.
  void emit_pairs(EdgeBatch<InnerEdge>& similar, Array<BridgePair<Local>>& further) {
    Vertex* const labels = labels_.data();
    similar.for_each_source(
        [&](size_t begin, size_t end) { fetch_add(labels[similar.sources[begin]], end - begin); });
    BatchColumn<bool> is_further;
    const auto fetch = [labels, states = undecided_.cores.states()](const InnerEdge& edge) {
      prefetch(&states[edge.target]);
      prefetch(&labels[edge.target]);
    };
    similar.for_each_fetched(fetch, [&](size_t at) {
      const InnerEdge edge = similar[at];
      is_further[at] =
          is_pivot(edge.target) || !replace_if_equal(labels[edge.target], edge.target, edge.source);
    });
    edges_.kernels.select_edges(similar, is_further.data(), similar, 0);
    BridgePair<Local>* next = further.extend(similar.size);
    similar.for_each([&](const InnerEdge& edge) { *next++ = {edge.source, edge.target}; });
  }

  void take_cut_edge(Local own, Position other, bool is_similar, int thread) {
    if (!is_similar) return count_(own, false);
    if (!is_pivot(own)) return;
    fetch_add(labels_[own], 1);
    outgoing_[thread].push_back({owners_.position_of(own), other});
  }

  Comm& comm_;
  const Team& team_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  const Partition& owners_;
  Undecided undecided_;
  const CoreStatus::Counter count_;
  std::optional<GlobalBits> all_pivots_;
  /// By local index: InnerPairs::first_pivots, but a pivot's own counts up by one for each bridge.
  Array<Vertex> labels_;
  PerThread<EdgeBatch<InnerEdge>> dissimilar_{team_};
  PerThread<Array<BridgePair<Local>>> further_;
  PerThread<Array<BridgePair<Position>>> outgoing_;
};

}  // namespace

Mapped map_local_clusters(Comm& comm, Evaluator& evaluator, Undecided undecided,
                          OpenLists open_lists, const Tuning& tuning, Effort& effort) {
  const ShardEdges& edges = evaluator.edges();
  const ArcSet pivots_arcs =
      tuning.pivots ? choose_pivots(comm.team(), edges, std::move(open_lists), undecided.cores)
                    : ArcSet(edges.lists.arcs());
  return Mapper(comm, evaluator, std::move(undecided)).run(pivots_arcs, effort);
}

}  // namespace shardscan
