#include "quality/merge_tree.hpp"

#include "base/key_finder.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"
#include "comm/segments.hpp"
#include "quality/inner_edges.hpp"

namespace shardscan {
namespace {

class MergeTreeBuilder {
 public:
  MergeTreeBuilder(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                   std::span<const u64> volumes)
      : comm_(comm),
        team_(comm.team()),
        shard_(shard),
        owners_(shard.partition),
        skeleton_(skeleton),
        volumes_(volumes),
        nodes_(tree_.nodes) {}

  MergeTree build(const Masses* masses) && {
    comm_.reporter().begin("building the merge tree", 0);
    find_absorbers();
    make_nodes();
    if (masses != nullptr) count_inner_edges(comm_, shard_, skeleton_, *masses, tree_);
    const Segments chains(comm_, nodes_.size(), [&](size_t at) { return nodes_[at].leader; });
    tree_.last_chain_goes_on = chains.goes_on_later();
    hang_chains();
    sum_absorbed();
    add_leaders(chains);
    sum_along_chains(chains);
    return std::move(tree_);
  }

 private:
  [[nodiscard]] ClusterSums leaf(Vertex vertex) const {
    return {volumes_.empty() ? shard_.lists.degree(vertex) : volumes_[vertex],
            {},
            1,
            ~shard_.ordinals[vertex]};
  }
  [[nodiscard]] MergeTree::Place place_of(size_t at) const {
    return {static_cast<Vertex>(tree_.node_owners.first() + at), nodes_[at].level};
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

  /// There is a node for each absorber and level of a link. Each leaf's parent is its link's for
  /// now.
  void make_nodes() {
    const auto key_of = [&](size_t v) {
      return pack(tree_.absorbers[v], ~skeleton_.links[v].level);
    };
    Array<u64> own = team_.collect<u64>(
        owners_.count(), [&](size_t v) { return tree_.absorbers[v] != kNoVertex; }, key_of);
    sort_unique(team_, own);
    Sorted<Array<u64>> sorted = sort_distinct(comm_, own);
    const KeyFinder finder(team_, own);
    tree_.leaf_parents = team_.tabulate<MergeTree::Place>(owners_.count(), [&](size_t v) {
      if (tree_.absorbers[v] == kNoVertex) return MergeTree::Place{};
      return MergeTree::Place{sorted.places[finder.index_of(key_of(v))], skeleton_.links[v].level};
    });
    own = {};
    sorted.places = {};
    tree_.node_owners = std::move(sorted.partition);
    nodes_ = team_.tabulate<MergeTree::Node>(sorted.keys.size(), [&](size_t at) {
      return MergeTree::Node{{}, high_half(sorted.keys[at]), ~low_half(sorted.keys[at]), {}};
    });
  }

  /// Gives every node the parent of its whole chain for now, and lists the nodes by round.
  void hang_chains() {
    struct Hanging {
      MergeTree::Place parent;
      u32 round;
    };
    auto rounds = Array<u8>::uninitialized(nodes_.size());
    look_up_keys(
        comm_, owners_, nodes_.size(), [&](size_t at) { return nodes_[at].leader; },
        [&](Vertex v) {
          const bool is_root = tree_.absorbers[v] == kNoVertex;
          return Hanging{tree_.leaf_parents[v],
                         is_root ? skeleton_.rounds() : skeleton_.link_rounds[v]};
        },
        [&](size_t at, const Hanging& leader) {
          nodes_[at].parent = leader.parent;
          rounds[at] = leader.round;
        });
    for (u32 round = 0; round <= skeleton_.rounds(); ++round)
      tree_.nodes_in.push_back(team_.select(
          rounds.size(), [own = rounds.data(), round](size_t at) { return own[at] == round; }));
  }

  /// Each node gets all that its links bring in: their vertices, and what those have absorbed.
  void sum_absorbed() {
    const auto sums_at = [&](Vertex at) -> ClusterSums& { return nodes_[at].sums; };
    add_by_key(
        comm_, tree_.node_owners, owners_.count(),
        [&](size_t v) { return tree_.leaf_parents[v].node; }, [&](Vertex v) { return leaf(v); },
        sums_at);
    for (const Array<u32>& listed : tree_.nodes_in) {
      add_by_key(
          comm_, tree_.node_owners, listed.size(),
          [&](size_t at) { return nodes_[listed[at]].parent.node; },
          [&](size_t at) { return nodes_[listed[at]].sums; }, sums_at);
    }
  }

  /// A leader is a child of the first node of its own chain.
  void add_leaders(const Segments& chains) {
    const Array<u32> firsts = team_.select(nodes_.size(), [&](size_t at) {
      return at == 0 ? !chains.began_earlier() : nodes_[at - 1].leader != nodes_[at].leader;
    });
    struct FirstNode {
      Vertex leader;
      MergeTree::Place place;
    };
    ask_each<FirstNode>(
        comm_, firsts.size(),
        [&](size_t at, Outbox& out) {
          const Vertex leader = nodes_[firsts[at]].leader;
          out.ask(owners_.owner(leader), FirstNode{leader, place_of(firsts[at])}, firsts[at]);
        },
        [&](const FirstNode& node) {
          tree_.leaf_parents[node.leader - owners_.first()] = node.place;
          return leaf(node.leader - owners_.first());
        },
        [&](size_t at, const ClusterSums& leader) { nodes_[at].sums += leader; });
  }

  /// Each node but the last of a chain is a child of the next.
  void sum_along_chains(const Segments& chains) {
    const size_t count = nodes_.size();
    const auto leader_at = [&](size_t at) { return nodes_[at].leader; };
    const auto next_rank = chains.from_next(comm_, count == 0 ? MergeTree::Place{} : place_of(0));
    ClusterSums last;
    for (size_t at = count; at > 0 && leader_at(at - 1) == leader_at(count - 1); --at)
      last += nodes_[at - 1].sums;
    for (const ClusterSums& part : chains.from_earlier(comm_, last)) nodes_[0].sums += part;
    for_whole_chains(team_, count, leader_at, [&](size_t begin, size_t end, int) {
      for (size_t at = begin + 1; at < end; ++at) {
        if (leader_at(at) != leader_at(at - 1)) continue;
        nodes_[at].sums += nodes_[at - 1].sums;
        nodes_[at - 1].parent = place_of(at);
      }
    });
    if (next_rank) nodes_[count - 1].parent = *next_rank;
  }

  Comm& comm_;
  const Team& team_;
  const Shard& shard_;
  const Partition& owners_;
  const Skeleton& skeleton_;
  std::span<const u64> volumes_;
  MergeTree tree_;
  Array<MergeTree::Node>& nodes_;
};

}  // namespace

MergeTree build_merge_tree(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                           const Masses* masses, std::span<const u64> volumes) {
  return MergeTreeBuilder(comm, shard, skeleton, volumes).build(masses);
}

}  // namespace shardscan
