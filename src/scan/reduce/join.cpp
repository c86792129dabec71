#include "scan/reduce/join.hpp"

#include "scan/clusters/contacts.hpp"

namespace shardscan {
namespace {

class Joiner {
 public:
  Joiner(Comm& comm, Evaluator& evaluator, const CoreStatus& cores, Clusters& clusters)
      : comm_(comm),
        team_(comm.team()),
        evaluator_(evaluator),
        edges_(evaluator.edges()),
        halo_(edges_.halo),
        cores_(cores),
        clusters_(clusters),
        ids_(clusters.ids_with_ghosts(comm, halo_)),
        links_(team_),
        borders_(team_),
        recent_(team_) {}

  void run(std::span<const BridgePair<Position>> arrived, ArcSet similar, const ArcSet& open) {
    // What is known is joined first, which spares most of the open edges.
    team_.for_ranges(arrived.size(), 1024, [&](size_t begin, size_t end, int thread) {
      for (const auto [pivot, bridge] : arrived.subspan(begin, end - begin))
        use_similar(edges_.owners.local_of(bridge), halo_.local_of_ghost(pivot), pivot, thread);
    });
    edges_.for_batches(comm_, "joining clusters", similar, Side::cut,
                       edges_.where(cores_.either_is_core()), [&](EdgeBatch& batch, int thread) {
                         batch.for_each_prefetched(
                             [&](const KeptEdge& edge) { prefetch(&ids_[edge.target]); },
                             [&](size_t at) { use_similar(batch[at], thread); });
                       });
    similar = {};
    clusters_.join(comm_, drained(team_, links_));

    clusters_.update_ids(comm_, halo_, ids_);
    decide(open);
    ids_ = {};
    clusters_.join(comm_, drained(team_, links_));

    const Array<Contact> contacts = drained(team_, borders_);
    clusters_.add_borders(
        collect_contacts(comm_, edges_.owners, contacts.size(),
                         [&](size_t at, const auto& send) { send(contacts[at]); }));
  }

 private:
  /// A key for each end of a cut edge: the cluster id of a core, or the position of a non-core.
  [[nodiscard]] std::pair<Position, Position> keys_of(Local own, Local ghost, Position far) const {
    return {cores_.is_core(own) ? ids_[own] : edges_.owners.position_of(own),
            cores_.is_core(ghost) ? ids_[ghost] : far};
  }
  [[nodiscard]] Position far_end(const KeptEdge& edge) const {
    return Position(edges_.lists.targets[edge.arc]);
  }

  void use_similar(const KeptEdge& edge, int thread) {
    use_similar(edge.source, edge.target, far_end(edge), thread);
  }
  void use_similar(Local own, Local ghost, Position far, int thread) {
    assert(!halo_.is_ghost(own) && ghost == halo_.local_of_ghost(far));
    const auto [near_key, far_key] = keys_of(own, ghost, far);
    if (ids_[own] == ids_[ghost] || recent_[thread].contains(near_key, far_key)) return;
    recent_[thread].add(near_key, far_key);
    if (cores_.is_core(own) && cores_.is_core(ghost)) {
      links_[thread].push_back({near_key, far_key});
    } else if (cores_.is_core(own)) {
      borders_[thread].push_back({near_key, far_key});
    } else if (cores_.is_core(ghost)) {
      borders_[thread].push_back({far_key, near_key});
    }
  }

  void decide(const ArcSet& open) {
    edges_.for_batches_with_rows(
        comm_, "refining across ranks", nullptr, open, evaluator_.rows(),
        edges_.where(CouldJoin{cores_.either_is_core(), ids_.data()}),
        [&](EdgeBatch& batch, int thread) {
          const auto matters = [&](const KeptEdge& edge) {
            const auto [near_key, far_key] = keys_of(edge.source, edge.target, far_end(edge));
            return !recent_[thread].contains(near_key, far_key);
          };
          batch.keep_if(edges_.kernels, matters);
          evaluator_.on(thread).decide(batch, matters, [&](size_t at, bool is_similar) {
            if (is_similar) use_similar(batch[at], thread);
          });
        });
  }

  /// Keeps the edges from a core to a vertex that is not known to be in its cluster.
  struct CouldJoin {
    EitherEndHas is_at_core;
    const Position* ids;

    void fetch(const KeptEdge& edge) const {
      is_at_core.fetch(edge);
      prefetch(&ids[edge.target]);
    }
    bool operator()(const KeptEdge& edge) const {
      return both(is_at_core(edge), ids[edge.source] != ids[edge.target]);
    }
  };

  Comm& comm_;
  const Team& team_;
  Evaluator& evaluator_;
  const ShardEdges& edges_;
  const Halo& halo_;
  const CoreStatus& cores_;
  Clusters& clusters_;
  /// By local index, ghosts included: Clusters::id as of the last join.
  Array<Position> ids_;
  // What the similar edges have shown.
  PerThread<Array<Link>> links_;
  PerThread<Array<Contact>> borders_;
  /// Pairs of keys. One similar edge is enough between two clusters, or a cluster and a non-core.
  PerThread<RecentPairs> recent_;
};

}  // namespace

void join_across_ranks(Comm& comm, Evaluator& evaluator, const CoreStatus& cores,
                       std::span<const BridgePair<Position>> arrived, ArcSet similar,
                       const ArcSet& open, Clusters& clusters) {
  Joiner(comm, evaluator, cores, clusters).run(arrived, std::move(similar), open);
}

}  // namespace shardscan
