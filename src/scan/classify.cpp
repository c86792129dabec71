#include "scan/classify.hpp"

#include "base/loops.hpp"
#include "base/prefetch.hpp"

namespace shardscan {
namespace {

/// A set of clusters, as far as hubs depend on it: none, one cluster's id plus 1, or several.
using ClusterSet = u32;
constexpr ClusterSet kNoCluster = 0, kSeveral = ~ClusterSet{0};
static_assert(ClusterSet{kNoVertex + 1} == kNoCluster && kSeveral - 1 == kMaxVertices);

ClusterSet united(ClusterSet a, ClusterSet b) {
  const bool differ = both(std::min(a, b) != kNoCluster, a != b);
  return a | b | (differ ? kSeveral : 0);
}

/// Arcs from any lists, as a structure of arrays. Their targets are looked up together, so that the
/// cache misses overlap.
struct ArcBatch {
  static constexpr size_t kMost = 2048, kStride = 16;

  /// The value that each arc was added with, and its target.
  std::array<Vertex, kMost + kStride> values, targets;
  size_t size = 0;

  /// Calls use(*this) whenever it is full. It copies whole strides and so reads past the end of
  /// `list`, which must lie in an Array.
  template <class Use>
  void add(Vertex value, std::span<const Vertex> list, const Use& use) {
    static_assert(kStride * sizeof(Vertex) <= kReadSlack);
    for (size_t from = 0; from < list.size(); from += kStride) {
      std::fill_n(&values[size], kStride, value);
      std::memcpy(&targets[size], &list[from], kStride * sizeof(Vertex));
      size += std::min(kStride, list.size() - from);
      if (size >= kMost) flush(use);
    }
  }
  template <class Use>
  void flush(const Use& use) {
    use(*this);
    size = 0;
  }
};

/// Finds the clusters around each unclustered vertex. It is direction-optimising: either the
/// unclustered vertices pull their neighbours' cluster ids after a halo exchange, or the clustered
/// ones push theirs and a reverse halo exchange follows.
class HubSearch {
 public:
  HubSearch(Comm& comm, const Adjacency& lists, const Halo& halo, Assignment& assignment)
      : comm_(comm), team_(comm.team()), lists_(lists), halo_(halo), assignment_(assignment) {}

  void run() { is_mostly_unclustered() ? push() : pull(); }

 private:
  /// Collective. Whether clustered vertices have under a fifth of all arcs, by a sample. The
  /// threshold is below a half because pushing needs atomics, and so costs more for each arc.
  bool is_mostly_unclustered() {
    constexpr u64 kDraws = 1024;
    u64 clustered = 0;
    for (u64 draw = 0; draw < kDraws && lists_.arcs() > 0; ++draw) {
      const u64 arc = even_split(lists_.arcs(), draw, kDraws);
      const size_t source = lower_bound_index<u64>(lists_.offsets, arc + 1) - 1;
      clustered += assignment_.clusters[source] != kNoVertex ? lists_.arcs() : 0;
    }
    const auto [clustered_arcs, arcs] = comm_.sum_pair(clustered / kDraws, lists_.arcs());
    return 5 * clustered_arcs < arcs;
  }

  /// Calls walk(some vertices) on all threads, for those that are clustered or those that are not.
  template <class Walk>
  void for_groups(bool clustered, const Walk& walk) const {
    const Vertex* const ids = assignment_.clusters.data();
    team_.for_ranges_stealing(halo_.own(), team_.grain(halo_.own(), 64, kMostInGroup),
                              [&](size_t begin, size_t end, int) {
                                std::array<Vertex, kMostInGroup> group;
                                size_t size = 0;
                                for (size_t vertex = begin; vertex < end; ++vertex) {
                                  group[size] = vertex;
                                  size += (ids[vertex] != kNoVertex) == clustered ? 1 : 0;
                                }
                                walk(std::span(group.data(), size));
                              });
  }

  /// Calls use(place in the group, its list), with the lists prefetched.
  template <class Use>
  void for_lists(std::span<const Vertex> group, const Use& use) const {
    std::array<std::span<const Vertex>, kMostInGroup> lists;
    for_each_prefetched<kPrefetchDistance>(
        group.size(), [&](size_t at) { prefetch(&lists_.offsets[group[at]]); },
        [&](size_t at) { lists[at] = lists_.neighbours(group[at]); });
    for_each_prefetched<64>(
        group.size(),
        [&](size_t at) {
          prefetch_start<2>(lists[at].data(), std::max<size_t>(lists[at].size(), 1));
        },
        [&](size_t at) { use(at, lists[at]); });
  }

  /// The vertices in no cluster look at their neighbours' ids. To spare a copy, the assignment's
  /// own array gets room for the ghosts meanwhile, and each border of several clusters gets the id
  /// kSeveral - 1, which is no position. Both changes are undone at the end.
  void pull() {
    Array<Vertex>& ids = assignment_.clusters;
    const Array<Membership>& further = assignment_.further;
    const Array<Vertex> firsts =
        team_.tabulate<Vertex>(further.size(), [&](size_t at) { return ids[further[at].vertex]; });
    team_.for_each(further.size(),
                   [&](size_t at) { store(ids[further[at].vertex], kSeveral - 1); });
    ids.resize(halo_.size());
    team_.fill(ids.slice(halo_.own(), halo_.size()), kNoVertex);
    halo_.broadcast(comm_, ids,
                    [all = ids.data()](Local vertex) { return all[vertex] != kNoVertex; });
    for_groups(false, [&](std::span<const Vertex> group) { pull(group); });
    ids.resize(halo_.own());
    team_.for_each(further.size(), [&](size_t at) { store(ids[further[at].vertex], firsts[at]); });
  }

  void pull(std::span<const Vertex> group) {
    std::array<ClusterSet, kMostInGroup> around;
    std::fill_n(around.begin(), group.size(), kNoCluster);
    const auto use = [&, ids = assignment_.clusters.data()](ArcBatch& arcs) {
      const size_t size = arcs.size;
      const Vertex* const targets =
          halo_.localised({arcs.targets.data(), size}, arcs.targets.data());
      std::array<ClusterSet, ArcBatch::kMost + ArcBatch::kStride> found;
      for_each_prefetched<kPrefetchDistance>(
          size, [=](size_t at) { prefetch(ids + targets[at]); },
          [&](size_t at) { found[at] = ids[targets[at]] + 1; });
      for_each_if(
          size, [&](size_t at) { return found[at] != kNoCluster; },
          [&, places = arcs.values.data()](size_t at) {
            around[places[at]] = united(around[places[at]], found[at]);
          });
    };
    // Most hubs are known after their first few neighbours, and the rest of their lists is skipped.
    constexpr size_t kFirst = 2 * ArcBatch::kStride;
    ArcBatch arcs;
    for_lists(group, [&](size_t at, std::span<const Vertex> list) {
      arcs.add(at, list.first(std::min(kFirst, list.size())), use);
    });
    arcs.flush(use);
    for_each_if(
        group.size(),
        [&](size_t at) { return both(lists_.degree(group[at]) > kFirst, around[at] != kSeveral); },
        [&](size_t at) { arcs.add(at, lists_.neighbours(group[at]).subspan(kFirst), use); });
    arcs.flush(use);
    for (size_t at = 0; at < group.size(); ++at)
      assignment_.roles[group[at]] = around[at] == kSeveral ? Role::hub : Role::outlier;
  }

  /// The clustered vertices add their clusters to the sets around their neighbours.
  void push() {
    Array<ClusterSet> around(halo_.size());
    const auto add = [sets = around.data()](Vertex vertex, ClusterSet more) {
      for (ClusterSet seen = load(sets[vertex]);
           united(seen, more) != seen && !compare_and_swap(sets[vertex], seen, united(seen, more));)
        seen = load(sets[vertex]);
    };
    const auto use = [&](ArcBatch& arcs) {
      const Vertex* const targets =
          halo_.localised({arcs.targets.data(), arcs.size}, arcs.targets.data());
      for_each_prefetched<kPrefetchDistance>(
          arcs.size, [&](size_t at) { prefetch(&around[targets[at]]); },
          [&](size_t at) { add(targets[at], arcs.values[at]); });
    };
    for_groups(true, [&](std::span<const Vertex> group) {
      ArcBatch arcs;
      for_lists(group, [&](size_t at, std::span<const Vertex> list) {
        arcs.add(clusters_of(group[at]), list, use);
      });
      arcs.flush(use);
    });
    halo_.reduce(comm_, around, add);
    team_.for_each(halo_.own(), [sets = around.data(),
                                 roles = assignment_.roles.data()](size_t at) {
      roles[at] = both(roles[at] == Role::outlier, sets[at] == kSeveral) ? Role::hub : roles[at];
    });
  }

  [[nodiscard]] ClusterSet clusters_of(Vertex vertex) const {
    const bool has_several =
        assignment_.roles[vertex] == Role::border && !assignment_.further_of(Local(vertex)).empty();
    return has_several ? kSeveral : assignment_.clusters[vertex] + 1;
  }

  static constexpr size_t kMostInGroup = 2048;

  Comm& comm_;
  const Team& team_;
  const Adjacency& lists_;
  const Halo& halo_;
  Assignment& assignment_;
};

}  // namespace

void find_hubs(Comm& comm, const Adjacency& lists, const Halo& halo, Assignment& assignment) {
  HubSearch(comm, lists, halo, assignment).run();
}

Assignment classify(Comm& comm, const Adjacency& lists, const Halo& halo, Clusters clusters) {
  Assignment assignment = std::move(clusters).finish(comm);
  find_hubs(comm, lists, halo, assignment);
  return assignment;
}

}  // namespace shardscan
