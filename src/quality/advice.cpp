#include "quality/advice.hpp"

#include <fmt/format.h>
#include "base/atomic.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"

namespace shardscan {
namespace {

/// Asks about up to `pairs` pairs of neighbours at each of about `vertices` vertices.
u64 count_closed(Comm& comm, const Shard& shard, bool lists_ascend, u64 vertices, u32 pairs) {
  const Partition& owners = shard.partition;
  const u64 stride = std::max<u64>(1, owners.total() / vertices);
  const u64 first = divide_up(owners.first(), stride),
            end = divide_up(u64{owners.first()} + owners.count(), stride);
  const auto write = [&](size_t item, Outbox& out) {
    const u64 position = (first + item) * stride;
    const std::span<const Vertex> list = shard.lists.neighbours(position - owners.first());
    // Step by step, this meets every pair of a short list.
    for (u64 pair = 0, count = list.size(); count > 1 && pair < pairs; ++pair) {
      const u64 one = (mix(position) % count + pair) % count,
                step = 1 + (mix(position + 1) % count + pair / count) % (count - 1);
      out.send(owners.owner(list[one]), pack(list[one], list[(one + step) % count]));
    }
  };
  u64 closed = 0;
  exchange_each<u64>(comm, end - first, write, [&](u64 pair) {
    const std::span<const Vertex> list = shard.lists.neighbours(high_half(pair) - owners.first());
    if (lists_ascend ? std::ranges::binary_search(list, low_half(pair))
                     : std::ranges::count(list, low_half(pair)) > 0)
      fetch_add(closed, u64{1});
  });
  return comm.sum(closed);
}

}  // namespace

GraphTraits find_traits(Comm& comm, const Shard& shard, bool lists_ascend) {
  const Adjacency& lists = shard.lists;
  // Most graphs show a triangle at once.
  return {count_closed(comm, shard, lists_ascend, 64, 2) == 0 &&
              count_closed(comm, shard, lists_ascend, 1024, 10) == 0,
          ~static_cast<u32>(comm.max(
              comm.team().max(lists.vertices(), [&](Vertex at) { return ~lists.degree(at); })))};
}

void notice_heavy_weights(Comm& comm, const Adjacency& lists, Measure measure) {
  if (measure != Measure::weighted_cosine) return;
  // Above this, two vertices with no other edges are less than 0.4 similar.
  constexpr double kHeavy = 5;
  const auto [heavy, arcs] = comm.sum_pair(
      comm.team().sum(lists.weights.size(), [&](u64 arc) { return lists.weights[arc] > kHeavy; }),
      lists.arcs());
  if (2 * heavy <= arcs) return;
  comm.reporter().notice(
      message("most weights are far above 1, which weighted cosine takes as a vertex's weight to "
              "itself, so a heavier edge makes its ends less similar: bring them to about 1 with "
              "{}, as by dividing by the largest",
              option::weight));
}

std::vector<Message> advise(const Statistics& all, const GraphTraits& traits) {
  if (all.edges == 0) return {};
  if (traits.is_triangle_free) {
    return {
        message("the graph has few or no triangles, as in a tree or a bipartite graph, so "
                "similarities reflect only degrees: if each row is a group and a member, pass {} "
                "to link the members that share a group; or use a method such as Leiden",
                option::format("groups"))};
  }
  const u64 clustered = all.cores + all.borders;
  const bool is_by_cluster = is_among(all.epsilon, "stable tight"),
             is_chosen = all.score || is_by_cluster;
  const Message automatic = is_chosen ? "" : message(", or {}", option::epsilon("auto"));
  const char* const lower = is_chosen ? "mu" : all.mu > 2 ? "epsilon or mu" : "epsilon";
  if (all.clusters == 0)
    return {message("no cluster was found: try a lower {}{}", lower, automatic)};
  if (10 * clustered < all.vertices)
    return {message("nearly nothing is clustered: try a lower {}{}", lower, automatic)};
  if (all.epsilon == "tight" && clustered < all.clusters * traits.least_degree) {
    return {
        message("the clusters are on average smaller than any vertex's neighbourhood, as on a "
                "graph of nearest neighbours, whose groups are no cliques: try {}",
                option::epsilon("auto"))};
  }
  const Message for_smaller =
      is_by_cluster ? Message(option::max_cluster_size) : option::epsilon("stable");
  // Modularity and Qs reward large clusters, and may get one by chaining many small ones together.
  constexpr u64 kLeastClusters = 10, kFarBeyond = 25;
  if (is_chosen && all.epsilon != "tight" && all.clusters >= kLeastClusters &&
      u128{all.largest_cluster} * (all.clusters - 1) >
          u128{kFarBeyond} * (clustered - all.largest_cluster)) {
    return {
        message("the largest cluster has {} vertices, and the others {:.1f} on average: if the "
                "groups that you expect are small, try {}, or {} if they are nearly cliques",
                describe_count(all.largest_cluster),
                static_cast<double>(clustered - all.largest_cluster) /
                    static_cast<double>(all.clusters - 1),
                for_smaller, option::epsilon("tight"))};
  }
  if (2 * all.largest_cluster > all.vertices && 10 * all.largest_cluster > 9 * clustered) {
    return {message("one cluster holds {}% of the vertices: try a higher epsilon or mu{}",
                    100 * all.largest_cluster / all.vertices,
                    is_chosen ? message(", or {}", for_smaller) : automatic)};
  }
  return {};
}

}  // namespace shardscan
