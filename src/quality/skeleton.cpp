#include "quality/skeleton.hpp"

#include "scan/clusters/union_find.hpp"

namespace shardscan {
namespace {

/// Boruvka's rounds. An edge's level here is the highest epsilon at which it joins two cores. Each
/// rank scans its own lists, which descend by similarity and so let a scan stop early; the ranks
/// then agree on each component's best edge, and all make the same unions.
class SkeletonBuilder {
 public:
  SkeletonBuilder(Comm& comm, const Index& index, u64 mu)
      : comm_(comm),
        team_(comm.team()),
        index_(index),
        owners_(index.graph.shard.partition),
        lists_(index.graph.shard.lists),
        core_levels_(
            replicate<Level>(comm, owners_, [&](Vertex v) { return index.core_level(v, mu); })),
        components_(
            team_.tabulate<Vertex>(owners_.total(), [](Vertex position) { return position; })),
        count_(static_cast<Vertex>(owners_.total())),
        skipped_(lists_.vertices()) {
    skeleton_.mu = mu;
  }

  Skeleton build() && {
    skeleton_.ordinals =
        replicate<Vertex>(comm_, owners_, [&](Vertex v) { return index_.graph.shard.ordinals[v]; });
    comm_.reporter().begin("building the skeleton", 0);
    hang_borders();
    while (join_components()) {
    }
    Array<u64> order =
        team_.tabulate<u64>(links_.size(), [&](u32 at) { return pack(~links_[at].level, at); });
    sort_ascending(order);
    skeleton_.links = team_.tabulate<Skeleton::Link>(
        order.size(), [&](size_t at) { return links_[low_half(order[at])]; });
    return std::move(skeleton_);
  }

 private:
  /// A vertex that a core reaches before it is a core itself stays with that attractor for good,
  /// since the edge joins the two as cores too. Ties go to the first in vertex order.
  void hang_borders() {
    const Array<u64> attractors = replicate<u64>(comm_, owners_, [&](Vertex vertex) {
      Level best = core_levels_[owners_.first() + vertex];
      Vertex attractor = kNoVertex;
      for (u64 arc = lists_.offsets[vertex];
           arc < lists_.offsets[vertex + 1] && index_.levels[arc] >= best; ++arc) {
        const Vertex other = lists_.targets[arc];
        if (attractor == kNoVertex && index_.levels[arc] == best) break;
        const Level reach = std::min(index_.levels[arc], core_levels_[other]);
        if (reach > best || (reach == best && attractor != kNoVertex &&
                             skeleton_.ordinals[other] < skeleton_.ordinals[attractor])) {
          best = reach;
          attractor = other;
        }
      }
      return pack(best, attractor);
    });
    skeleton_.joins_at = team_.tabulate<Level>(
        count_, [&](Vertex position) { return high_half(attractors[position]); });
    contract([&](Vertex position) {
      const u64 found = attractors[position];
      return Skeleton::Link{position, low_half(found),
                            low_half(found) == kNoVertex ? 0 : high_half(found)};
    });
  }

  /// The vertex's best edge out of its component, as pack(level, target), if it can beat `to_beat`.
  u64 best_edge(Vertex vertex, Level to_beat) {
    const Vertex position = owners_.first() + vertex, component = components_[position];
    const u64 first = lists_.offsets[vertex], end = lists_.offsets[vertex + 1];
    u64 best = 0;
    for (u64 arc = first + skipped_[vertex]; arc < end; ++arc) {
      const Level bound = std::min(index_.levels[arc], core_levels_[position]);
      if (bound < to_beat || bound <= high_half(best)) break;
      const Vertex other = lists_.targets[arc];
      const Level level =
          components_[other] == component ? 0 : std::min(bound, core_levels_[other]);
      if (level > high_half(best)) best = pack(level, other);
      if (best == 0) store(skipped_[vertex], arc + 1 - first);
    }
    return best;
  }

  void fetch_ahead_of(Vertex vertex) const {
    if (lists_.vertices() - vertex <= 16) return;
    const auto next_arc = [&](Vertex later) {
      return lists_.offsets[later] + load(skipped_[later]);
    };
    prefetch(index_.levels.data() + next_arc(vertex + 16));
    prefetch(lists_.targets.data() + next_arc(vertex + 16));
    const u64 first = next_arc(vertex + 8);
    for (u64 arc = first; arc < std::min(first + 2, lists_.arcs()); ++arc)
      prefetch(&components_[lists_.targets[arc]]);
  }

  bool join_components() {
    // The complement of pack(level, source), so that the best is the lowest.
    Array<u64> sources = team_.tabulate<u64>(count_, [](size_t) { return ~u64{0}; });
    Array<Vertex> picks(lists_.vertices());
    team_.for_each(lists_.vertices(), [&](Vertex vertex) {
      fetch_ahead_of(vertex);
      u64& best = sources[components_[owners_.first() + vertex]];
      const u64 edge = best_edge(vertex, high_half(~load(best)));
      picks[vertex] = low_half(edge);
      if (edge != 0) lower_to(best, ~pack(high_half(edge), owners_.first() + vertex));
    });
    comm_.min_each(sources);
    Array<u64> targets = team_.tabulate<u64>(count_, [&](Vertex component) {
      const Vertex source = low_half(~sources[component]);
      return owners_.owns(source) ? picks[source - owners_.first()] : 0;
    });
    comm_.or_each(targets);
    return contract([&](Vertex component) {
      const u64 best = ~sources[component];
      return Skeleton::Link{low_half(best), static_cast<Vertex>(targets[component]),
                            high_half(best)};
    });
  }

  /// Keeps link_of(component) for each component, unless its level is 0 or it closes a cycle of
  /// equal levels, and renumbers the components. Returns whether any were joined.
  template <class LinkOf>
  bool contract(const LinkOf& link_of) {
    UnionFind sets(team_, count_);
    team_.for_each(count_, [&](Vertex component) { sets.add(component); });
    const size_t known = links_.size();
    for (Vertex component = 0; component < count_; ++component) {
      const Skeleton::Link link = link_of(component);
      if (link.level == 0) continue;
      const Vertex own = sets.find(component), other = sets.find(components_[link.b]);
      if (own == other) continue;
      sets.unite(own, other);
      links_.push_back(link);
    }
    if (links_.size() == known) return false;
    Array<Vertex> numbers(count_);
    Vertex next = 0;
    for (Vertex component = 0; component < count_; ++component) {
      numbers[component] =
          sets.parent(component) == component ? next++ : numbers[sets.parent(component)];
    }
    count_ = next;
    team_.for_each(components_.size(), [&](size_t position) {
      components_[position] = numbers[components_[position]];
    });
    return true;
  }

  Comm& comm_;
  const Team& team_;
  const Index& index_;
  const Partition& owners_;
  const Adjacency& lists_;
  Array<Level> core_levels_;
  Array<Vertex> components_;
  Vertex count_;
  /// How many arcs at the front of each list are known to lead nowhere new.
  Array<u32> skipped_;
  Array<Skeleton::Link> links_;
  Skeleton skeleton_;
};

}  // namespace

Skeleton build_skeleton(Comm& comm, const Index& index, u64 mu) {
  return SkeletonBuilder(comm, index, mu).build();
}

// A cluster goes by its first vertex. At each level, those that merge link to the first among them.
Array<Skeleton::Link> canonical_links(const Team& team, const Skeleton& skeleton) {
  const Array<Skeleton::Link>& links = skeleton.links;
  UnionFind clusters(team, skeleton.ordinals.size());
  team.for_each(skeleton.ordinals.size(), [&](Vertex ordinal) { clusters.add(ordinal); });
  Array<Skeleton::Link> canonical;
  Array<Vertex> absorbed;
  for (size_t at = 0; at < links.size(); absorbed.clear()) {
    const Level level = links[at].level;
    for (; at < links.size() && links[at].level == level; ++at) {
      const Vertex a = clusters.find(skeleton.ordinals[links[at].a]),
                   b = clusters.find(skeleton.ordinals[links[at].b]);
      clusters.unite(a, b);
      absorbed.push_back(std::max(a, b));
    }
    sort_ascending(absorbed);
    for (const Vertex first : absorbed) canonical.push_back({clusters.find(first), first, level});
  }
  return canonical;
}

}  // namespace shardscan
