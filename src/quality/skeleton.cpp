#include "quality/skeleton.hpp"

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/common_keys.hpp"
#include "graph/neighbours.hpp"

namespace shardscan {
namespace {

/// Boruvka's rounds. An edge's level here is the highest epsilon at which it joins two cores. Each
/// rank scans its own lists, which descend by similarity and so let a scan stop early. A component
/// goes by the position of one of its vertices, whose owner picks its best edge.
class SkeletonBuilder {
 public:
  SkeletonBuilder(Comm& comm, const SimilarityIndex& index, u64 mu)
      : comm_(comm),
        team_(comm.team()),
        index_(index),
        owners_(index.graph.shard.partition),
        lists_(index.graph.shard.lists),
        core_levels_(comm, owners_, lists_, [&](Vertex v) { return index.core_level(v, mu); }),
        components_(
            team_.tabulate<Vertex>(owners_.count(), [&](Vertex v) { return owners_.first() + v; })),
        skipped_(owners_.count()) {
    skeleton_.mu = mu;
    skeleton_.links =
        team_.tabulate<Skeleton::Link>(owners_.count(), [](size_t) { return Skeleton::Link{}; });
    skeleton_.link_rounds = Array<u8>(owners_.count());
  }

  Skeleton build() && {
    comm_.reporter().begin("building the skeleton", 0);
    contract(hang_borders());
    for (Array<Vertex> linked = link_components(); comm_.any(!linked.empty());
         linked = link_components())
      contract(std::move(linked));
    // The tolerance of a weighted measure can lift a level just above the highest epsilon.
    team_.for_each(owners_.count(), [&, highest = highest_level(index_.measure)](Vertex vertex) {
      for (Level* level : {&skeleton_.links[vertex].level, &skeleton_.joins_at[vertex]})
        *level = std::min(*level, highest);
    });
    return std::move(skeleton_);
  }

 private:
  /// A vertex that a core reaches before it is a core itself stays with that attractor for good,
  /// since the edge joins the two as cores too. Ties go to the first in vertex order.
  Array<Vertex> hang_borders() {
    const NeighbourValues<Vertex> ordinals(
        comm_, owners_, lists_, [&](Vertex v) { return index_.graph.shard.ordinals[v]; });
    skeleton_.joins_at = team_.tabulate<Level>(owners_.count(), [&](Vertex vertex) {
      Level best = core_levels_.own()[vertex];
      std::optional<u64> attractor;
      for (u64 arc = lists_.offsets[vertex];
           arc < lists_.offsets[vertex + 1] && index_.levels[arc] >= best; ++arc) {
        if (!attractor && index_.levels[arc] == best) break;
        const Level reach = std::min(index_.levels[arc], core_levels_.at(arc));
        if (reach > best ||
            (reach == best && attractor && ordinals.at(arc) < ordinals.at(*attractor))) {
          best = reach;
          attractor = arc;
        }
      }
      if (attractor) skeleton_.links[vertex] = {lists_.targets[*attractor], best};
      return best;
    });
    return team_.select(owners_.count(),
                        [&](Vertex v) { return skeleton_.links[v].parent != kNoVertex; });
  }

  /// The vertex's best edge out of its component, as pack(level, ~other component), if it is as
  /// good as `to_match`. Taking the lowest among equals leaves no cycle but of two.
  u64 best_edge(Vertex vertex, Level to_match, const NeighbourValues<Vertex>& components) {
    const u64 first = lists_.offsets[vertex], end = lists_.offsets[vertex + 1];
    u64 best = 0;
    for (u64 arc = first + skipped_[vertex]; arc < end; ++arc) {
      const Level bound = std::min(index_.levels[arc], core_levels_.own()[vertex]);
      if (bound < std::max({to_match, high_half(best), Level{1}})) break;
      const Vertex other = components.at(arc);
      const Level level = other == components_[vertex] ? 0 : std::min(bound, core_levels_.at(arc));
      if (level > 0) best = std::max(best, pack(level, ~other));
      if (best == 0) store(skipped_[vertex], arc + 1 - first);
    }
    return best;
  }

  void fetch_ahead_of(Vertex vertex, const NeighbourValues<Vertex>& components) const {
    if (lists_.vertices() - vertex <= 16) return;
    const auto next_arc = [&](Vertex later) {
      return lists_.offsets[later] + load(skipped_[later]);
    };
    prefetch(index_.levels.data() + next_arc(vertex + 16));
    prefetch(lists_.targets.data() + next_arc(vertex + 16));
    const u64 first = next_arc(vertex + 8);
    for (u64 arc = first; arc < std::min(first + 2, lists_.arcs()); ++arc)
      prefetch(&components.at(arc));
  }

  /// By local index: the best edge of the component that goes by that vertex, or 0.
  Array<u64> best_edges() {
    const Vertex count = owners_.count();
    const NeighbourValues<Vertex> components(comm_, owners_, lists_,
                                             [&](Vertex v) { return components_[v]; });
    const DistinctKeys remote =
        remote_keys(team_, owners_, count, [&](size_t v) { return components_[v]; });
    Array<u64> best(count + remote.size());
    team_.for_each(count, [&](Vertex vertex) {
      fetch_ahead_of(vertex, components);
      const Vertex component = components_[vertex];
      u64& found = best[owners_.owns(component) ? component - owners_.first()
                                                : count + remote.index_of(component)];
      raise_to(found, best_edge(vertex, high_half(load(found)), components));
    });
    exchange_each<Keyed>(
        comm_, remote.size(),
        [&](size_t at, Outbox& out) {
          out.send(owners_.owner(remote[at]), Keyed{best[count + at], remote[at]});
        },
        [&](const Keyed& offer) { raise_to(best[offer.key - owners_.first()], offer.value); });
    return best;
  }

  /// Links each component along its best edge, but for the lower of two that pick each other.
  Array<Vertex> link_components() {
    const Array<u64> best = best_edges();
    const auto picked_by = [&](Vertex vertex) { return ~low_half(best[vertex]); };
    const Array<Vertex> picking =
        team_.select(owners_.count(), [&](Vertex v) { return best[v] != 0; });
    look_up_keys(
        comm_, owners_, picking.size(), [&](size_t at) { return picked_by(picking[at]); },
        picked_by,
        [&](size_t at, Vertex picked_back) {
          const Vertex vertex = picking[at], position = owners_.first() + vertex;
          if (picked_back != position || position > picked_by(vertex))
            skeleton_.links[vertex] = {picked_by(vertex), high_half(best[vertex])};
        });
    return team_.collect<Vertex>(
        picking.size(), [&](size_t at) { return skeleton_.links[picking[at]].parent != kNoVertex; },
        [&](size_t at) { return picking[at]; });
  }

  /// Points this round's links, and then all vertices, at the roots. Levels only rise towards a
  /// root, so a link that skips to it connects the same vertices at every level.
  void contract(Array<Vertex> linked) {
    const auto parent_of = [&](Vertex vertex) { return load(skeleton_.links[vertex].parent); };
    team_.for_each(linked.size(),
                   [&](size_t at) { skeleton_.link_rounds[linked[at]] = skeleton_.rounds; });
    while (comm_.any(!linked.empty())) {
      look_up_keys(
          comm_, owners_, linked.size(), [&](size_t at) { return parent_of(linked[at]); },
          parent_of,
          [&](size_t at, Vertex above) {
            if (above == kNoVertex) {
              linked[at] = kNoVertex;
            } else {
              store(skeleton_.links[linked[at]].parent, above);
            }
          });
      team_.erase(linked, kNoVertex);
    }
    look_up_keys(
        comm_, owners_, components_.size(), [&](size_t v) { return components_[v]; }, parent_of,
        [&](size_t vertex, Vertex root) {
          components_[vertex] = root == kNoVertex ? components_[vertex] : root;
        });
    ++skeleton_.rounds;
  }

  Comm& comm_;
  const Team& team_;
  const SimilarityIndex& index_;
  const Partition& owners_;
  const Adjacency& lists_;
  NeighbourValues<Level> core_levels_;
  Array<Vertex> components_;
  /// How many arcs at the front of each list are known to lead nowhere new.
  Array<u32> skipped_;
  Skeleton skeleton_;
};

}  // namespace

Skeleton build_skeleton(Comm& comm, const SimilarityIndex& index, u64 mu) {
  return SkeletonBuilder(comm, index, mu).build();
}

}  // namespace shardscan
