#include "scan/classify.hpp"

#include "base/prefetch.hpp"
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
    // Within the rank, the side with fewer arcs walks its lists; the clustered side needs atomics.
    if (3 * clustered_arcs < lists_.arcs()) {
      touch_within_rank<true>();
    } else {
      touch_within_rank<false>();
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

  /// Goes along the inner edges between clustered and unclustered vertices, from one side's lists.
  template <bool kFromClustered>
  void touch_within_rank() {
    // The bit after the last stands for every vertex of another rank.
    const Vertex count = owners_.count(), first = owners_.first();
    const Bits is_far_side(comm_.team(), u64{count} + 1, 0, count,
                           [&](Vertex vertex) { return unclustered(vertex) == kFromClustered; });
    PerThread<Array<u64>> found(comm_.team());
    lists_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int thread) {
      Array<u64>& edges = found[thread];
      edges.resize(lists_.offsets[end] - lists_.offsets[begin] + 16);
      u64* next = edges.data();
      for (Vertex vertex = begin; vertex < end; ++vertex) {
        if (is_far_side[vertex]) continue;
        for (const Vertex target : lists_.neighbours(vertex)) {
          const Vertex neighbour = std::min(target - first, count);
          *next = pack(vertex, neighbour);
          next += is_far_side[neighbour] ? 1 : 0;
        }
      }
      for (const u64* edge = edges.data(); edge < next; ++edge) {
        prefetch(&clusters_[low_half(edge[16])]);
        if constexpr (kFromClustered) {
          touch(low_half(*edge), clusters_[high_half(*edge)]);
        } else {
          clusters_[high_half(*edge)] =
              combined(clusters_[high_half(*edge)], clusters_[low_half(*edge)]);
        }
      }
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
