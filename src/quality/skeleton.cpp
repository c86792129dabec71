#include "quality/skeleton.hpp"

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/common_keys.hpp"
#include "comm/halo.hpp"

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
        halo_(comm, owners_, lists_.targets),
        core_levels_(
            halo_.with_ghosts<Level>(comm, [&](Vertex v) { return index.core_level(v, mu); })),
        components_(Array<Vertex>::uninitialized(halo_.size())),
        bounds_(team_.tabulate<Level>(owners_.count(), [&](Vertex v) { return core_levels_[v]; })),
        skipped_(owners_.count()),
        best_(owners_.count()) {
    skeleton_.mu = mu;
    skeleton_.link_rounds = Array<u8>(owners_.count());
  }

  Skeleton build() && {
    comm_.reporter().begin("building the skeleton", 0);
    hang_borders();
    roots_ = team_.select(owners_.count(), [](size_t) { return true; });
    team_.for_each(owners_.count(), [&](Vertex v) { components_[v] = owners_.first() + v; });
    contract(take_linked_roots());
    while (true) {
      link_components();
      Array<Vertex> linked = take_linked_roots();
      if (!comm_.any(!linked.empty())) break;
      contract(std::move(linked));
    }
    // The tolerance of a weighted measure can lift a level just above the highest epsilon.
    team_.for_each(uses_weights(index_.measure) ? owners_.count() : 0, [&](Vertex vertex) {
      for (Level* level : {&skeleton_.links[vertex].level, &core_levels_[vertex]})
        *level = std::min(*level, highest_level(index_.measure));
    });
    core_levels_.resize(owners_.count());
    skeleton_.core_levels = std::move(core_levels_);
    return std::move(skeleton_);
  }

 private:
  static constexpr size_t kGroup = 1024;

  [[nodiscard]] Local target_of(u64 arc) const { return halo_.local_of(lists_.targets[arc]); }

  /// A vertex that a core reaches before it is a core itself stays with that attractor for good,
  /// since the edge joins the two as cores too. Ties go to the first in vertex order.
  void hang_borders() {
    const Array<Vertex> ordinals =
        halo_.with_ghosts<Vertex>(comm_, [&](Vertex v) { return index_.graph.shard.ordinals[v]; });
    skeleton_.links = team_.tabulate<Skeleton::Link>(owners_.count(), [&](Vertex vertex) {
      Level best = core_levels_[vertex];
      std::optional<u64> attractor;
      for (u64 arc = lists_.offsets[vertex];
           arc < lists_.offsets[vertex + 1] && index_.levels[arc] >= best; ++arc) {
        if (!attractor && index_.levels[arc] == best) break;
        const Level reach = std::min(index_.levels[arc], core_levels_[target_of(arc)]);
        if (reach > best || (reach == best && attractor &&
                             ordinals[target_of(arc)] < ordinals[target_of(*attractor)])) {
          best = reach;
          attractor = arc;
        }
      }
      return attractor ? Skeleton::Link{lists_.targets[*attractor], best} : Skeleton::Link{};
    });
  }

  /// The vertex's best edge out of its component, as pack(level, ~other component), if it is as
  /// good as `to_match`. Taking the lowest among equals leaves no cycle but of two.
  u64 best_edge(Vertex vertex, Level to_match) {
    const u64 first = lists_.offsets[vertex], end = lists_.offsets[vertex + 1];
    const Vertex own = components_[vertex];
    u64 best = 0, arc = first + skipped_[vertex], skipped = arc;
    Level unseen = 0;
    for (; arc < end; ++arc) {
      const Level bound = std::min(index_.levels[arc], core_levels_[vertex]);
      if (bound < std::max({to_match, high_half(best), Level{1}})) {
        unseen = bound;
        break;
      }
      const Local target = target_of(arc);
      const Vertex other = components_[target];
      const Level level = other == own ? 0 : std::min(bound, core_levels_[target]);
      if (level > 0) best = std::max(best, pack(level, ~other));
      if (best == 0) skipped = arc + 1;
    }
    skipped_[vertex] = skipped - first;
    bounds_[vertex] = std::max(unseen, high_half(best));
    return best;
  }

  /// Offers the best edges of some vertices to their components. Few can match what their component
  /// has already, and only their lists are read.
  template <class BestOf>
  void offer_edges(Vertex begin, Vertex end, const BestOf& best_of) {
    const auto can_match = [&](Vertex vertex) {
      return bounds_[vertex] >= high_half(load(best_of(vertex)));
    };
    std::array<Vertex, kGroup> scanned;
    size_t count = 0;
    for_each_if(
        end - begin, [&](size_t at) { return bounds_[begin + at] > 0; },
        [&](size_t at) { scanned[count++] = begin + at; });
    for_each_if(
        std::exchange(count, 0), [&](size_t at) { return can_match(scanned[at]); },
        [&](size_t at) { scanned[count++] = scanned[at]; });
    const auto next_arc = [&](size_t at) {
      return lists_.offsets[scanned[at]] + skipped_[scanned[at]];
    };
    constexpr size_t kDistance = 6, kFetchedArcs = 6;
    for_each_prefetched<2 * kDistance>(
        count,
        [&](size_t at) {
          prefetch_start<2>(index_.levels.data() + next_arc(at), kFetchedArcs);
          prefetch_start<2>(lists_.targets.data() + next_arc(at), kFetchedArcs);
        },
        [&](size_t at) {
          const u64 later = next_arc(std::min(at + kDistance, count - 1));
          for (u64 arc = later; arc < std::min(later + kFetchedArcs, lists_.arcs()); ++arc) {
            prefetch(&components_[target_of(arc)]);
            prefetch(&core_levels_[target_of(arc)]);
          }
          if (!can_match(scanned[at])) return;
          u64& best = best_of(scanned[at]);
          raise_to(best, best_edge(scanned[at], high_half(load(best))));
        });
  }

  void find_best_edges() {
    const DistinctKeys remote = remote_keys(team_, owners_, owners_.count(), [&](size_t v) {
      return bounds_[v] > 0 ? components_[v] : kNoVertex;
    });
    Array<u64> offers(remote.size());
    const auto best_of = [&](Vertex vertex) -> u64& {
      const Vertex component = components_[vertex];
      return owners_.owns(component) ? best_[component - owners_.first()]
                                     : offers[remote.index_of(component)];
    };
    team_.for_ranges_stealing(owners_.count(), team_.grain(owners_.count(), kGroup, 8 * kGroup),
                              [&](size_t begin, size_t end, int) {
                                for (; begin < end; begin += kGroup)
                                  offer_edges(begin, std::min(end, begin + kGroup), best_of);
                              });
    exchange_each<Keyed>(
        comm_, remote.size(),
        [&](size_t at, Outbox& out) {
          out.send(owners_.owner(remote[at]), Keyed{offers[at], remote[at]});
        },
        [&](const Keyed& offer) { raise_to(best_[offer.key - owners_.first()], offer.value); });
  }

  /// Links each component along its best edge, but for the lower of two that pick each other. One
  /// without an edge is complete, and leaves `roots_`.
  void link_components() {
    team_.for_each(roots_.size(), [&](size_t at) { best_[roots_[at]] = 0; });
    find_best_edges();
    roots_ = roots_where([&](Vertex root) { return best_[root] != 0; });
    const auto picked_by = [&](Vertex vertex) -> Vertex { return ~low_half(best_[vertex]); };
    look_up_keys(
        comm_, owners_, roots_.size(), [&](size_t at) { return picked_by(roots_[at]); }, picked_by,
        [&](size_t at, Vertex picked_back) {
          const Vertex vertex = roots_[at], position = owners_.first() + vertex;
          if (picked_back != position || position > picked_by(vertex))
            skeleton_.links[vertex] = {picked_by(vertex), high_half(best_[vertex])};
        });
  }

  template <class Holds>
  [[nodiscard]] Array<Vertex> roots_where(const Holds& holds) const {
    return team_.collect<Vertex>(
        roots_.size(), [&](size_t at) { return holds(roots_[at]); },
        [&](size_t at) { return roots_[at]; });
  }

  Array<Vertex> take_linked_roots() {
    const auto is_linked = [&](Vertex root) { return skeleton_.links[root].parent != kNoVertex; };
    Array<Vertex> linked = roots_where(is_linked);
    roots_ = roots_where(std::not_fn(is_linked));
    return linked;
  }

  /// Points this round's links, and then all vertices, at the roots. Levels only rise towards a
  /// root, so a link that skips to it connects the same vertices at every level.
  void contract(Array<Vertex> linked) {
    const auto parent_of = [&](Vertex vertex) { return load(skeleton_.links[vertex].parent); };
    Array<Vertex> climbing = team_.tabulate<Vertex>(linked.size(), [&](size_t at) {
      skeleton_.link_rounds[linked[at]] = skeleton_.rounds();
      return linked[at];
    });
    while (comm_.any(!climbing.empty())) {
      look_up_keys(
          comm_, owners_, climbing.size(), [&](size_t at) { return parent_of(climbing[at]); },
          parent_of,
          [&](size_t at, Vertex above) {
            if (above == kNoVertex) {
              climbing[at] = kNoVertex;
            } else {
              store(skeleton_.links[climbing[at]].parent, above);
            }
          });
      team_.erase(climbing, kNoVertex);
    }
    look_up_keys(
        comm_, owners_, owners_.count(), [&](size_t v) { return components_[v]; }, parent_of,
        [own = components_.data()](size_t vertex, Vertex root) {
          own[vertex] = root == kNoVertex ? own[vertex] : root;
        });
    halo_.broadcast(comm_, components_, [](Local) { return true; });
    skeleton_.linked_in.push_back(std::move(linked));
  }

  Comm& comm_;
  const Team& team_;
  const SimilarityIndex& index_;
  const Partition& owners_;
  const Adjacency& lists_;
  const Halo halo_;
  // By local index, ghosts included.
  Array<Level> core_levels_;
  Array<Vertex> components_;
  // By own vertex.
  /// No edge out of its component has a higher level.
  Array<Level> bounds_;
  /// How many arcs at the front of its list are known to lead nowhere new.
  Array<u32> skipped_;
  /// The best edge of the component that goes by it, or 0.
  Array<u64> best_;
  /// The own vertices that components go by, unless those are known to be complete.
  Array<Vertex> roots_;
  Skeleton skeleton_;
};

}  // namespace

Skeleton build_skeleton(Comm& comm, const SimilarityIndex& index, u64 mu, const Kernels& kernels) {
  Skeleton skeleton = SkeletonBuilder(comm, index, mu).build();
  skeleton.kernels = &kernels;
  return skeleton;
}

}  // namespace shardscan
