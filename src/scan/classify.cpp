#include "scan/classify.hpp"

#include "comm/global_bits.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

/// A set of clusters is summed up in one word: kNoVertex for none, an id for one, or this.
constexpr Vertex kSeveral = kNoVertex - 1;

Vertex combined(Vertex seen, Vertex more) {
  return more == kNoVertex || more == seen ? seen : seen == kNoVertex ? more : kSeveral;
}

class HubSearch {
 public:
  HubSearch(Comm& comm, const Shard& shard, Assignment& assignment)
      : comm_(comm),
        owners_(shard.partition),
        lists_(shard.lists),
        roles_(assignment.roles),
        clusters_(comm.team().tabulate<Vertex>(
            lists_.vertices(), [&](size_t vertex) { return assignment.memberships.ids[vertex]; })) {
    for (const u64 other : assignment.memberships.others) clusters_[high_half(other)] = kSeveral;
  }

  void run() {
    const u64 clustered_arcs = comm_.team().sum(lists_.vertices(), [&](Vertex vertex) {
      return unclustered(vertex) ? 0 : lists_.degree(vertex);
    });
    // Within the rank, whichever side has fewer arcs walks its lists.
    if (2 * clustered_arcs < lists_.arcs()) {
      tell_neighbours();
    } else {
      ask_neighbours();
    }
    if (comm_.size() > 1) tell_other_ranks();
    comm_.team().for_each(lists_.vertices(), [&](Vertex vertex) {
      if (unclustered(vertex) && clusters_[vertex] == kSeveral) roles_[vertex] = Role::hub;
    });
  }

 private:
  [[nodiscard]] bool unclustered(Vertex vertex) const { return roles_[vertex] == Role::outlier; }

  void touch(Vertex vertex, Vertex clusters) {
    for (Vertex seen = load(clusters_[vertex]); combined(seen, clusters) != seen;
         seen = load(clusters_[vertex])) {
      replace_if_equal(clusters_[vertex], seen, combined(seen, clusters));
    }
  }

  void tell_neighbours() {
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      if (unclustered(vertex)) return;
      for (const Vertex target : lists_.neighbours(vertex)) {
        const Vertex neighbour = target - owners_.first();
        if (owners_.owns(target) && unclustered(neighbour)) touch(neighbour, clusters_[vertex]);
      }
    });
  }

  void ask_neighbours() {
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      if (!unclustered(vertex)) return;
      Vertex seen = kNoVertex;
      for (const Vertex target : lists_.neighbours(vertex)) {
        const Vertex neighbour = target - owners_.first();
        if (!owners_.owns(target) || unclustered(neighbour)) continue;
        seen = combined(seen, clusters_[neighbour]);
        if (seen == kSeveral) break;
      }
      clusters_[vertex] = seen;
    });
  }

  void tell_other_ranks() {
    const GlobalBits listens(comm_, owners_, [&](Vertex vertex) {
      return unclustered(vertex) && clusters_[vertex] != kSeveral && lists_.degree(vertex) > 0;
    });
    const auto emit = [&](size_t slice, const auto& send) {
      lists_.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
        if (unclustered(vertex)) return;
        for (const Vertex target : lists_.targets.slice(begin, end)) {
          if (listens[target] && !owners_.owns(target)) send(target, clusters_[vertex]);
        }
      });
    };
    shuffle(comm_, owners_, lists_.slices(), emit, [&](std::span<const u64> pairs) {
      comm_.team().for_each(pairs.size(), [&](size_t index) {
        touch(high_half(pairs[index]) - owners_.first(), low_half(pairs[index]));
      });
    });
  }

  Comm& comm_;
  const Partition& owners_;
  const Adjacency& lists_;
  Array<Role>& roles_;
  /// The clusters that a vertex is in; for one that is in none, those that its neighbours are in.
  Array<Vertex> clusters_;
};

}  // namespace

Assignment classify(Comm& comm, const Shard& shard, Clusters& clusters) {
  Assignment assignment;
  assignment.roles = comm.team().tabulate<Role>(shard.lists.vertices(), [&](Vertex vertex) {
    if (clusters.is_core(vertex)) return Role::core;
    return clusters.id(vertex) != kNoVertex ? Role::border : Role::outlier;
  });
  assignment.memberships = clusters.take_memberships();
  HubSearch(comm, shard, assignment).run();
  return assignment;
}

}  // namespace shardscan
