#include "scan/clusters/clusters.hpp"

#include <cassert>

#include "base/parallel_sort.hpp"
#include "comm/common_keys.hpp"

namespace shardscan {

Clusters::Clusters(const Team& team, const Partition& owners, ClusterForest forest,
                   Array<Role> roles)
    : team_(team),
      owners_(owners),
      roles_(std::move(roles)),
      drops_(owners.ranks() > 1 ? owners.count() : 0) {
  forest.flatten(team);
  roots_ = std::move(forest.parents_);
  drain(team, forest.further_, further_);
  team.for_each(further_.size(), [&](size_t at) { further_[at].cluster += owners.first(); });
}

/// Calls use(index, the id that the core at position core_at(index) now has).
template <class CoreAt, class Use>
void Clusters::look_up_ids(Comm& comm, size_t count, const CoreAt& core_at, const Use& use) const {
  look_up_keys(
      comm, owners_, count, core_at,
      [&](Vertex core) {
        assert(is_core(Local(core)));
        return id(Local(core));
      },
      use);
}

/// Hooks each of the roots onto the top of its tree, halving the distance in every round.
void Clusters::jump(Comm& comm, Array<Local> roots) {
  while (comm.any(!roots.empty())) {
    look_up_ids(
        comm, roots.size(), [&](size_t at) { return hook_of(roots[at]); },
        [&](size_t at, Position above) {
          if (above == hook_of(roots[at])) {
            roots[at] = Local(kNoVertex);
          } else {
            store(drops_[roots[at]], owners_.position_of(roots[at]) - above);
          }
        });
    team_.erase(roots, Local(kNoVertex));
  }
}

// Each top hooks onto the lowest top that it is linked to. One that neither hooks nor is hooked
// onto must hook in the next round, so the tops at least halve in every two.
void Clusters::hook_and_jump(Comm& comm, Array<Link> links) {
  PerThread<Array<Local>> newly_hooked(team_);
  while (true) {
    Array<Position> tops(2 * links.size());
    look_up_ids(
        comm, tops.size(),
        [&](size_t end) { return end % 2 == 0 ? links[end / 2].lower : links[end / 2].higher; },
        [&](size_t end, Position top) { tops[end] = top; });
    links = team_.collect<Link>(
        links.size(), [&](size_t at) { return tops[2 * at] != tops[2 * at + 1]; },
        [&](size_t at) {
          return Link{std::min(tops[2 * at], tops[2 * at + 1]),
                      std::max(tops[2 * at], tops[2 * at + 1])};
        });
    sort_unique(team_, links);
    if (!comm.any(!links.empty())) break;

    const auto write = [&](size_t at, Outbox& out) {
      if (at == 0 || links[at - 1].higher != links[at].higher)
        out.send(owners_.owner(links[at].higher), links[at]);
    };
    exchange<Link>(comm, links.size(), write, [&](std::span<const Link> hooks) {
      team_.for_ranges(hooks.size(), team_.light_grain(hooks.size()),
                       [&](size_t begin, size_t end, int thread) {
                         for (const auto [lower, higher] : hooks.subspan(begin, end - begin)) {
                           const Local top = owners_.local_of(higher);
                           if (raise_to(drops_[top], higher - lower) == 0)
                             newly_hooked[thread].push_back(top);
                         }
                       });
    });
    Array<Local> hooked;
    drain(team_, newly_hooked, hooked);
    team_.append(hooked_, hooked);
    jump(comm, std::move(hooked));
  }
  jump(comm, Array<Local>(std::span<const Local>(hooked_)));
}

void Clusters::join(Comm& comm, const Array<Contact>& contacts) {
  if (!comm.any(!contacts.empty())) return;
  const auto own_end = [&](size_t at) { return owners_.local_of(contacts[at].vertex); };
  team_.append(further_, team_.collect<Membership>(
                             contacts.size(), [&](size_t at) { return !is_core(own_end(at)); },
                             [&](size_t at) {
                               return Membership{contacts[at].cluster, own_end(at)};
                             }));
  Array<Link> links = team_.collect<Link>(
      contacts.size(), [&](size_t at) { return is_core(own_end(at)); },
      [&](size_t at) {
        return Link{contacts[at].cluster, id(own_end(at))};
      });
  sort_unique(team_, links);
  hook_and_jump(comm, std::move(links));
}

Assignment Clusters::finish(Comm& comm) && {
  look_up_ids(
      comm, further_.size(), [&](size_t at) { return further_[at].cluster; },
      [&](size_t at, Position cluster) { further_[at].cluster = cluster; });
  team_.for_ranges(
      roots_.size(), team_.light_grain(roots_.size()), [&](size_t begin, size_t end, int) {
        Role* const roles = roles_.data();
        Vertex* const ids = roots_.data();
        const Vertex first = owners_.first();
#pragma omp simd
        for (size_t vertex = begin; vertex < end; ++vertex) {
          const Role other =
              ids[vertex] != static_cast<Vertex>(vertex) ? Role::border : Role::outlier;
          roles[vertex] = roles[vertex] == Role::core ? Role::core : other;
        }
        if (!drops_.empty()) {
          for (size_t vertex = begin; vertex < end; ++vertex) ids[vertex] -= drops_[ids[vertex]];
        }
#pragma omp simd
        for (size_t vertex = begin; vertex < end; ++vertex)
          ids[vertex] = (first + ids[vertex]) | (roles[vertex] == Role::outlier ? kNoVertex : 0);
      });
  Assignment assignment{std::move(roles_), std::move(roots_), {}};

  // A border of other ranks' cores alone takes any one of their clusters as its first.
  team_.for_each(further_.size(), [&](size_t at) {
    Vertex& first = assignment.clusters[further_[at].vertex];
    if (load(first) == kNoVertex && replace_if_equal(first, kNoVertex, further_[at].cluster))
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
