#include "scan/reduce/join.hpp"

#include "comm/global_bits.hpp"
#include "scan/clusters/contacts.hpp"

namespace shardscan {
namespace {

class Joiner {
 public:
  Joiner(Comm& comm, Evaluator& evaluator, ArcSet similar, ArcSet open, Clusters& clusters)
      : comm_(comm),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        owners_(edges_.owners),
        similar_(std::move(similar)),
        open_(std::move(open)),
        clusters_(clusters),
        all_cores_(comm, owners_, [&](Vertex vertex) { return clusters.is_core(Local(vertex)); }),
        joined_(comm.team()),
        rooms_(comm.team()) {}

  void run(std::span<const BridgePair<Position>> arrived) {
    // What is known is joined first, which spares most of the open edges.
    join(arrived);
    // Asking costs a fraction of sending a list, so a sample tells whether it spares enough of
    // them.
    constexpr size_t kSampleStride = 31;
    if (close_joined_edges(kSampleStride)) close_joined_edges(1);
    evaluator_.decide_cut(comm_, open_, *this);
    join({});
  }

  // The rule for cut edges. One similar edge is enough between two clusters, or between a cluster
  // and a non-core. A query's note names a core's cluster, or a non-core itself.
  [[nodiscard]] bool wants(const CutEdge& edge) const {
    return either(clusters_.is_core(edge.source), all_cores_[edge.target]);
  }
  [[nodiscard]] u32 note_of(Local vertex) const {
    return clusters_.is_core(vertex) ? clusters_.id(vertex) : owners_.position_of(vertex);
  }
  bool matters(const CutQuery& query, Local target, int thread) {
    const u32 own = note_of(target);
    return both(query.note != own, !joined_[thread].contains(query.note, own));
  }
  void take_verdict(const CutQuery& query, Local target, bool is_similar, int thread) {
    if (is_similar) joined_[thread].add(query.note, note_of(target));
  }
  void take_answer(const AnsweredEdge& edge, int) {
    if (edge.verdict == Verdict::similar) similar_.add_shared(edge.arc);
  }

 private:
  /// Uses up the similar edges, and takes some pairs with them.
  void join(std::span<const BridgePair<Position>> pairs) {
    constexpr size_t kItemPairs = 128;
    const auto emit = [&](size_t item, int thread, const auto& send) {
      const auto use = [&](Local own, Position other) {
        if (clusters_.is_core(own)) return send({clusters_.id(own), other});
        if (all_cores_[other]) send({other, owners_.position_of(own)});
      };
      if (item >= edges_.items()) {
        const auto rest = pairs.subspan((item - edges_.items()) * kItemPairs);
        for (const auto [pivot, bridge] : rest.first(std::min(kItemPairs, rest.size())))
          use(owners_.local_of(bridge), pivot);
        return;
      }
      edges_.for_cut_edges_of_item(similar_, item, KeepAll(), rooms_[thread],
                                   [&](const CutEdge& edge) {
                                     similar_.remove(edge.arc);
                                     use(edge.source, edge.target);
                                   });
    };
    clusters_.join(comm_,
                   collect_contacts(comm_, owners_,
                                    edges_.items() + divide_up(pairs.size(), kItemPairs), emit));
  }

  /// Closes the open edges within one cluster, among every `stride`-th item of the set, and tells
  /// whether that was worth asking for.
  bool close_joined_edges(size_t stride) {
    u64 asked = 0, closed = 0;
    const auto write = [&](size_t item, Outbox& out) {
      u64 count = 0;
      edges_.for_cut_edges_of_item(
          open_, item * stride,
          [&](const CutEdge& edge) { return both(wants(edge), clusters_.is_member(edge.source)); },
          rooms_[out.thread()],
          [&](const CutEdge& edge) {
            out.ask(owners_.owner(edge.target), Contact{clusters_.id(edge.source), edge.target},
                    edge.arc);
            ++count;
          });
      if (stride > 1) fetch_add(asked, count);
    };
    ask_each<Contact>(
        comm_, divide_up(edges_.items(), stride), write,
        [&](Contact contact) {
          return clusters_.id(owners_.local_of(contact.vertex)) == contact.cluster;
        },
        [&](u64 arc, bool is_joined) {
          if (!is_joined) return;
          open_.remove_shared(arc);
          if (stride > 1) fetch_add(closed, 1);
        });
    const auto [all_asked, all_closed] = comm_.sum_pair(asked, closed);
    return all_closed > 0 && 8 * all_closed >= all_asked;
  }

  Comm& comm_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  const Partition& owners_;
  ArcSet similar_, open_;
  Clusters& clusters_;
  const GlobalBits all_cores_;
  PerThread<RecentPairs> joined_;
  PerThread<BatchPair<CutEdge>> rooms_;
};

}  // namespace

void join_across_ranks(Comm& comm, Evaluator& evaluator,
                       std::span<const BridgePair<Position>> arrived, ArcSet similar, ArcSet open,
                       Clusters& clusters) {
  Joiner(comm, evaluator, std::move(similar), std::move(open), clusters).run(arrived);
}

}  // namespace shardscan
