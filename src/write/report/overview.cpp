#include "write/report/overview.hpp"

#include <bit>

#include "scan/table.hpp"
#include "scan/unclustered.hpp"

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
        assignment_(assignment),
        roles_(assignment.roles) {}

  Overview survey(u64 cluster_count, u64 mu) && {
    rank_clusters(cluster_count, mu);
    name_members();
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

  void rank_clusters(u64 cluster_count, u64 mu) {
    const Array<u32> sizes = cluster_sizes(comm_, assignment_.clusters, cluster_count);
    const Vertex first = Partition::even(comm_, cluster_count).first();
    Ranking ranking(Overview::kMostClusters);
    for (Vertex index = 0; index < sizes.size(); ++index) {
      ++overview_.size_counts.at(std::bit_width(sizes[index]) - 1);
      ranking.offer({pack(~sizes[index], first + index)});
    }
    comm_.sum_each(overview_.size_counts);
    overview_.below_mu =
        comm_.sum(std::ranges::count_if(sizes, [&](u32 size) { return size < mu; }));
    for (const Ranking::Entry& entry : std::move(ranking).over_ranks(comm_)) {
      overview_.largest.push_back({low_half(entry[0]), ~high_half(entry[0]), {}});
    }
  }

  void name_members() {
    std::vector<Ranking> rankings(overview_.largest.size() + 1, Ranking(Overview::kMostMembers));
    for (Vertex vertex = 0; vertex < roles_.size(); ++vertex)
      rankings[place_of(assignment_.clusters[vertex])].offer(
          {pack(~shard_.lists.degree(vertex), shard_.ordinals[vertex])});
    for (size_t place = 0; place < overview_.largest.size(); ++place) {
      for (const Ranking::Entry& entry : std::move(rankings[place]).over_ranks(comm_))
        overview_.largest[place].members.push_back(name_of(low_half(entry[0])));
    }
  }

  /// Of the hub at a position, from its owner's pairs.
  std::vector<Vertex> lowest_touched(const Array<Membership>& pairs, Vertex position) {
    Array<u64> clusters;
    for (const Membership pair : pairs) {
      if (shard_.partition.position_of(pair.vertex) == position &&
          clusters.size() < Overview::kMostJoined)
        clusters.push_back(pair.cluster);
    }
    clusters = comm_.concatenate(clusters);
    std::vector<Vertex> lowest;
    std::ranges::transform(clusters, std::back_inserter(lowest), low_half);
    return lowest;
  }

  void rank_hubs() {
    const Array<Membership> pairs = touched_clusters(comm_, shard_, assignment_, false);
    Ranking by_all(Overview::kMostHubs), by_largest(Overview::kMostMapHubs);
    for (size_t at = 0; at < pairs.size();) {
      const Vertex hub = pairs[at].vertex, position = shard_.partition.first() + hub;
      u32 clusters = 0, touched = 0;
      for (; at < pairs.size() && pairs[at].vertex == hub; ++at, ++clusters) {
        const size_t place = place_of(pairs[at].cluster);
        if (place < overview_.largest.size()) touched |= u32{1} << place;
      }
      const u64 details = pack(shard_.lists.degree(hub), clusters);
      by_all.offer({pack(~clusters, shard_.ordinals[hub]), details, pack(position, touched)});
      if (std::popcount(touched) < 2) continue;
      by_largest.offer(
          {pack(~std::popcount(touched), shard_.ordinals[hub]), details, pack(position, touched)});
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
        if (ranking == &by_all) hubs->back().joined = lowest_touched(pairs, high_half(entry[2]));
      }
    }
  }

  void copy_graph() {
    Array<u64> nodes, edges;
    for (Vertex vertex = 0; vertex < roles_.size(); ++vertex) {
      nodes.push_back(pack(shard_.ordinals[vertex], assignment_.clusters[vertex]));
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
  const Assignment& assignment_;
  const Array<Role>& roles_;
  Overview overview_;
};

}  // namespace

Overview survey(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                u64 cluster_count, u64 mu) {
  return Surveyor(comm, graph, assignment).survey(cluster_count, mu);
}

}  // namespace shardscan
