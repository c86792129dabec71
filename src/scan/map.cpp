#include "scan/map.hpp"

#include "base/loops.hpp"
#include "comm/global_bits.hpp"

namespace shardscan {
namespace {

/// A bit for each vertex, which is small enough to stay in the cache. Threads set bits without
/// locks, and so may lose each other's.
class LooseBits {
 public:
  explicit LooseBits(Vertex vertices) : words_(divide_up(vertices, 64)) {}

  static u64 has(const u64* words, Local vertex) {
    return load(words[vertex / 64]) >> vertex % 64 & 1;
  }
  static void set(u64* words, Local vertex) {
    store(words[vertex / 64], load(words[vertex / 64]) | u64{1} << vertex % 64);
  }
  u64* words() { return words_.data(); }

 private:
  Array<u64> words_;
};

/// A 1 for each pivot. An open edge is kept at just one of its ends, so a vertex looks for a pivot
/// along its own, and is told of one along those of others.
Array<u8> choose_pivots(const Team& team, const ShardEdges& edges, const Undecided& undecided) {
  const Adjacency& lists = edges.lists;
  Array<u8> is_pivot(lists.vertices());
  LooseBits pivot_bits(lists.vertices()), beside_bits(lists.vertices());
  lists.for_runs(team, [&](Vertex begin, Vertex end, int) {
    u64 *const pivots = pivot_bits.words(), *const beside = beside_bits.words();
    const auto for_open_neighbours = [&, targets = lists.targets.data(),
                                      first = edges.owners.first()](Local vertex,
                                                                    const auto& visit) {
      undecided.edges.inner.for_each_in(lists.offsets[vertex], lists.offsets[vertex + 1],
                                        [&](u64 arc) { visit(Local(targets[arc] - first)); });
    };
    const auto consider = [&](Local vertex) {
      if (LooseBits::has(beside, vertex) != 0) return;
      u64 around = 0;
      for_open_neighbours(vertex, [&](Local other) { around |= LooseBits::has(pivots, other); });
      if (around != 0) return;
      is_pivot[vertex] = 1;
      LooseBits::set(pivots, vertex);
      for_open_neighbours(vertex, [&](Local other) { LooseBits::set(beside, other); });
    };
    for_each_if(
        end - begin, [&](size_t at) { return undecided.cores.in_doubt(Local(begin + at)); },
        [&](size_t at) {
          prefetch(lists.targets.data() + lists.offsets[std::min<size_t>(begin + at + 48, end)]);
          consider(Local(begin + at));
        });
  });
  return is_pivot;
}

class Mapper {
 public:
  Mapper(Comm& comm, Evaluator& evaluator, Undecided undecided, Array<u8> is_pivot)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        owners_(edges_.owners),
        undecided_(std::move(undecided)),
        count_(undecided_.cores),
        is_pivot_(std::move(is_pivot)),
        labels_(team_.tabulate<Vertex>(is_pivot_.size(), std::identity())),
        further_(team_),
        outgoing_(team_) {}

  Mapped run(Effort& effort) && {
    // It is taken first, so that no rank waits for another's inner edges.
    if (edges_.any_cut)
      all_pivots_.emplace(comm_, owners_, [&](Vertex vertex) { return is_pivot(Local(vertex)); });
    edges_.for_inner_batches(
        comm_, "mapping", undecided_.edges.inner, EitherEndHas{is_pivot_.data(), 1},
        [&](EdgeBatch<InnerEdge>& batch, int thread) { map_batch(batch, thread); });
    evaluator_.decide_cut(comm_, undecided_.edges.cut, *this);

    LocalClusters clusters;
    const Array<Local> pivots =
        team_.select(is_pivot_.size(), [&](size_t at) { return is_pivot_[at] != 0; }).cast<Local>();
    const auto bridges_of = [&](size_t at) -> u32 { return labels_[pivots[at]] - pivots[at]; };
    clusters.core_pivots = team_.collect<Local>(
        pivots.size(), [&](size_t at) { return bridges_of(at) >= undecided_.cores.quorum(); },
        [&](size_t at) { return pivots[at]; });
    effort.pivots = pivots.size();
    effort.local_clusters = clusters.core_pivots.size();
    effort.pairs_emitted = team_.sum(pivots.size(), bridges_of);
    team_.for_each(pivots.size(), [&](size_t at) {
      labels_[pivots[at]] = pivots[at];
      // The reducer learns which of them are cores from the local clusters.
      undecided_.cores.settle(pivots[at], false);
    });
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
  [[nodiscard]] bool is_pivot(Local vertex) const { return is_pivot_[vertex] != 0; }

  void map_batch(EdgeBatch<InnerEdge>& batch, int thread) {
    BatchColumn<bool> is_similar;
    batch.for_each([&](const InnerEdge& edge) { undecided_.edges.inner.remove(edge.arc); });
    const EitherEndHas in_doubt = undecided_.cores.either_in_doubt();
    batch.fetch_all([in_doubt](Local target) { in_doubt.fetch(target); });
    evaluator_.decide_all(batch, thread, is_similar);
    for (size_t at = 0; at < batch.size; ++at) is_similar[at] = !is_similar[at];
    EdgeBatch<InnerEdge>& dissimilar = dissimilar_[thread];
    edges_.kernels.select_edges(batch, is_similar.data(), dissimilar, 0);
    dissimilar.for_each([count = count_](const InnerEdge& edge) {
      count.count_near(edge.source, false);
      count(edge.target, false);
    });
    for (size_t at = 0; at < batch.size; ++at) is_similar[at] = !is_similar[at];
    edges_.kernels.select_edges(batch, is_similar.data(), batch, 0);
    emit_pairs(batch, further_[thread]);
  }

  /// Each pair is written to the list, and kept there only if its bridge has a pivot already.
  void emit_pairs(const EdgeBatch<InnerEdge>& similar, Array<BridgePair<Local>>& further) {
    Vertex* const labels = labels_.data();
    const u8* const pivots = is_pivot_.data();
    similar.fetch_all([labels](Local target) { prefetch(&labels[target]); });
    BridgePair<Local>* next = further.extend(2 * similar.size);
    similar.for_each([&](const InnerEdge& edge) {
      const Vertex swap = (edge.source ^ edge.target) & -Vertex{pivots[edge.source]};
      const Local pivot(edge.target ^ swap), bridge(edge.source ^ swap);
      assert(is_pivot(pivot));
      fetch_add(labels[pivot], 1);
      *next = {pivot, bridge};
      if (pivots[bridge] != 0) [[unlikely]] {
        fetch_add(labels[bridge], 1);
        next[1] = {bridge, pivot};
        next += 2;
      } else {
        next += replace_if_equal(labels[bridge], bridge, pivot) ? 0 : 1;
      }
    });
    further.resize(next - further.data());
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
  const Array<u8> is_pivot_;
  std::optional<GlobalBits> all_pivots_;
  /// By local index: InnerPairs::first_pivots, but a pivot's own counts up by one for each bridge.
  Array<Vertex> labels_;
  PerThread<EdgeBatch<InnerEdge>> dissimilar_{team_};
  PerThread<Array<BridgePair<Local>>> further_;
  PerThread<Array<BridgePair<Position>>> outgoing_;
};

}  // namespace

Mapped map_local_clusters(Comm& comm, Evaluator& evaluator, Undecided undecided,
                          const Tuning& tuning, Effort& effort) {
  const ShardEdges& edges = evaluator.edges();
  Array<u8> is_pivot = tuning.pivots ? choose_pivots(comm.team(), edges, undecided)
                                     : Array<u8>(edges.lists.vertices());
  return Mapper(comm, evaluator, std::move(undecided), std::move(is_pivot)).run(effort);
}

}  // namespace shardscan
