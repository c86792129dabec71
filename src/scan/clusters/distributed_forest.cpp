#include "scan/clusters/distributed_forest.hpp"

namespace shardscan {
namespace {

/// Asks the owner of a set's name to give it a parent of a lower key.
struct Hook {
  Position parent, name;
};

/// The components of one rank's links, over the indices of their names.
ClusterForest link_locally(const Team& team, const DistinctKeys& names,
                           std::span<const Link> links) {
  constexpr size_t kGroup = 1024, kDistance = 16;
  ClusterForest forest(team, names.size());
  team.for_ranges_stealing(links.size(), kGroup, [&](size_t begin, size_t end, int) {
    std::array<Vertex, 2 * kGroup> ends;
    const size_t count = end - begin;
    for (size_t at = 0; at < count; ++at)
      std::tie(ends[2 * at], ends[2 * at + 1]) =
          std::pair(links[begin + at].a, links[begin + at].b);
    names.to_indices({ends.data(), 2 * count});
    for_each_prefetched<2 * kDistance>(
        count,
        [&](size_t at) {
          for (const size_t side : {0, 1}) prefetch(forest.parents() + ends[2 * at + side]);
        },
        [&](size_t at) {
          for (const size_t side : {0, 1})
            forest.fetch_grandparent(Local(ends[2 * std::min(at + kDistance, count - 1) + side]));
          forest.unite(Local(ends[2 * at]), Local(ends[2 * at + 1]));
        });
  });
  forest.flatten(team);
  return forest;
}

}  // namespace

DistributedForest::DistributedForest(const Team& team, const Partition& owners)
    : team_(team), owners_(owners) {}

// Each name hooks onto the lowest key that it is linked to. One that neither hooks nor is hooked
// onto must hook in the next round, so the linked names at least halve in every two.
void DistributedForest::unite(Comm& comm, Array<Link> links) {
  if (!comm.any(!links.empty())) return;
  if (parents_.empty())
    parents_ = team_.tabulate<u32>(
        owners_.count(), [first = owners_.first()](Vertex at) { return key_of(first + at); });
  do {
    links = hook_and_jump(comm, std::move(links));
  } while (comm.any(!links.empty()));
  jump(comm, Array<Local>(std::span<const Local>(hooked_)));
}

Array<Link> DistributedForest::hook_and_jump(Comm& comm, Array<Link> links) {
  const DistinctKeys names(team_, owners_.total(), 2 * links.size(), [&](size_t end) -> Vertex {
    return end % 2 == 0 ? links[end / 2].a : links[end / 2].b;
  });
  const ClusterForest linked = link_locally(team_, names, links);
  links = {};
  jump(comm, hook(comm, names, linked));

  auto now = Array<Position>::uninitialized(names.size());
  find_all(
      comm, names.size(), [&](size_t at) { return names[at]; },
      [&](size_t at, Position name) { now[at] = name; });
  return team_.collect<Link>(
      names.size(), [&](size_t at) { return now[at] != now[linked.parent(Local(at))]; },
      [&](size_t at) {
        return Link{now[linked.parent(Local(at))], now[at]};
      });
}

/// Returns the own vertices that were names of sets, and now are not.
Array<Local> DistributedForest::hook(Comm& comm, const DistinctKeys& names,
                                     const ClusterForest& linked) {
  // The entry of each root of `linked` becomes the lowest key in its component.
  Array<u32> lowest_keys =
      team_.tabulate<u32>(names.size(), [&](size_t at) { return key_of(names[at]); });
  team_.for_each(names.size(), [&](size_t at) {
    lower_to(lowest_keys[linked.parent(Local(at))], key_of(names[at]));
  });
  PerThread<Array<Local>> found(team_);
  const auto write = [&](size_t at, Outbox& out) {
    const Hook wanted{position_with(lowest_keys[linked.parent(Local(at))]), Position(names[at])};
    if (wanted.parent != wanted.name) out.send(owners_.owner(wanted.name), wanted);
  };
  exchange<Hook>(comm, names.size(), write, [&](std::span<const Hook> hooks) {
    team_.for_ranges(hooks.size(), team_.light_grain(hooks.size()),
                     [&](size_t begin, size_t end, int thread) {
                       for (const auto [parent, name] : hooks.subspan(begin, end - begin)) {
                         assert(key_of(parent) < key_of(name));
                         const Local vertex = owners_.local_of(name);
                         if (lower_to(parents_[vertex], key_of(parent)) == key_of(name))
                           found[thread].push_back(vertex);
                       }
                     });
  });
  Array<Local> hooked = drained(team_, found);
  team_.append(hooked_, hooked);
  return hooked;
}

/// Pointer jumping, until the parent of each of the vertices is a set's name.
void DistributedForest::jump(Comm& comm, Array<Local> vertices) {
  while (comm.any(!vertices.empty())) {
    Array<bool> has_moved(vertices.size());
    find_all(
        comm, vertices.size(), [&](size_t at) { return find(vertices[at]); },
        [&](size_t at, Position grandparent) {
          has_moved[at] = grandparent != find(vertices[at]);
          store(parents_[vertices[at]], key_of(grandparent));
        });
    vertices = team_.collect<Local>(
        vertices.size(), [&](size_t at) { return has_moved[at]; },
        [&](size_t at) { return vertices[at]; });
  }
}

}  // namespace shardscan
