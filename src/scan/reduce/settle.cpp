#include "scan/reduce/settle.hpp"

#include "base/loops.hpp"
#include "comm/global_bits.hpp"

namespace shardscan {
namespace {

/// Keeps the edges with an end in doubt. It also closes those that are of no more use: the ones
/// between two non-cores, and the pivots'.
struct SortOut {
  const Kernels& kernels;
  const u8* states;
  ArcSet& open;
  /// The states of which one makes an edge worth deciding.
  u8 wanted;

  void operator()(const EdgeBatch<InnerEdge>& listed, size_t word, size_t end_word,
                  EdgeBatch<InnerEdge>& kept) const {
    BatchColumn<u8> ends;
    BatchColumn<bool> stays, is_kept;
    const size_t size = listed.size;
    listed.for_each_fetched(
        [bytes = states](const InnerEdge& edge) { prefetch(&bytes[edge.target]); },
        [&, bytes = states](size_t at) {
          ends[at] = load(bytes[listed.sources[at]]) | load(bytes[listed.targets[at]]);
        });
    for (size_t at = 0; at < size; ++at) {
      stays[at] = both(ends[at] != CoreStatus::kNonCore, (ends[at] & CoreStatus::kPivot) == 0);
      is_kept[at] = both(stays[at], (ends[at] & wanted) != 0);
    }
    kernels.keep_arcs({&open.word(word), end_word - word}, stays.data());
    kernels.select_edges(listed, is_kept.data(), kept, kept.size);
  }
};

class Settler {
 public:
  Settler(Comm& comm, Evaluator& evaluator, Undecided undecided)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        cores_(std::move(undecided.cores)),
        count_(cores_),
        open_(std::move(undecided.edges)),
        similar_(edges_.lists.arcs()),
        tallies_(edges_.lists.vertices(), edges_.any_cut ? Pages::huge : Pages::small) {}

  Settled run(const ShuffledClusters& local, bool lazy) && {
    count_pairs(local);
    settle_within_rank(lazy);
    if (edges_.any_cut) {
      all_in_doubt_.emplace(comm_, edges_.owners,
                            [&](Vertex vertex) { return cores_.in_doubt(Local(vertex)); });
      evaluator_.decide_cut(comm_, open_.cut, *this);
    }
    recount(local);
    return {std::move(cores_), std::move(similar_), std::move(open_)};
  }

  // The rule for cut edges. A query's note is how many similar edges its source still lacks.
  [[nodiscard]] bool wants(const CutEdge& edge) const {
    return either(cores_.in_doubt(edge.source), (*all_in_doubt_)[edge.target]);
  }
  [[nodiscard]] u32 note_of(Local source) const { return cores_.lacking(source); }
  [[nodiscard]] bool matters(const CutQuery& query, Local target, int) const {
    return either(query.note > 0, cores_.in_doubt(target));
  }
  void take_verdict(CutQuery& query, Local target, bool is_similar, int) {
    query.note -= both(is_similar, query.note > 0) ? 1 : 0;
    count_cut_edge(target, is_similar);
  }
  void take_answer(const AnsweredEdge& edge, int) {
    if (edge.verdict == Verdict::similar) similar_.cut.add_shared(edge.arc);
    count_cut_edge(edge.source, edge.verdict == Verdict::similar);
  }

 private:
  void count_cut_edge(Local vertex, bool is_similar) {
    if (is_similar) tally(vertex);
    count_(vertex, is_similar);
  }
  void tally(Local vertex) {
    if (cores_.in_doubt(vertex)) fetch_add(tallies_[vertex], 1);
  }

  /// Calls visit(bridge) for the pairs that are not in InnerPairs::first_pivots.
  template <class Visit>
  void for_listed_pairs(const ShuffledClusters& local, const Visit& visit) {
    team_.for_each(local.inner.further.size(),
                   [&](size_t at) { visit(local.inner.further[at].bridge); });
    team_.for_each(local.arrived.size(),
                   [&](size_t at) { visit(edges_.owners.local_of(local.arrived[at].bridge)); });
  }

  void count_pairs(const ShuffledClusters& local) {
    team_.for_each(local.core_pivots.size(),
                   [&](size_t at) { cores_.settle(local.core_pivots[at], true); });
    const Array<Local>& first_pivots = local.inner.first_pivots;
    team_.for_ranges(first_pivots.size(), team_.light_grain(first_pivots.size()),
                     [&](size_t begin, size_t end, int) {
                       cores_.count_similar_if(Local(begin), Local(end),
                                               [pivots = first_pivots.data()](Local vertex) {
                                                 return pivots[vertex] != vertex;
                                               });
                     });
    for_listed_pairs(local, [&](Local bridge) { count_(bridge, true); });
  }

  void settle_within_rank(bool lazy) {
    // A similar edge joins its set, and a dissimilar one leaves the open ones.
    const std::array sets{&open_.inner.word(0), &similar_.inner.word(0)};
    const auto record = [count = count_, &sets](const InnerEdge& edge, bool is_similar) {
      sets[is_similar ? 1 : 0][edge.arc / kWordArcs] ^= u64{1} << edge.arc % kWordArcs;
      count(edge.source, is_similar);
      count(edge.target, is_similar);
    };
    const u8 wanted = CoreStatus::kInDoubt | (lazy ? 0 : CoreStatus::kCore);
    edges_.for_inner_batches(
        comm_, "settling bridges", open_.inner,
        SortOut{edges_.kernels, cores_.states(), open_.inner, wanted},
        [&](EdgeBatch<InnerEdge>& batch, int thread) {
          evaluator_.decide(batch, thread, EitherEndHas{cores_.states(), wanted}, record);
        });
    team_.for_each(edges_.words(), [&](size_t word) { sets[0][word] &= ~sets[1][word]; });
  }

  /// Settles the vertices whose status has missed some of their verdicts, by counting those
  /// exactly.
  void recount(const ShuffledClusters& local) {
    const Array<u32> left =
        team_.select(tallies_.size(), [&](size_t at) { return cores_.in_doubt(Local(at)); });
    if (left.empty()) return;
    for_listed_pairs(local, [&](Local bridge) { tally(bridge); });
    edges_.for_inner_batches(comm_, "counting similar edges", similar_.inner,
                             cores_.either_in_doubt(), [&](EdgeBatch<InnerEdge>& batch, int) {
                               batch.for_each([&](const InnerEdge& edge) {
                                 tally(edge.source);
                                 tally(edge.target);
                               });
                             });
    team_.for_each(left.size(), [&](size_t at) {
      const Local vertex(left[at]);
      const u64 first_pair = local.inner.first_pivots[vertex] != vertex ? 1 : 0;
      cores_.settle(vertex, tallies_[vertex] + first_pair >= cores_.quorum());
    });
  }

  Comm& comm_;
  const Team& team_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  CoreStatus cores_;
  const CoreStatus::Counter count_;
  EdgeSet open_, similar_;
  /// By local index: the similar edges of the vertices in doubt, as far as they are counted
  /// exactly.
  Array<u32> tallies_;
  std::optional<GlobalBits> all_in_doubt_;
};

}  // namespace

Settled settle_cores(Comm& comm, Evaluator& evaluator, const ShuffledClusters& local,
                     Undecided undecided, bool lazy) {
  return Settler(comm, evaluator, std::move(undecided)).run(local, lazy);
}

}  // namespace shardscan
