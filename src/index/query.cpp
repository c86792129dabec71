#include "index/query.hpp"

#include "comm/global_bits.hpp"
#include "graph/sharding.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {

IndexQuery::IndexQuery(Comm& comm, const Index& index, u64 mu)
    : comm_(comm),
      index_(index),
      owners_(index.graph.shard.partition),
      lists_(index.graph.shard.lists),
      mu_(mu),
      clusters_(comm.team(), owners_),
      similar_(lists_.vertices()) {}

void IndexQuery::add_cores(Level epsilon) {
  Forest& cores = clusters_.cores();
  const u32 block = block_length(owners_.total());
  comm_.team().for_ranges(lists_.vertices(), 4096, [&](size_t from, size_t to, int) {
    for (size_t first = from; first < to; first += block) {
      u64 section = lists_.offsets[first], members = 0;
      for (size_t vertex = first; vertex < std::min(first + block, to); ++vertex) {
        section += std::min<u64>(lists_.degree(vertex), mu_ - 2);
        members += lists_.degree(vertex) >= mu_ - 1 ? 1 : 0;
      }
      const auto order = index_.core_order.slice(section, section + members);
      const auto end = std::partition_point(order.begin(), order.end(), [&](u8 member) {
        return index_.core_level(first + member, mu_) >= epsilon;
      });
      for (const u8 member : std::span(order.begin(), end)) {
        if (!cores.contains(first + member)) cores.add(first + member);
      }
    }
  });
}

// An edge to a non-core is passed over for good: that vertex starts from the front of its list
// when it becomes a core.
void IndexQuery::unite_cores(Level epsilon) {
  Forest& cores = clusters_.cores();
  lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
    if (!cores.contains(vertex)) return;
    const u64 first = lists_.offsets[vertex], end = lists_.offsets[vertex + 1];
    u64 arc = first + similar_[vertex];
    for (Vertex root = cores.find(vertex); arc < end && index_.levels[arc] >= epsilon; ++arc) {
      if (!owners_.owns(lists_.targets[arc])) continue;
      const Vertex other = lists_.targets[arc] - owners_.first(), parent = cores.parent(other);
      if (parent == root || parent == kNoVertex) continue;
      cores.unite(root, other);
      root = cores.find(root);
    }
    similar_[vertex] = static_cast<u32>(arc - first);
  });
}

void IndexQuery::attach_borders(Level epsilon) {
  lists_.for_vertices(comm_.team(), [&](Vertex vertex, int thread) {
    if (clusters_.is_core(vertex)) return;
    for (u64 arc = lists_.offsets[vertex];
         arc < lists_.offsets[vertex + 1] && index_.levels[arc] >= epsilon; ++arc) {
      const Vertex other = lists_.targets[arc] - owners_.first();
      if (owners_.owns(lists_.targets[arc]) && clusters_.is_core(other)) {
        clusters_.attach(vertex, clusters_.id(other), thread);
      }
    }
  });
}

Array<u64> IndexQuery::shuffle_across_cuts() {
  if (comm_.size() == 1) return {};
  const GlobalBits is_core(comm_, owners_,
                           [&](Vertex vertex) { return clusters_.is_core(vertex); });
  const auto emit = [&](size_t slice, const auto& send) {
    lists_.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
      for (u64 arc = begin; arc < std::min(end, lists_.offsets[vertex] + similar_[vertex]); ++arc) {
        const Vertex target = lists_.targets[arc];
        if (!owners_.owns(target) && (!is_core[target] || target > owners_.first()))
          send(target, clusters_.id(vertex));
      }
    });
  };
  return collect_pairs(comm_, owners_, lists_.slices(), emit);
}

Assignment IndexQuery::cluster(Level epsilon) {
  add_cores(epsilon);
  unite_cores(epsilon);
  clusters_.seal();
  clusters_.join(comm_, shuffle_across_cuts());
  attach_borders(epsilon);
  return classify(comm_, index_.graph.shard, clusters_);
}

}  // namespace shardscan
