#include "quality/merge_tree.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"
#include "comm/segments.hpp"

namespace shardscan {
namespace {

class MergeTreeBuilder {
 public:
  MergeTreeBuilder(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                   std::span<const u64> volumes, std::span<const EdgeSums> edges)
      : comm_(comm),
        team_(comm.team()),
        shard_(shard),
        owners_(shard.partition),
        skeleton_(skeleton),
        volumes_(volumes),
        edges_(edges) {}

  MergeTree build() && {
    comm_.reporter().begin("building the merge tree", 0);
    find_absorbers();
    const Array<u64> keys = number_nodes();
    Array<ClusterSums> absorbed = sum_absorbed();
    tree_.nodes = Array<MergeTree::Node>::uninitialized(keys.size());
    link_nodes(keys, absorbed);
    return std::move(tree_);
  }

 private:
  [[nodiscard]] ClusterSums leaf(Vertex vertex) const {
    return {volumes_.empty() ? 0 : volumes_[vertex], {}, 1, ~shard_.ordinals[vertex]};
  }

  void find_absorbers() {
    Array<Vertex>& absorbers = tree_.absorbers;
    absorbers = team_.tabulate<Vertex>(owners_.count(),
                                       [&](Vertex v) { return skeleton_.links[v].parent; });
    Array<Vertex> climbing =
        team_.select(owners_.count(), [&](Vertex v) { return absorbers[v] != kNoVertex; });
    while (comm_.any(!climbing.empty())) {
      look_up_keys(
          comm_, owners_, climbing.size(), [&](size_t at) { return absorbers[climbing[at]]; },
          [&](Vertex v) { return skeleton_.links[v]; },
          [&](size_t at, Skeleton::Link above) {
            if (above.level >= skeleton_.links[climbing[at]].level) {
              absorbers[climbing[at]] = above.parent;
            } else {
              climbing[at] = kNoVertex;
            }
          });
      team_.erase(climbing, kNoVertex);
    }
  }

  /// Sets each leaf's parent to the node of its link, and returns this rank's nodes as pack(top,
  /// ~level).
  Array<u64> number_nodes() {
    const auto key_of = [&](size_t v) {
      return pack(tree_.absorbers[v], ~skeleton_.links[v].level);
    };
    Array<u64> own = team_.collect<u64>(
        owners_.count(), [&](size_t v) { return tree_.absorbers[v] != kNoVertex; }, key_of);
    sort_unique(team_, own);
    Sorted<Array<u64>> sorted = sort_distinct(comm_, own);
    tree_.leaf_parents = team_.tabulate<MergeTree::Place>(owners_.count(), [&](size_t v) {
      if (tree_.absorbers[v] == kNoVertex) return MergeTree::Place{};
      return MergeTree::Place{sorted.places[lower_bound_index<u64>(own, key_of(v))],
                              skeleton_.links[v].level};
    });
    tree_.node_owners = std::move(sorted.partition);
    return std::move(sorted.keys);
  }

  /// By node: all that its links bring in.
  Array<ClusterSums> sum_absorbed() {
    Array<ClusterSums> below = team_.tabulate<ClusterSums>(owners_.count(), [&](Vertex v) {
      ClusterSums sums = leaf(v);
      if (!edges_.empty()) sums.inner = edges_[v];
      return sums;
    });
    const auto below_at = [&](size_t v) { return below[v]; };
    for (u8 round = 0; round < skeleton_.rounds; ++round) {
      add_by_key(
          comm_, owners_, below.size(),
          [&](size_t v) {
            return skeleton_.link_rounds[v] == round ? tree_.absorbers[v] : kNoVertex;
          },
          below_at, below);
    }
    Array<ClusterSums> absorbed(tree_.node_owners.count());
    add_by_key(
        comm_, tree_.node_owners, below.size(),
        [&](size_t v) { return tree_.leaf_parents[v].node; }, below_at, absorbed);
    return absorbed;
  }

  void link_nodes(const Array<u64>& keys, Array<ClusterSums>& absorbed) {
    const size_t count = keys.size();
    const Vertex first = tree_.node_owners.first();
    const auto top_at = [&](size_t at) { return high_half(keys[at]); };
    const auto place_at = [&](size_t at) {
      return MergeTree::Place{static_cast<Vertex>(first + at), ~low_half(keys[at])};
    };
    const Segments chains(comm_, count, top_at);
    const auto begins_chain = [&](size_t at) {
      return at == 0 ? !chains.began_earlier() : top_at(at - 1) != top_at(at);
    };
    const auto next_rank = chains.from_next(comm_, count == 0 ? MergeTree::Place{} : place_at(0));

    struct Top {
      ClusterSums leaf;
      MergeTree::Place link;
      u8 round;
    };
    look_up_keys(
        comm_, owners_, count, top_at,
        [&](Vertex v) {
          const bool is_root = tree_.absorbers[v] == kNoVertex;
          return Top{leaf(v), tree_.leaf_parents[v],
                     is_root ? skeleton_.rounds : skeleton_.link_rounds[v]};
        },
        [&](size_t at, const Top& top) {
          if (begins_chain(at)) absorbed[at] += top.leaf;
          const std::optional<MergeTree::Place> next = at + 1 == count ? next_rank
                                                       : top_at(at + 1) == top_at(at)
                                                           ? std::optional(place_at(at + 1))
                                                           : std::nullopt;
          tree_.nodes[at] = {{},        top_at(at), place_at(at).level, next.value_or(top.link),
                             top.round, !next};
        });

    struct FirstNode {
      Vertex top;
      MergeTree::Place place;
    };
    exchange_each<FirstNode>(
        comm_, count,
        [&](size_t at, Outbox& out) {
          if (begins_chain(at))
            out.send(owners_.owner(top_at(at)), FirstNode{top_at(at), place_at(at)});
        },
        [&](const FirstNode& node) {
          tree_.leaf_parents[node.top - owners_.first()] = node.place;
        });

    ClusterSums sums;
    for (size_t at = count; at > 0 && top_at(at - 1) == top_at(count - 1); --at)
      sums += absorbed[at - 1];
    for (const ClusterSums& part : chains.from_earlier(comm_, std::exchange(sums, {})))
      sums += part;
    for (size_t at = 0; at < count; ++at) {
      tree_.nodes[at].sums = sums += absorbed[at];
      if (tree_.nodes[at].ends_chain) sums = {};
    }
  }

  Comm& comm_;
  const Team& team_;
  const Shard& shard_;
  const Partition& owners_;
  const Skeleton& skeleton_;
  std::span<const u64> volumes_;
  std::span<const EdgeSums> edges_;
  MergeTree tree_;
};

}  // namespace

MergeTree build_merge_tree(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                           std::span<const u64> volumes, std::span<const EdgeSums> edges) {
  return MergeTreeBuilder(comm, shard, skeleton, volumes, edges).build();
}

}  // namespace shardscan
