#include "scan/clusters/clusters.hpp"

#include "base/loops.hpp"
#include "base/parallel_sort.hpp"
#include "comm/common_keys.hpp"

namespace shardscan {
namespace {

u64 link_between(Vertex a, Vertex b) { return pack(std::max(a, b), std::min(a, b)); }

/// Leaves each link once, with its higher end first, and none from a cluster to itself.
void simplify_links(const Team& team, Array<u64>& links) {
  links = team.collect<u64>(
      links.size(), [&](size_t at) { return high_half(links[at]) != low_half(links[at]); },
      [&](size_t at) { return link_between(high_half(links[at]), low_half(links[at])); });
  sort_unique(team, links);
}

}  // namespace

Clusters::Clusters(const Team& team, const Partition& partition)
    : team_(team), partition_(partition), cores_(team, partition.count()), new_others_(team) {}

void Clusters::seal() {
  ids_ = Array<Vertex>::uninitialized(partition_.count());
  team_.for_ranges(ids_.size(), team_.light_grain(ids_.size()), [&](size_t begin, size_t end, int) {
    std::fill_n(&ids_[begin], end - begin, kNoVertex);
    for_each_if(
        end - begin, [&](size_t at) { return is_core(begin + at); },
        [&](size_t at) { ids_[begin + at] = partition_.first() + cores_.find(begin + at); });
  });
}

void Clusters::follow_unions() {
  const Vertex first = partition_.first();
  team_.for_each(partition_.count(), [&](Vertex vertex) {
    if (ids_[vertex] != kNoVertex) ids_[vertex] = first + cores_.find(ids_[vertex] - first);
  });
  drain(team_, new_others_, others_);
  team_.for_each(others_.size(), [&](size_t index) {
    u64& other = others_[index];
    other = pack(high_half(other), first + cores_.find(low_half(other) - first));
  });
}

void Clusters::attach(Vertex border, Vertex core, int thread) {
  if (id(border) == kNoVertex && replace_if_equal(ids_[border], kNoVertex, core)) return;
  if (id(border) != core) new_others_[thread].push_back(pack(border, core));
}

/// Calls replace(index, the id that the core at position id_at(index) now has).
template <class IdAt, class Replace>
void Clusters::look_up(Comm& comm, size_t count, const IdAt& id_at, const Replace& replace) {
  look_up_keys(
      comm, partition_, count, id_at, [&](Vertex vertex) { return id(vertex); }, replace);
}

/// Points each of the vertices at its root, halving the distance in every round.
void Clusters::jump(Comm& comm, Array<Vertex> vertices) {
  while (comm.any(!vertices.empty())) {
    look_up(
        comm, vertices.size(), [&](size_t index) { return id(vertices[index]); },
        [&](size_t index, Vertex above) {
          if (above == id(vertices[index])) {
            vertices[index] = kNoVertex;
          } else {
            store(ids_[vertices[index]], above);
          }
        });
    team_.erase(vertices, kNoVertex);
  }
}

// Each root hooks onto the lowest root that it is linked to. A root that neither hooks nor is
// hooked onto must hook in the next round, so the roots at least halve in every two.
void Clusters::hook_and_jump(Comm& comm, Array<u64> links) {
  Array<Vertex> all_hooked;
  PerThread<Array<Vertex>> newly_hooked(team_);
  while (comm.any(!links.empty())) {
    Array<Vertex> roots(2 * links.size());
    look_up(
        comm, roots.size(),
        [&](size_t end) { return static_cast<Vertex>(links[end / 2] >> end % 2 * 32); },
        [&](size_t end, Vertex root) { roots[end] = root; });
    team_.for_each(links.size(),
                   [&](size_t i) { links[i] = pack(roots[2 * i], roots[2 * i + 1]); });
    simplify_links(team_, links);

    const auto write = [&](size_t index, Outbox& out) {
      const Vertex root = high_half(links[index]);
      const bool lowest = index == 0 || high_half(links[index - 1]) != root;
      if (lowest) out.send(partition_.owner(root), links[index]);
    };
    exchange<u64>(comm, links.size(), write, [&](std::span<const u64> hooks) {
      team_.for_ranges(hooks.size(), team_.light_grain(hooks.size()),
                       [&](size_t begin, size_t end, int thread) {
                         for (const u64 hook : hooks.subspan(begin, end - begin)) {
                           const Vertex root = high_half(hook) - partition_.first();
                           if (lower_to(ids_[root], low_half(hook)) == high_half(hook)) {
                             newly_hooked[thread].push_back(root);
                           }
                         }
                       });
    });
    Array<Vertex> hooked;
    drain(team_, newly_hooked, hooked);
    team_.append(all_hooked, hooked);
    jump(comm, std::move(hooked));
  }
  jump(comm, std::move(all_hooked));
}

void Clusters::join(Comm& comm, const Array<u64>& pairs) {
  if (!comm.any(!pairs.empty())) return;
  PerThread<Array<u64>> found(team_);
  team_.for_ranges(pairs.size(), team_.light_grain(pairs.size()),
                   [&](size_t begin, size_t end, int thread) {
                     for (const u64 pair : pairs.slice(begin, end)) {
                       const Vertex vertex = high_half(pair) - partition_.first();
                       if (is_core(vertex)) {
                         found[thread].push_back(pack(id(vertex), low_half(pair)));
                       } else {
                         attach(vertex, low_half(pair), thread);
                       }
                     }
                   });
  Array<u64> links;
  drain(team_, found, links);
  simplify_links(team_, links);

  hook_and_jump(comm, std::move(links));

  // Only the roots of this join are up to date; everything else names one of them.
  const Array<Vertex> leaders = team_.select(partition_.count(), [&](Vertex vertex) {
    return cores_.parent(vertex) == vertex && id(vertex) != partition_.first() + vertex;
  });
  const auto refresh = [&](const Array<Vertex>& vertices) {
    look_up(
        comm, vertices.size(), [&](size_t index) { return id(vertices[index]); },
        [&](size_t index, Vertex root) { store(ids_[vertices[index]], root); });
  };
  refresh(leaders);
  team_.for_each(partition_.count(), [&](Vertex vertex) {
    if (is_core(vertex)) store(ids_[vertex], id(cores_.find(vertex)));
  });
  refresh(team_.select(partition_.count(),
                       [&](Vertex vertex) { return !is_core(vertex) && id(vertex) != kNoVertex; }));
  drain(team_, new_others_, others_);
  look_up(
      comm, others_.size(), [&](size_t index) { return low_half(others_[index]); },
      [&](size_t index, Vertex root) { others_[index] = pack(high_half(others_[index]), root); });
}

Clusters::Memberships Clusters::take_memberships() {
  drain(team_, new_others_, others_);
  others_ = team_.collect<u64>(
      others_.size(),
      [&](size_t at) { return id(high_half(others_[at])) != low_half(others_[at]); },
      [&](size_t at) { return others_[at]; });
  sort_unique(team_, others_);
  return {std::move(ids_), std::move(others_)};
}

}  // namespace shardscan
