#include "quality/lasting_ids.hpp"

#include "base/fail.hpp"
#include "comm/common_keys.hpp"
#include "comm/key_counts.hpp"

namespace shardscan {
namespace {

/// In a sort key, none comes first: kNoVertex wraps round to 0.
u64 pair_key(Vertex first, Vertex second) { return pack(first + 1, second + 1); }
Vertex first_of(const Keyed& pair) { return high_half(pair.key) - 1; }
Vertex second_of(const Keyed& pair) { return low_half(pair.key) - 1; }

/// Earlier ids go by their places in ascending order, which fit 32 bits as cluster numbers do.
class IdMatcher {
 public:
  IdMatcher(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count,
            std::span<const u64> earlier)
      : comm_(comm),
        team_(comm.team()),
        cluster_owners_(Partition::even(comm, cluster_count)),
        earlier_(number_keys(comm, earlier)),
        overlaps_(count_keys(comm, team_.tabulate<u64>(earlier.size(),
                                                       [&](size_t at) {
                                                         return pair_key(earlier_.places[at],
                                                                         at < clusters.size()
                                                                             ? clusters[at]
                                                                             : kNoVertex);
                                                       }))),
        ids_(team_.tabulate<u64>(cluster_owners_.count(), [](size_t) { return kNoKey; })) {
    earlier_.places = {};
  }

  void keep_mutual_best() {
    const auto best_for = [&](const Partition& owners, const auto& own, const auto& other) {
      return max_by_key(
          comm_, owners, overlaps_.size(),
          [&](size_t at) {
            return other(overlaps_[at]) == kNoVertex ? kNoVertex : own(overlaps_[at]);
          },
          [&](size_t at) { return pack(overlaps_[at].value, ~other(overlaps_[at])); });
    };
    const Array<u64> best_clusters = best_for(earlier_.partition, first_of, second_of),
                     best_earlier = best_for(cluster_owners_, second_of, first_of);
    look_up_keys(
        comm_, earlier_.partition, ids_.size(),
        [&](size_t cluster) -> Vertex { return ~low_half(best_earlier[cluster]); },
        [&](Vertex at) {
          return Keyed{earlier_.keys[at], Vertex{~low_half(best_clusters[at])}};
        },
        [&](size_t cluster, const Keyed& offer) {
          if (offer.key == cluster_owners_.first() + cluster) ids_[cluster] = offer.value;
        });
  }

  void give_new_ids(std::optional<u64> first_new_id, LastingIds& lasting) {
    constexpr u64 kEnd = u64{1} << 63;
    const u64 above_earlier = comm_.max(earlier_.keys.empty() ? 0 : earlier_.keys.back() + 1);
    const u64 first = first_new_id.value_or(above_earlier);
    const Array<u32> fresh =
        team_.select(ids_.size(), [&](size_t at) { return ids_[at] == kNoKey; });
    const u64 count = comm_.sum(fresh.size()), before = comm_.sum_before(fresh.size());
    if (first > kEnd - count)
      fail("the new ids would reach 2^63: pass a lower {}", option::first_new_id);
    const u64 taken = comm_.max(team_.max(ids_.size(), [&](size_t at) {
      return ids_[at] >= first && ids_[at] < first + count ? ids_[at] + 1 : 0;
    }));
    if (taken > 0) {
      fail("a new cluster would get the id {}, which another keeps: pass {} or more", taken - 1,
           option::first_new_id(above_earlier));
    }
    team_.for_each(fresh.size(), [&](size_t at) { ids_[fresh[at]] = first + before + at; });
    lasting.kept = cluster_owners_.total() - count;
    lasting.next_id = std::max(above_earlier, first + count);
  }

  Array<std::int64_t> ids_of(std::span<const Vertex> clusters) {
    return values_at(cluster_owners_, ids_, clusters.size(),
                     [&](size_t at) { return clusters[at]; });
  }

  Array<IdChange> list_changes() {
    const Sorted<Array<u64>> later = sample_sort(comm_, std::span<const u64>(ids_));
    Array<Keyed> pairs = std::move(overlaps_);
    look_up_keys(
        comm_, cluster_owners_, pairs.size(), [&](size_t at) { return second_of(pairs[at]); },
        [&](Vertex cluster) { return later.places[cluster]; },
        [&](size_t at, Vertex place) { pairs[at].key = pair_key(first_of(pairs[at]), place); });
    pairs = sample_sort(comm_, pairs);
    const auto from = values_at(earlier_.partition, earlier_.keys, pairs.size(),
                                [&](size_t at) { return first_of(pairs[at]); });
    const auto to = values_at(later.partition, later.keys, pairs.size(),
                              [&](size_t at) { return second_of(pairs[at]); });
    return team_.tabulate<IdChange>(pairs.size(), [&](size_t at) {
      return IdChange{from[at], to[at], pairs[at].value};
    });
  }

 private:
  /// -1 for a key of kNoVertex.
  template <class KeyAt>
  Array<std::int64_t> values_at(const Partition& owners, const Array<u64>& values, size_t count,
                                const KeyAt& key_at) {
    auto found = team_.tabulate<std::int64_t>(count, [](size_t) { return -1; });
    look_up_keys(
        comm_, owners, count, key_at, [&](Vertex at) { return values[at]; },
        [&](size_t at, u64 value) { found[at] = static_cast<std::int64_t>(value); });
    return found;
  }

  Comm& comm_;
  const Team& team_;
  Partition cluster_owners_;
  Sorted<Array<u64>> earlier_;
  /// The vertices of each pair_key(earlier id, cluster).
  Array<Keyed> overlaps_;
  /// By cluster.
  Array<u64> ids_;
};

}  // namespace

LastingIds carry_over_ids(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count,
                          std::span<const u64> earlier, std::optional<u64> first_new_id,
                          bool lists_changes) {
  IdMatcher matcher(comm, clusters, cluster_count, earlier);
  LastingIds lasting;
  matcher.keep_mutual_best();
  matcher.give_new_ids(first_new_id, lasting);
  lasting.ids = matcher.ids_of(clusters);
  if (lists_changes) lasting.changes = matcher.list_changes();
  return lasting;
}

}  // namespace shardscan
