#include "write/report/overview.hpp"

#include <bit>

#include "comm/global_bits.hpp"
#include "scan/clusters/pair_exchange.hpp"
#include "scan/table.hpp"

namespace shardscan {
namespace {

/// Candidates for a ranking, each a key (the lowest wins) and two words that go with it.
class Ranking {
 public:
  using Entry = std::array<u64, 3>;

  explicit Ranking(size_t places) : places_(places) {}

  void offer(const Entry& entry) {
    if (entries_.size() == places_ && entry >= entries_.back()) return;
    entries_.insert(std::upper_bound(entries_.begin(), entries_.end(), entry), entry);
    if (entries_.size() > places_) entries_.pop_back();
  }

  std::vector<Entry> over_ranks(Comm& comm) && {
    Array<u64> words;
    for (const Entry& entry : std::exchange(entries_, {})) words.append(entry);
    words = comm.concatenate(words);
    for (size_t at = 0; at < words.size(); at += 3)
      offer({words[at], words[at + 1], words[at + 2]});
    return std::move(entries_);
  }

 private:
  size_t places_;
  std::vector<Entry> entries_;
};

class Surveyor {
 public:
  Surveyor(Comm& comm, const ShardedGraph& graph, const Assignment& assignment)
      : comm_(comm),
        graph_(graph),
        shard_(graph.shard),
        roles_(assignment.roles),
        memberships_(assignment.memberships) {}

  Overview survey(u64 cluster_count) && {
    rank_clusters(cluster_count);
    name_leaders();
    rank_hubs();
    if (graph_.vertices() <= Overview::kMostDrawnVertices) copy_graph();
    return std::move(overview_);
  }

 private:
  std::string name_of(Vertex ordinal) { return fetch_names(comm_, graph_.names, {&ordinal, 1})[0]; }

  /// The cluster's place among the largest, or their number.
  [[nodiscard]] size_t place_of(Vertex cluster) const {
    const auto& largest = overview_.largest;
    return std::find_if(largest.begin(), largest.end(),
                        [&](auto& one) { return one.number == cluster; }) -
           largest.begin();
  }

  void rank_clusters(u64 cluster_count) {
    const Array<u32> sizes = cluster_sizes(comm_, memberships_.ids, cluster_count);
    const Vertex first = Partition::even(comm_, cluster_count).first();
    Ranking ranking(Overview::kMostClusters);
    for (Vertex index = 0; index < sizes.size(); ++index) {
      ++overview_.size_counts.at(std::bit_width(sizes[index]) - 1);
      ranking.offer({pack(~sizes[index], first + index)});
    }
    comm_.sum_each(overview_.size_counts);
    for (const Ranking::Entry& entry : std::move(ranking).over_ranks(comm_)) {
      overview_.largest.push_back({low_half(entry[0]), ~high_half(entry[0]), {}});
    }
  }

  void name_leaders() {
    std::vector<u64> best(overview_.largest.size() + 1, ~u64{0});
    for (Vertex vertex = 0; vertex < roles_.size(); ++vertex) {
      u64& leader = best[place_of(memberships_.ids[vertex])];
      leader = std::min(leader, pack(~shard_.lists.degree(vertex), shard_.ordinals[vertex]));
    }
    comm_.min_each(best);
    for (size_t place = 0; place + 1 < best.size(); ++place)
      overview_.largest[place].leader = name_of(low_half(best[place]));
  }

  /// pack(hub, cluster) for this rank's hubs and each cluster that they touch, ascending.
  Array<u64> clusters_around_hubs() {
    const Adjacency& lists = shard_.lists;
    const Array<u64>& others = memberships_.others;
    const GlobalBits is_hub(comm_, shard_.partition,
                            [&](Vertex vertex) { return roles_[vertex] == Role::hub; });
    const auto emit = [&](size_t slice, const auto& send) {
      lists.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
        if (memberships_.ids[vertex] == kNoVertex) return;
        const size_t first_other = roles_[vertex] == Role::border
                                       ? lower_bound_index<u64>(others, pack(vertex, 0))
                                       : others.size();
        for (const Vertex target : lists.targets.slice(begin, end)) {
          if (!is_hub[target]) continue;
          send(target, memberships_.ids[vertex]);
          for (size_t at = first_other; at < others.size() && high_half(others[at]) == vertex; ++at)
            send(target, low_half(others[at]));
        }
      });
    };
    return collect_pairs(comm_, shard_.partition, lists.slices(), emit);
  }

  void rank_hubs() {
    const Array<u64> pairs = clusters_around_hubs();
    Ranking by_all(Overview::kMostHubs), by_largest(Overview::kMostMapHubs);
    for (size_t at = 0; at < pairs.size();) {
      const Vertex position = high_half(pairs[at]), hub = position - shard_.partition.first();
      u32 clusters = 0, touched = 0;
      for (; at < pairs.size() && high_half(pairs[at]) == position; ++at, ++clusters) {
        const size_t place = place_of(low_half(pairs[at]));
        if (place < overview_.largest.size()) touched |= u32{1} << place;
      }
      const u64 details = pack(shard_.lists.degree(hub), clusters);
      by_all.offer({pack(~clusters, shard_.ordinals[hub]), details, touched});
      if (std::popcount(touched) < 2) continue;
      by_largest.offer({pack(~std::popcount(touched), shard_.ordinals[hub]), details, touched});
      for (u32 first = touched; first != 0; first &= first - 1) {
        for (u32 second = first & (first - 1); second != 0; second &= second - 1) {
          ++overview_.hubs_between.at(std::countr_zero(first) * Overview::kMostClusters +
                                      std::countr_zero(second));
        }
      }
    }
    comm_.sum_each(overview_.hubs_between);
    for (auto [ranking, hubs] :
         {std::pair(&by_all, &overview_.hubs), std::pair(&by_largest, &overview_.map_hubs)}) {
      for (const Ranking::Entry& entry : std::move(*ranking).over_ranks(comm_)) {
        hubs->push_back({name_of(low_half(entry[0])), high_half(entry[1]), low_half(entry[1]),
                         low_half(entry[2])});
      }
    }
  }

  void copy_graph() {
    Array<u64> nodes, edges;
    for (Vertex vertex = 0; vertex < roles_.size(); ++vertex) {
      nodes.push_back(pack(shard_.ordinals[vertex], memberships_.ids[vertex]));
      nodes.push_back(static_cast<u64>(roles_[vertex]));
      const Vertex position = shard_.partition.first() + vertex;
      for (const Vertex target : shard_.lists.neighbours(vertex)) {
        if (position < target) edges.push_back(pack(position, target));
      }
    }
    nodes = comm_.concatenate(nodes);
    edges = comm_.concatenate(edges);
    sort_ascending(edges);
    overview_.edges.assign(edges.begin(), edges.end());
    const NameList names = fetch_names(
        comm_, graph_.names, comm_.team().tabulate<Vertex>(nodes.size() / 2, [&](size_t node) {
          return high_half(nodes[2 * node]);
        }));
    for (size_t node = 0; node < names.size(); ++node) {
      overview_.nodes.push_back(
          {names[node], low_half(nodes[2 * node]), static_cast<Role>(nodes[2 * node + 1])});
    }
  }

  Comm& comm_;
  const ShardedGraph& graph_;
  const Shard& shard_;
  const Array<Role>& roles_;
  const Clusters::Memberships& memberships_;
  Overview overview_;
};

}  // namespace

Overview survey(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                u64 cluster_count) {
  return Surveyor(comm, graph, assignment).survey(cluster_count);
}

}  // namespace shardscan
