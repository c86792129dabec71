#include "scan/classify.hpp"

#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "comm/global_bits.hpp"
#include "scan/clusters/contacts.hpp"

namespace shardscan {
namespace {

/// In place of a cluster's id, for a border that is in more than one.
constexpr Vertex kSeveral = kNoVertex - 1;

constexpr size_t kSliceArcs = 2048;

/// Starts with every unclustered vertex an outlier, and makes it a hub at its second cluster.
class HubSearch {
 public:
  HubSearch(Comm& comm, const Shard& shard, Assignment& assignment)
      : comm_(comm),
        owners_(shard.partition),
        lists_(shard.lists),
        roles_(assignment.roles),
        ids_(assignment.clusters),
        assignment_(assignment),
        touched_(lists_.vertices()) {}

  void run(u64 clustered_arcs) {
    // Within the rank, the side with fewer arcs walks its lists; the clustered side needs atomics.
    if (4 * clustered_arcs < lists_.arcs()) {
      push_from_clusters();
    } else {
      pull_to_unclustered();
    }
    const Array<Membership>& further = assignment_.further;
    comm_.team().for_ranges(further.size(), 256, [&](size_t begin, size_t end, int) {
      for (size_t at = begin; at < end; ++at) {
        if (at == 0 || further[at - 1].vertex != further[at].vertex)
          push(further[at].vertex, kSeveral);
      }
    });
    if (comm_.size() == 1) return;
    // Across ranks too, the side with fewer arcs walks its lists.
    const auto [telling, asking] =
        comm_.sum_pair(clustered_arcs, comm_.team().sum(lists_.vertices(), [&](Vertex vertex) {
          return is_outlier(vertex) ? lists_.degree(vertex) : 0;
        }));
    if (telling < asking) return tell_other_ranks();
    if (asking > 0) ask_other_ranks();
  }

 private:
  void pull_to_unclustered() {
    constexpr size_t kMost = 256;
    // A single neighbour makes a hub only if it is in several clusters, and then it pushes.
    comm_.team().for_ranges(
        lists_.vertices(), comm_.team().grain(lists_.vertices(), 64, kMost),
        [&](size_t begin, size_t end, int) {
          const Vertex* const ids = ids_.data();
          const Vertex first = owners_.first(), last = owners_.count() - 1;
          std::array<Vertex, kMost + 1> chosen;
          size_t count = 0;
          for (auto vertex = static_cast<Vertex>(begin); vertex < end; ++vertex) {
            chosen[count] = vertex;
            count += both(ids_[vertex] == kNoVertex, lists_.degree(vertex) >= 2) ? 1 : 0;
          }
          for (const Vertex vertex : std::span(chosen.data(), count)) {
            prefetch(&lists_.neighbours(vertex).front());
            prefetch(&lists_.neighbours(vertex).back());
          }
          // A list's first and last members are the likeliest to be far away, and so not in the
          // cache.
          for (const Vertex vertex : std::span(chosen.data(), count)) {
            const std::span<const Vertex> list = lists_.neighbours(vertex);
#pragma GCC unroll 4
            for (size_t at = 0; at < 4; ++at) {
              const size_t place = std::min(at, list.size() - 1);
              prefetch(ids + std::min(list[place] - first, last));
              prefetch(ids + std::min(list[list.size() - 1 - place] - first, last));
            }
          }
          for (const Vertex vertex : std::span(chosen.data(), count)) pull(vertex);
        });
  }

  [[nodiscard]] bool is_outlier(Vertex vertex) const {
    return load(roles_[vertex]) == Role::outlier;
  }

  /// For a vertex in no cluster.
  void touch(Vertex vertex, Vertex cluster) {
    if (cluster != kSeveral) {
      if (load(touched_[vertex]) == 0) replace_if_equal(touched_[vertex], 0, cluster + 1);
      if (load(touched_[vertex]) == cluster + 1) return;
    }
    store(roles_[vertex], Role::hub);
  }

  void push(Vertex vertex, Vertex cluster) {
    const std::span<const Vertex> list = lists_.neighbours(vertex);
    const Vertex first = owners_.first(), count = owners_.count();
    for (const Vertex target : list) prefetch(&roles_[std::min(target - first, count - 1)]);
    // The vertex itself, which is no outlier, stands in for those of other ranks.
    for_each_if(
        list.size(),
        [&](size_t at) { return is_outlier(list[at] - first < count ? list[at] - first : vertex); },
        [&](size_t at) { touch(list[at] - first, cluster); });
  }

  /// One cluster often has most of the arcs. On its own it makes no hub, so it is enough that the
  /// vertices which other clusters touch look for it, if they have fewer.
  void push_from_clusters() {
    const Team& team = comm_.team();
    const Array<Vertex> clustered =
        team.select(lists_.vertices(), [&](Vertex vertex) { return ids_[vertex] != kNoVertex; });
    const Vertex giant = low_half(team.max(clustered.size(), [&](size_t at) {
      return pack(lists_.degree(clustered[at]), ids_[clustered[at]]);
    }));
    const auto push_from = [&](bool from_giant) {
      team.for_ranges(clustered.size(), 64, [&](size_t begin, size_t end, int) {
        for (const Vertex vertex : clustered.slice(begin, end)) prefetch(&lists_.offsets[vertex]);
        for (const Vertex vertex : clustered.slice(begin, end)) {
          prefetch(lists_.neighbours(vertex).data());
          prefetch(&lists_.neighbours(vertex).back());
        }
        for (const Vertex vertex : clustered.slice(begin, end)) {
          if ((ids_[vertex] == giant) == from_giant) push(vertex, ids_[vertex]);
        }
      });
    };
    push_from(false);
    const u64 giant_arcs = team.sum(clustered.size(), [&](size_t at) {
      return ids_[clustered[at]] == giant ? lists_.degree(clustered[at]) : 0;
    });
    // Other ranks go by what each outlier has touched, and finding the touched takes a pass.
    if (comm_.size() > 1 || giant_arcs < lists_.vertices() / 4) return push_from(true);
    const Array<Vertex> touched = team.select(
        lists_.vertices(), [&](Vertex v) { return both(touched_[v] != 0, is_outlier(v)); });
    if (team.sum(touched.size(), [&](size_t at) { return lists_.degree(touched[at]); }) >
        giant_arcs)
      return push_from(true);
    team.for_each(touched.size(), [&](size_t at) { pull(touched[at]); });
  }

  void pull(Vertex vertex) {
    const Vertex first = owners_.first(), count = owners_.count();
    const Vertex* ids = ids_.data();
    // Adding one turns kNoVertex into 0, so it counts for neither the least nor the most.
    Vertex least = kNoVertex, most_plus_one = 0;
    const std::span<const Vertex> list = lists_.neighbours(vertex);
    // The last member is repeated to fill a group, so most lists take one turn.
    for (size_t from = 0; from < list.size(); from += 4) {
#pragma GCC unroll 4
      for (size_t at = from; at < from + 4; ++at) {
        const Vertex target = list[std::min(at, list.size() - 1)] - first;
        const Vertex id = ids[target < count ? target : vertex];
        least = std::min(least, id);
        most_plus_one = std::max(most_plus_one, id + 1);
      }
    }
    roles_[vertex] = least + 1 == most_plus_one ? Role::outlier : Role::hub;
    if (comm_.size() > 1) touched_[vertex] = most_plus_one;
  }

  [[nodiscard]] Vertex clusters_of(Vertex vertex) const {
    if (load(roles_[vertex]) == Role::core) return ids_[vertex];
    return assignment_.further_of(Local(vertex)).empty() ? ids_[vertex] : kSeveral;
  }

  /// Calls visit(vertex, target) for the slice's cut arcs from a chosen vertex to a marked one.
  template <class IsChosen, class Visit>
  void for_cut_arcs(size_t slice, const IsChosen& is_chosen, const GlobalBits& is_marked,
                    const Visit& visit) const {
    // Most arcs are not cut, so the cut ones are found first, without looking at the lists' ends.
    const u64 begin = slice * kSliceArcs, end = std::min(lists_.arcs(), begin + kSliceArcs);
    const Vertex* const targets = &lists_.targets[begin];
    std::array<u32, kSliceArcs> places;
    size_t count = 0;
    for_each_if(
        end - begin,
        [targets, first = owners_.first(), own = owners_.count()](size_t at) {
          return targets[at] - first >= own;
        },
        [&](size_t at) {
          places[count] = static_cast<u32>(at);
          count += is_marked[targets[at]] ? 1 : 0;
        });
    if (count == 0) return;
    const u64* const offsets = lists_.offsets.data();
    auto vertex = static_cast<Vertex>(lower_bound_index<u64>(lists_.offsets, begin + 1) - 1);
    std::array<Vertex, kSliceArcs> sources, kept;
    size_t chosen = 0;
    for (size_t at = 0; at < count;) {
      const bool is_here = begin + places[at] < offsets[vertex + 1];
      sources[chosen] = vertex;
      kept[chosen] = targets[places[at]];
      chosen += both(is_here, is_chosen(vertex)) ? 1 : 0;
      at += is_here ? 1 : 0;
      vertex += is_here ? 0 : 1;
    }
    for (size_t at = 0; at < chosen; ++at) visit(sources[at], kept[at]);
  }

  void tell_other_ranks() {
    const GlobalBits listens(comm_, owners_, [&](Vertex vertex) { return is_outlier(vertex); });
    const auto emit = [&](size_t slice, int, const auto& send) {
      for_cut_arcs(
          slice, [&](Vertex vertex) { return ids_[vertex] != kNoVertex; }, listens,
          [&](Vertex vertex, Vertex target) {
            send({Position(clusters_of(vertex)), Position(target)});
          });
    };
    exchange_contacts(comm_, owners_, divide_up(lists_.arcs(), kSliceArcs), emit,
                      [&](std::span<const Contact> contacts) {
                        comm_.team().for_each(contacts.size(), [&](size_t at) {
                          touch(owners_.local_of(contacts[at].vertex), contacts[at].cluster);
                        });
                      });
  }

  void ask_other_ranks() {
    const GlobalBits is_clustered(comm_, owners_, [&](Vertex v) { return ids_[v] != kNoVertex; });
    const auto write = [&](size_t slice, Outbox& out) {
      for_cut_arcs(
          slice, [&](Vertex vertex) { return is_outlier(vertex); }, is_clustered,
          [&](Vertex vertex, Vertex target) { out.ask(owners_.owner(target), target, vertex); });
    };
    ask_each<Vertex>(
        comm_, divide_up(lists_.arcs(), kSliceArcs), write,
        [&](Vertex position) { return clusters_of(position - owners_.first()); },
        [&](u64 vertex, Vertex clusters) { touch(static_cast<Vertex>(vertex), clusters); });
  }

  Comm& comm_;
  const Partition& owners_;
  const Adjacency& lists_;
  Array<Role>& roles_;
  const Array<Vertex>& ids_;
  const Assignment& assignment_;
  /// For an outlier: one more than the cluster that it touches, or 0.
  Array<Vertex> touched_;
};

}  // namespace

void find_hubs(Comm& comm, const Shard& shard, Assignment& assignment) {
  const u64 clustered_arcs = comm.team().sum(shard.lists.vertices(), [&](Vertex vertex) {
    return shard.lists.degree(vertex) & -u32{assignment.roles[vertex] != Role::outlier};
  });
  if (comm.any(clustered_arcs > 0)) HubSearch(comm, shard, assignment).run(clustered_arcs);
}

Assignment classify(Comm& comm, const Shard& shard, Clusters clusters) {
  Assignment assignment = std::move(clusters).finish(comm);
  find_hubs(comm, shard, assignment);
  return assignment;
}

}  // namespace shardscan
