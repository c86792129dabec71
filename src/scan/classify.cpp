#include "scan/classify.hpp"

#include "base/loops.hpp"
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
        ids_(assignment.memberships.ids),
        clusters_(comm.team().tabulate<Vertex>(lists_.vertices() + size_t{1}, [&](size_t vertex) {
          return vertex < ids_.size() ? ids_[vertex] : kNoVertex;
        })) {
    for (const u64 other : assignment.memberships.others) clusters_[high_half(other)] = kSeveral;
  }

  void run(u64 clustered_arcs) {
    // Within the rank, the side with fewer arcs walks its lists; the clustered side needs atomics.
    if (4 * clustered_arcs < lists_.arcs()) {
      push_from_clustered();
    } else {
      pull_to_unclustered();
    }
    if (comm_.size() > 1) tell_other_ranks();
    comm_.team().for_each(lists_.vertices(), [&](Vertex vertex) {
      if (both(unclustered(vertex), clusters_[vertex] == kSeveral)) roles_[vertex] = Role::hub;
    });
  }

 private:
  [[nodiscard]] bool unclustered(Vertex vertex) const { return ids_[vertex] == kNoVertex; }

  void touch(Vertex vertex, Vertex clusters) {
    for (Vertex seen = load(clusters_[vertex]); combined(seen, clusters) != seen;
         seen = load(clusters_[vertex])) {
      replace_if_equal(clusters_[vertex], seen, combined(seen, clusters));
    }
  }

  void push_from_clustered() {
    // The bit after the last stands for every vertex of another rank.
    const Vertex count = owners_.count(), first = owners_.first();
    const Bits listens(comm_.team(), u64{count} + 1, 0, count,
                       [&](Vertex vertex) { return unclustered(vertex); });
    for_vertices_if(false, [&](Vertex vertex) {
      const std::span<const Vertex> list = lists_.neighbours(vertex);
      for_each_if(
          list.size(), [&](size_t at) { return listens[std::min(list[at] - first, count)]; },
          [&](size_t at) { touch(list[at] - first, clusters_[vertex]); });
    });
  }

  void pull_to_unclustered() {
    const Vertex count = owners_.count(), first = owners_.first();
    const Vertex* clusters = clusters_.data();
    Array<Vertex> seen =
        comm_.team().tabulate<Vertex>(clusters_.size(), [=](size_t at) { return clusters[at]; });
    for_vertices_if(true, [&](Vertex vertex) {
      // Adding one turns kNoVertex into 0, so it counts for neither the least nor the most.
      Vertex least = kNoVertex, most_plus_one = 0;
      for (const Vertex target : lists_.neighbours(vertex)) {
        const Vertex theirs = clusters[std::min(target - first, count)];
        least = std::min(least, theirs);
        most_plus_one = std::max(most_plus_one, theirs + 1);
      }
      seen[vertex] = least + 1 == most_plus_one ? least : kSeveral;
    });
    clusters_ = std::move(seen);
  }

  template <class Visit>
  void for_vertices_if(bool is_unclustered, const Visit& visit) {
    lists_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int) {
      for_each_if(
          end - begin, [&](size_t at) { return unclustered(begin + at) == is_unclustered; },
          [&](size_t at) { visit(static_cast<Vertex>(begin + at)); });
    });
  }

  void tell_other_ranks() {
    const GlobalBits listens(comm_, owners_, [&](Vertex vertex) {
      return both(unclustered(vertex), clusters_[vertex] != kSeveral);
    });
    const auto emit = [&](size_t slice, const auto& send) {
      lists_.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
        if (unclustered(vertex)) return;
        const Vertex* targets = &lists_.targets[begin];
        for_each_if(
            end - begin,
            [&](size_t at) { return both(listens[targets[at]], !owners_.owns(targets[at])); },
            [&](size_t at) { send(targets[at], clusters_[vertex]); });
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
  const Array<Vertex>& ids_;
  /// The clusters that a vertex is in; for one that is in none, those that its neighbours are in.
  /// The entry after the last stands for every vertex of another rank.
  Array<Vertex> clusters_;
};

}  // namespace

Assignment classify(Comm& comm, const Shard& shard, Clusters& clusters) {
  Assignment assignment;
  assignment.roles = comm.team().tabulate<Role>(shard.lists.vertices(), [&](Vertex vertex) {
    constexpr std::array kRoles{Role::outlier, Role::border, Role::core};
    return kRoles[u32{clusters.id(vertex) != kNoVertex} + u32{clusters.is_core(vertex)}];
  });
  assignment.memberships = clusters.take_memberships();
  const Array<Vertex>& ids = assignment.memberships.ids;
  const u64 clustered_arcs = comm.team().sum(ids.size(), [&](Vertex vertex) {
    return shard.lists.degree(vertex) * u64{ids[vertex] != kNoVertex};
  });
  if (comm.any(clustered_arcs > 0)) HubSearch(comm, shard, assignment).run(clustered_arcs);
  return assignment;
}

}  // namespace shardscan
