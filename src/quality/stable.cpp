#include "quality/stable.hpp"
#include "comm/common_keys.hpp"
#include "comm/segments.hpp"
#include "quality/merge_tree.hpp"

namespace shardscan {
namespace {

/// Of a branch from one of its nodes down: its stability, and the total of those kept beneath it.
template <class Value>
struct Branch {
  Value stability, kept_below;
};

/// A value as max(stability + first, kept_below + second, third), for a Branch that is not known
/// yet. Each step along a chain keeps that form, so a rank can sum up its part of a chain before
/// the earlier ranks have done theirs.
struct MaxPlus {
  static constexpr i128 kNever = -(i128{1} << 124);

  MaxPlus(i128 constant = 0) : terms{kNever, kNever, constant} {}
  MaxPlus(i128 first, i128 second) : terms{first, second, kNever} {}

  friend MaxPlus operator+(MaxPlus value, i128 more) {
    for (i128& term : value.terms) term += more;
    return value;
  }
  friend MaxPlus max(MaxPlus a, const MaxPlus& b) {
    for (size_t at = 0; at < a.terms.size(); ++at) a.terms[at] = std::max(a.terms[at], b.terms[at]);
    return a;
  }
  [[nodiscard]] i128 of(const Branch<i128>& branch) const {
    return std::max({branch.stability + terms[0], branch.kept_below + terms[1], terms[2]});
  }

  std::array<i128, 3> terms;
};

class BranchChooser {
 public:
  BranchChooser(Comm& comm, const MergeTree& tree, u64 edges, u64 mu, const Selection& selection)
      : comm_(comm),
        tree_(tree),
        nodes_(tree.nodes),
        edges_(edges),
        mass_(selection.mass),
        min_size_(std::max(mu, selection.min_size.value_or(0))),
        max_size_(selection.max_size.value_or(kMaxVertices)),
        chains_(comm, nodes_.size(), [&](size_t at) { return nodes_[at].leader; }),
        joining_counts_(count_joining()),
        joining_places_(comm.team(), VertexSet(comm.team(), nodes_.size(),
                                               [&](size_t at) { return joining_counts_[at] > 0; })),
        joining_(joining_places_.count()),
        is_best_(nodes_.size()) {
    const auto earlier =
        chains_.from_earlier(comm, u8{!nodes_.empty() && is_large(nodes_.size() - 1)});
    first_follows_large_ = !earlier.empty() && earlier.back() != 0;
  }

  /// pack(leader, level) for the lowest level at which each chain has a branch that is kept.
  Array<u64> choose() && {
    for (const Array<u32>& listed : tree_.nodes_in) weigh_chains(listed);
    // A branch begins at the root, and under a node that has several large children or is too
    // large.
    look_up_keys(
        comm_, tree_.node_owners, nodes_.size(),
        [&](size_t at) { return is_best_[at] != 0 ? nodes_[at].parent.node : kNoVertex; },
        [&](Vertex at) { return u8{large_children(at) > 1 || is_too_large(at)}; },
        [&](size_t at, u8 forks) { is_best_[at] = forks; });
    return combine_by_key(
        comm_.team(), nodes_.size(),
        [&](size_t at) { return is_best_[at] != 0 ? nodes_[at].leader : kNoVertex; },
        [&](size_t at) { return nodes_[at].level; }, [](u32 a, u32 b) { return std::min(a, b); });
  }

 private:
  /// Sums over a node's large children that end other chains.
  struct Joining {
    i128 best = 0, stability = 0, kept_below = 0;
    Joining& operator+=(const Joining& more) {
      best += more.best;
      stability += more.stability;
      kept_below += more.kept_below;
      return *this;
    }
  };

  [[nodiscard]] Array<u32> count_joining() const {
    Array<u32> counts(nodes_.size());
    add_by_key(
        comm_, tree_.node_owners, nodes_.size(),
        [&](size_t at) {
          return is_large(at) && tree_.ends_chain(at) ? nodes_[at].parent.node : kNoVertex;
        },
        [](size_t) { return 1U; }, counts);
    return counts;
  }

  [[nodiscard]] bool is_large(size_t at) const { return nodes_[at].sums.size >= min_size_; }
  /// Such a node is not weighed. Nor is any above it, since those are larger still.
  [[nodiscard]] bool is_too_large(size_t at) const { return nodes_[at].sums.size > max_size_; }
  [[nodiscard]] bool follows_large(size_t at) const {
    return at == 0 ? first_follows_large_ : !tree_.ends_chain(at - 1) && is_large(at - 1);
  }
  [[nodiscard]] u32 large_children(size_t at) const {
    return joining_counts_[at] + (follows_large(at) ? 1 : 0);
  }

  [[nodiscard]] i128 mass_of(const ClusterSums& sums) const {
    const u64 inner = sums.inner.count;
    if (mass_ == Selection::Mass::modularity)
      return 4 * i128{edges_} * inner - i128{sums.volume} * sums.volume;
    return static_cast<i128>((u128{inner} * inner << 21) / (u64{sums.size} * (sums.size - 1)));
  }

  /// Takes the branch of the node before a large one to that of the node itself.
  template <class Value>
  void step(size_t at, Branch<Value>& branch) const {
    using std::max;
    const Joining joining = joining_counts_[at] > 0 ? joining_[joining_places_(at)] : Joining{};
    if (large_children(at) != 1) {
      const Value before = follows_large(at) ? max(branch.stability, branch.kept_below) : Value(0);
      branch = {Value(0), before + joining.best};
    } else if (!follows_large(at)) {
      branch = {Value(joining.stability), Value(joining.kept_below)};
    }
    const MergeTree::Node& node = nodes_[at];
    branch.stability = branch.stability + mass_of(node.sums) * (node.level - node.parent.level);
  }

  /// The branch at the end of what the earlier ranks hold of this rank's first chain.
  Branch<i128> carry_in(const Array<u32>& listed) {
    Branch<MaxPlus> last{{0, MaxPlus::kNever}, {MaxPlus::kNever, 0}};
    if (chains_.goes_on_later() && !listed.empty() && listed.back() + 1 == nodes_.size()) {
      size_t at = nodes_.size();
      while (at > 0 && nodes_[at - 1].leader == nodes_.back().leader && is_large(at - 1)) --at;
      for (; at < nodes_.size(); ++at) step(at, last);
    }
    Branch<i128> branch{};
    for (const Branch<MaxPlus>& part : chains_.from_earlier(comm_, last))
      branch = {part.stability.of(branch), part.kept_below.of(branch)};
    return branch;
  }

  /// For the nodes of one round.
  void weigh_chains(const Array<u32>& listed) {
    struct Ending {
      Joining sums;
      Vertex parent;
    };
    PerThread<Array<Ending>> found(comm_.team());
    const Branch<i128> carried = carry_in(listed);
    for_whole_chains(
        comm_.team(), listed.size(), [&](size_t at) { return nodes_[listed[at]].leader; },
        [&](size_t begin, size_t end, int thread) {
          // A chain's first large node does not read it.
          Branch<i128> branch = carried;
          for (const u32 at : listed.slice(begin, end)) {
            if (!is_large(at) || is_too_large(at)) continue;
            step(at, branch);
            is_best_[at] = branch.stability >= branch.kept_below ? 1 : 0;
            if (!tree_.ends_chain(at)) continue;
            found[thread].push_back({{std::max(branch.stability, branch.kept_below),
                                      branch.stability, branch.kept_below},
                                     nodes_[at].parent.node});
          }
        });
    const Array<Ending> endings = drained(comm_.team(), found);
    add_by_key(
        comm_, tree_.node_owners, endings.size(), [&](size_t at) { return endings[at].parent; },
        [&](size_t at) { return endings[at].sums; },
        [&](Vertex at) -> Joining& { return joining_[joining_places_(at)]; });
  }

  Comm& comm_;
  const MergeTree& tree_;
  const Array<MergeTree::Node>& nodes_;
  u64 edges_;
  Selection::Mass mass_;
  u64 min_size_, max_size_;
  Segments chains_;
  bool first_follows_large_ = false;
  /// By node: its large children that end other chains. Few have any, and only those have a place
  /// in `joining_`.
  Array<u32> joining_counts_;
  Renumbering joining_places_;
  Array<Joining> joining_;
  /// By node: 1 if a branch that began there would replace those beneath it.
  Array<u8> is_best_;
};

}  // namespace

StableClusters find_stable_clusters(Comm& comm, const SimilarityIndex& index,
                                    const Skeleton& skeleton, const Selection& selection) {
  const Team& team = comm.team();
  const Shard& shard = index.graph.shard;
  const Partition& owners = shard.partition;
  const Masses masses(index);
  MergeTree tree = build_merge_tree(comm, shard, skeleton, &masses);
  tree.leaf_parents = {};
  comm.reporter().begin("choosing stable clusters", 0);
  const Array<u64> kept =
      BranchChooser(comm, tree, index.graph.edges, skeleton.mu, selection).choose();
  const Array<Vertex> absorbers = std::exchange(tree, {}).absorbers;

  // By local index: pack(the leader of the vertex's cluster, its level). First each leader learns
  // of its own chain, and then each round, from the last, takes over what it hangs from.
  constexpr u64 kNone = pack(kNoVertex, 0);
  Array<u64> chosen = team.tabulate<u64>(owners.count(), [](size_t) { return kNone; });
  exchange_each<u64>(
      comm, kept.size(),
      [&](size_t at, Outbox& out) { out.send(owners.owner(high_half(kept[at])), kept[at]); },
      [&](u64 cluster) { lower_to(chosen[high_half(cluster) - owners.first()], cluster); });
  for (u8 round = skeleton.rounds(); round-- > 0;) {
    const Array<Vertex>& linked = skeleton.linked_in[round];
    look_up_keys(
        comm, owners, linked.size(), [&](size_t at) { return absorbers[linked[at]]; },
        [&](Vertex v) { return chosen[v]; },
        [&](size_t at, u64 above) {
          const Vertex v = linked[at];
          if (above != kNone &&
              (high_half(above) != absorbers[v] || low_half(above) <= skeleton.links[v].level))
            chosen[v] = above;
        });
  }

  StableClusters stable;
  stable.epsilons =
      team.tabulate<Level>(chosen.size(), [&](size_t v) { return low_half(chosen[v]); });
  stable.assignment.clusters =
      team.tabulate<Vertex>(chosen.size(), [&](size_t v) { return high_half(chosen[v]); });
  stable.assignment.roles = team.tabulate<Role>(chosen.size(), [&](Vertex v) {
    if (chosen[v] == kNone) return Role::outlier;
    return skeleton.core_levels[v] >= stable.epsilons[v] ? Role::core : Role::border;
  });
  find_hubs(comm, shard.lists, Halo(comm, shard.partition, shard.lists.targets), stable.assignment);
  return stable;
}

}  // namespace shardscan
