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

/// Arcs from any lists, as columns. Their far ends are looked up together, so that the misses of
/// the cache overlap.
struct ArcBatch {
  static constexpr size_t kMost = 1024, kStride = 16;

  /// Something about each end; at first, the far one's position.
  std::array<Vertex, kMost + kStride> near, far;
  size_t size = 0;

  /// Calls use(*this) whenever it is full.
  template <class Use>
  void add(Vertex value, std::span<const Vertex> targets, const Use& use) {
    static_assert(kStride * sizeof(Vertex) <= kReadSlack);
    for (size_t from = 0; from < targets.size(); from += kStride) {
      std::fill_n(&near[size], kStride, value);
      std::memcpy(&far[size], &targets[from], kStride * sizeof(Vertex));
      size += std::min(kStride, targets.size() - from);
      if (size >= kMost) flush(use);
    }
  }
  template <class Use>
  void flush(const Use& use) {
    use(*this);
    size = 0;
  }
  template <class Keep>
  void keep_if(const Keep& keep) {
    size_t kept = 0;
    for_each_if(size, keep, [&](size_t at) {
      near[kept] = near[at];
      far[kept++] = far[at];
    });
    size = kept;
  }
};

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
      // A single neighbour makes a hub only if it is in several clusters, and then it pushes.
      pull(comm_.team().select(lists_.vertices(), [&](Vertex vertex) {
        return both(ids_[vertex] == kNoVertex, lists_.degree_in_turn(vertex) >= 2);
      }));
    }
    const Array<Membership>& further = assignment_.further;
    push(comm_.team().collect<Vertex>(
             further.size(),
             [&](size_t at) { return at == 0 || further[at - 1].vertex != further[at].vertex; },
             [&](size_t at) { return further[at].vertex; }),
         [](Vertex) { return kSeveral; });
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
  /// Calls walk(some of the vertices) on all threads, once their lists are on their way.
  template <class Walk>
  void for_groups(std::span<const Vertex> vertices, const Walk& walk) const {
    comm_.team().for_ranges_apart(vertices.size(), comm_.team().grain(vertices.size(), 16, 256),
                                  [&](size_t begin, size_t end, int) {
                                    const std::span<const Vertex> group =
                                        vertices.subspan(begin, end - begin);
                                    for (const Vertex vertex : group)
                                      prefetch_start<2>(&lists_.offsets[vertex], 2);
                                    for (const Vertex vertex : group)
                                      prefetch_start<2>(lists_.neighbours(vertex).data(), 16);
                                    walk(group);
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

  /// The clustered vertices touch their neighbours with cluster_of(vertex).
  template <class ClusterOf>
  void push(std::span<const Vertex> vertices, const ClusterOf& cluster_of) {
    const auto use = [&, first = owners_.first(), count = owners_.count(),
                      roles = roles_.data()](ArcBatch& arcs) {
      for (Vertex& far : std::span(arcs.far.data(), arcs.size))
        prefetch(roles + std::min(far -= first, count - 1));
      arcs.keep_if([&](size_t at) {
        return both(arcs.far[at] < count,
                    load(roles[std::min(arcs.far[at], count - 1)]) == Role::outlier);
      });
      for_each_fetched<kFetchLead>(
          arcs.size, [&](size_t at) { prefetch(&touched_[arcs.far[at]]); },
          [&](size_t at) { touch(arcs.far[at], arcs.near[at]); });
    };
    for_groups(vertices, [&](std::span<const Vertex> group) {
      ArcBatch arcs;
      for (const Vertex vertex : group)
        arcs.add(cluster_of(vertex), lists_.neighbours(vertex), use);
      arcs.flush(use);
    });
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
      push(team.collect<Vertex>(
               clustered.size(),
               [&](size_t at) { return (ids_[clustered[at]] == giant) == from_giant; },
               [&](size_t at) { return clustered[at]; }),
           [&](Vertex vertex) { return ids_[vertex]; });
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
    pull(touched);
  }

  /// For arcs from unclustered vertices that no other thread is changing.
  void look_up_clusters(ArcBatch& arcs) {
    // In copies, which the stores cannot be changing.
    const size_t size = arcs.size;
    const Vertex first = owners_.first(), count = owners_.count(), *const ids = ids_.data();
    Vertex *const near = arcs.near.data(), *const far = arcs.far.data();
    // The vertex itself, which has no cluster, stands in for those of other ranks.
#pragma omp simd
    for (size_t at = 0; at < size; ++at) {
      const Vertex own = near[at], local = far[at] - first;
      far[at] = local < count ? local : own;
    }
    for_each_fetched<kFetchLead>(
        size, [=](size_t at) { prefetch(ids + far[at]); },
        [=](size_t at) { far[at] = ids[far[at]]; });
    // Of a vertex's arcs in a row to one cluster, the last is enough.
    near[size] = far[size] = kNoVertex;
    for_each_if(
        size,
        [=](size_t at) {
          return both(far[at] != kNoVertex,
                      either(far[at] != far[at + 1], near[at] != near[at + 1]));
        },
        [=, touched = touched_.data(), roles = roles_.data()](size_t at) {
          const Vertex before = std::exchange(touched[near[at]], far[at] + 1);
          const std::array choices{roles[near[at]], Role::hub};
          roles[near[at]] = choices[both(before != 0, before != far[at] + 1) ? 1 : 0];
        });
  }

  /// The unclustered vertices look up their neighbours' clusters.
  void pull(std::span<const Vertex> vertices) {
    const auto use = [&](ArcBatch& arcs) { look_up_clusters(arcs); };
    // Most hubs show within their first few neighbours.
    constexpr size_t kFirst = 2 * ArcBatch::kStride;
    for_groups(vertices, [&](std::span<const Vertex> group) {
      ArcBatch arcs;
      for (const Vertex vertex : group)
        arcs.add(vertex,
                 lists_.neighbours(vertex).first(std::min<size_t>(kFirst, lists_.degree(vertex))),
                 use);
      arcs.flush(use);
      for_each_if(
          group.size(),
          [&](size_t at) { return both(lists_.degree(group[at]) > kFirst, is_outlier(group[at])); },
          [&](size_t at) {
            arcs.add(group[at], lists_.neighbours(group[at]).subspan(kFirst), use);
          });
      arcs.flush(use);
    });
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
    return shard.lists.degree_in_turn(vertex) & -u32{assignment.roles[vertex] != Role::outlier};
  });
  if (comm.any(clustered_arcs > 0)) HubSearch(comm, shard, assignment).run(clustered_arcs);
}

Assignment classify(Comm& comm, const Shard& shard, Clusters clusters) {
  Assignment assignment = std::move(clusters).finish(comm);
  find_hubs(comm, shard, assignment);
  return assignment;
}

}  // namespace shardscan
