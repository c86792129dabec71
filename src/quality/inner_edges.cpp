#include "quality/inner_edges.hpp"

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/common_keys.hpp"
#include "quality/late_links.hpp"
#include "scan/edges/degree_comparison.hpp"

namespace shardscan {
namespace {

/// An edge is counted at the end that comes to the other over the weaker link. One pass takes the
/// edges whose ends meet only in the late rounds. For the others, Boruvka's first few rounds are
/// gone through again.
class InnerEdgeCounter {
 public:
  InnerEdgeCounter(Comm& comm, const Shard& shard, const Skeleton& skeleton, const Masses& masses,
                   MergeTree& tree)
      : comm_(comm),
        team_(comm.team()),
        owners_(shard.partition),
        lists_(shard.lists),
        skeleton_(skeleton),
        masses_(masses),
        tree_(tree),
        halo_(comm, owners_, lists_.targets),
        edges_(comm, shard, halo_, HUGE_VAL, *skeleton.kernels),
        late_(comm, owners_, skeleton, tree),
        ascents_(Array<Ascent>::uninitialized(halo_.size())),
        weakest_nodes_(Array<Vertex>::uninitialized(owners_.count())),
        open_(arcs_where(comm, edges_, &DegreeOutput::passes)),
        for_other_ranks_(team_) {}

  void count() {
    ascend_to_late_rounds();
    count_late_edges();
    team_.for_each(owners_.count(), [&](Vertex v) {
      ascents_[v] = {owners_.first() + v, kNoLink};
    });
    for (u8 round = 0; round < late_.first_round(); ++round) {
      if (!comm_.any(!skeleton_.linked_in[round].empty())) continue;
      climb(round);
      count_joined_edges();
    }
  }

 private:
  static constexpr Level kNoLink = ~Level{0};

  /// A vertex's component so far, and the lowest level among the links that lead up to it.
  struct Ascent {
    Vertex component;
    Level level;
  };
  /// With the node of that weakest link.
  struct Step {
    Ascent ascent;
    Vertex node;
  };
  struct NodeEdges {
    EdgeSums edges;
    Vertex node;
  };

  /// Each vertex's component becomes a number among the late links'.
  void ascend_to_late_rounds() {
    team_.for_each(owners_.count(), [&](Vertex v) {
      ascents_[v] = {late_.unlinked(), kNoLink};
      weakest_nodes_[v] = kNoVertex;
    });
    for (Vertex number = 0; const u64 position : late_.positions()) {
      if (owners_.owns(position)) ascents_[position - owners_.first()].component = number;
      ++number;
    }
    for (u8 round = late_.first_round(); round-- > 0;) {
      const Array<Vertex>& linked = skeleton_.linked_in[round];
      look_up_keys(
          comm_, owners_, linked.size(),
          [&](size_t at) { return skeleton_.links[linked[at]].parent; },
          [&](Vertex v) {
            return Step{ascents_[v], weakest_nodes_[v]};
          },
          [&](size_t at, const Step& above) {
            const MergeTree::Place own = tree_.leaf_parents[linked[at]];
            ascents_[linked[at]] = {above.ascent.component,
                                    std::min(own.level, above.ascent.level)};
            weakest_nodes_[linked[at]] = own.level < above.ascent.level ? own.node : above.node;
          });
    }
  }

  void climb(u8 round) {
    look_up_keys(
        comm_, owners_, owners_.count(), [&](size_t v) { return ascents_[v].component; },
        [&](Vertex v) {
          const Skeleton::Link link = skeleton_.links[v];
          const bool is_now = both(skeleton_.link_rounds[v] == round, link.parent != kNoVertex);
          return Step{{is_now ? link.parent : owners_.first() + v, is_now ? link.level : kNoLink},
                      tree_.leaf_parents[v].node};
        },
        [&](size_t v, const Step& step) {
          weakest_nodes_[v] = step.ascent.level < ascents_[v].level ? step.node : weakest_nodes_[v];
          ascents_[v] = {step.ascent.component, std::min(ascents_[v].level, step.ascent.level)};
        });
  }

  /// Whether an edge is counted at its source, from the levels of its two ends and their positions.
  static bool is_weaker(Level own, Vertex source, Level other, Vertex target) {
    return pack(~own, source) > pack(~other, target);
  }

  void count_late_edges() {
    const size_t components = late_.size();
    PerThread<Array<EdgeSums>> by_link(team_, components);
    close_arcs(std::not_equal_to(), [&](EdgeBatch& batch, int thread) {
      BatchColumn<bool> counts_at_source;
      BatchColumn<Vertex> links;
      for (size_t at = 0, size = batch.size; at < size; ++at) {
        const Ascent own = ascents_[batch.sources[at]], other = ascents_[batch.targets[at]];
        const size_t round = late_.meeting_round(own.component, other.component);
        const u64 late = late_.weakest(own.component, round);
        const Level theirs =
            std::min(other.level, high_half(late_.weakest(other.component, round)));
        const bool counts =
            both(round < LateLinks::kMostRounds, is_weaker(std::min(own.level, high_half(late)),
                                                           owners_.first() + batch.sources[at],
                                                           theirs, lists_.targets[batch[at].arc]));
        counts_at_source[at] = both(counts, own.level <= high_half(late));
        links[at] = low_half(late) | -u32{either(!counts, counts_at_source[at])};
      }
      for_each_if(
          batch.size, [&](size_t at) { return links[at] != kNoVertex; },
          [&, sums = by_link[thread].data()](size_t at) {
            sums[links[at]] += {masses_.of_arc(batch[at].arc), 1};
          });
      count_at_sources(batch, counts_at_source.data(), thread);
    });
    add_by_key(
        comm_, tree_.node_owners, components, [&](Vertex at) { return late_.node_of(at); },
        [&](size_t at) {
          EdgeSums edges;
          by_link.for_each([&](const Array<EdgeSums>& part) { edges += part[at]; });
          return edges;
        },
        [&](Vertex at) -> EdgeSums& { return tree_.nodes[at].sums.inner; });
  }

  void count_joined_edges() {
    close_arcs(std::equal_to(), [&](EdgeBatch& batch, int thread) {
      BatchColumn<bool> is_counted;
      const Ascent* const ascents = ascents_.data();
      const Vertex *const targets = &lists_.targets[batch.first_arc], first = owners_.first();
      for (size_t at = 0, size = batch.size; at < size; ++at) {
        is_counted[at] = is_weaker(ascents[batch.sources[at]].level, first + batch.sources[at],
                                   ascents[batch.targets[at]].level, targets[batch.arcs[at]]);
      }
      count_at_sources(batch, is_counted.data(), thread);
    });
  }

  /// Closes the open arcs for whose ends' components `closes` holds, and passes them to `use`.
  template <class Closes>
  void close_arcs(Closes closes, BatchUser use) {
    halo_.broadcast(comm_, ascents_, [](Local) { return true; });
    const EdgeChooser choose = [&](const EdgeBatch& listed, size_t word, size_t end_word,
                                   EdgeBatch& kept) {
      const Ascent* const ascents = ascents_.data();
      BatchColumn<bool> is_closed, stays_open;
      listed.for_each_prefetched([=](const KeptEdge& edge) { prefetch(ascents + edge.target); },
                                 [&, ascents](size_t at) {
                                   is_closed[at] = closes(ascents[listed.sources[at]].component,
                                                          ascents[listed.targets[at]].component);
                                   stays_open[at] = !is_closed[at];
                                 });
      edges_.kernels.keep_arcs({&open_[listed.side].word(word), end_word - word},
                               stays_open.data());
      edges_.kernels.select_edges(listed, is_closed.data(), kept, kept.size);
    };
    for (const Side side : {Side::inner, Side::cut})
      edges_.for_batches(comm_, "counting inner edges", open_[side], side, choose, use);
    const Array<NodeEdges> parts = drained(team_, for_other_ranks_);
    add_by_key(
        comm_, tree_.node_owners, parts.size(), [&](size_t at) { return parts[at].node; },
        [&](size_t at) { return parts[at].edges; },
        [&](Vertex at) -> EdgeSums& { return tree_.nodes[at].sums.inner; });
  }

  /// Adds the marked edges to the nodes of their sources' weakest links.
  void count_at_sources(EdgeBatch& batch, const bool* is_counted, int thread) {
    edges_.kernels.select_edges(batch, is_counted, batch, 0);
    BatchColumn<Vertex> nodes;
    BatchColumn<u64> masses;
    masses[0] = 0;
    for (size_t at = 0, size = batch.size; at < size; ++at) {
      nodes[at] = weakest_nodes_[batch.sources[at]];
      masses[at + 1] = masses[at] + masses_.of_arc(batch[at].arc);
    }
    const std::span listed(nodes.data(), batch.size);
    for_each_run(listed, [&](size_t begin, size_t) {
      if (tree_.node_owners.owns(nodes[begin]))
        prefetch_to_write(&tree_.nodes[nodes[begin] - tree_.node_owners.first()].sums.inner);
    });
    for_each_run(listed, [&](size_t begin, size_t end) {
      add_to_node(nodes[begin], {masses[end] - masses[begin], end - begin}, thread);
    });
  }

  void add_to_node(Vertex node, EdgeSums edges, int thread) {
    if (!tree_.node_owners.owns(node)) return for_other_ranks_[thread].push_back({edges, node});
    EdgeSums& inner = tree_.nodes[node - tree_.node_owners.first()].sums.inner;
    fetch_add(inner.mass, edges.mass);
    fetch_add(inner.count, edges.count);
  }

  Comm& comm_;
  const Team& team_;
  const Partition& owners_;
  const Adjacency& lists_;
  const Skeleton& skeleton_;
  const Masses& masses_;
  MergeTree& tree_;
  const Halo halo_;
  const ShardEdges edges_;
  const LateLinks late_;
  /// By local index, ghosts included.
  Array<Ascent> ascents_;
  /// By own vertex, unless no link leads up from it so far.
  Array<Vertex> weakest_nodes_;
  /// The arcs, in both directions, that have not been counted or ruled out.
  EdgeSet open_;
  PerThread<Array<NodeEdges>> for_other_ranks_;
};

}  // namespace

void count_inner_edges(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                       const Masses& masses, MergeTree& tree) {
  InnerEdgeCounter(comm, shard, skeleton, masses, tree).count();
}

}  // namespace shardscan
