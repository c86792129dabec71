#include "scan/clusters/clusters.hpp"

#include <cassert>

#include "base/parallel_sort.hpp"

namespace shardscan {

Clusters::Clusters(const Team& team, const Partition& owners, ClusterForest forest,
                   Array<Role> roles)
    : team_(team), owners_(owners), roles_(std::move(roles)), across_ranks_(team, owners) {
  forest.flatten(team);
  roots_ = std::move(forest.parents_).cast<Local>();
  const auto attachments = drained(team, forest.further_);
  further_ = team.tabulate<Membership>(attachments.size(), [&](size_t at) {
    return Membership{owners.position_of(roots_[attachments[at].core]), attachments[at].border};
  });
}

Array<Position> Clusters::ids_with_ghosts(Comm& comm, const Halo& halo) const {
  auto ids = Array<Position>::uninitialized(halo.size());
  team_.fill(std::span(ids), Position(kNoVertex));
  update_ids(comm, halo, ids);
  return ids;
}

void Clusters::update_ids(Comm& comm, const Halo& halo, Array<Position>& ids) const {
  const Array<bool> has_changed = team_.tabulate<bool>(halo.own(), [&](size_t vertex) {
    const Position now = id(Local(vertex));
    return std::exchange(ids[vertex], now) != now;
  });
  halo.broadcast(comm, ids,
                 [changed = has_changed.data()](Local vertex) { return changed[vertex]; });
}

void Clusters::add_borders(std::span<const Contact> contacts) {
  Membership* const added = further_.extend(contacts.size());
  team_.for_each(contacts.size(), [&](size_t at) {
    added[at] = {contacts[at].cluster, owners_.local_of(contacts[at].vertex)};
    assert(!is_core(added[at].vertex));
  });
}

Assignment Clusters::finish(Comm& comm) && {
  across_ranks_.find_all(
      comm, further_.size(), [&](size_t at) { return further_[at].cluster; },
      [&](size_t at, Position cluster) { further_[at].cluster = cluster; });
  Assignment assignment;
  // Converted in place, to avoid the page faults of new arrays.
  assignment.clusters = std::move(roots_).cast<Vertex>();
  assignment.roles = std::move(roles_);
  const size_t vertices = assignment.roles.size();
  team_.for_ranges(vertices, team_.light_grain(vertices), [&](Vertex begin, Vertex end, int) {
    Vertex* const ids = assignment.clusters.data();
    Role* const roles = assignment.roles.data();
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      constexpr std::array kRoles{Role::outlier, Role::border, Role::core, Role::core};
      // A non-core is a border if it has a parent, and otherwise gets the id kNoVertex.
      const size_t kind = 2 * size_t{roles[vertex] == Role::core} + size_t{ids[vertex] != vertex};
      roles[vertex] = kRoles[kind];
      ids[vertex] |= -Vertex{kind == 0};
    }
  });
  across_ranks_.replace_by_names(assignment.clusters);

  // A border whose cores are all on other ranks has no id yet, and takes any one of their clusters.
  team_.for_each(further_.size(), [&](size_t at) {
    Vertex& first = assignment.clusters[further_[at].vertex];
    if (load(first) == kNoVertex && compare_and_swap(first, kNoVertex, further_[at].cluster))
      assignment.roles[further_[at].vertex] = Role::border;
  });
  assignment.further = team_.collect<Membership>(
      further_.size(),
      [&](size_t at) { return assignment.clusters[further_[at].vertex] != further_[at].cluster; },
      [&](size_t at) { return further_[at]; });
  sort_unique(team_, assignment.further);
  return assignment;
}

}  // namespace shardscan
