#include "quality/link_edges.hpp"
#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/common_keys.hpp"

namespace shardscan {
namespace {

/// Goes through Boruvka's rounds again. In the round that brings an edge's ends together, it is
/// counted at the end that has come over the weaker link.
class LinkEdgeCounter {
 public:
  LinkEdgeCounter(Comm& comm, const Shard& shard, const Skeleton& skeleton, const Masses& masses)
      : comm_(comm),
        team_(comm.team()),
        owners_(shard.partition),
        lists_(shard.lists),
        skeleton_(skeleton),
        masses_(masses) {}

  Array<EdgeSums> count() {
    Array<Ascent> ascents = team_.tabulate<Ascent>(owners_.count(), [&](Vertex v) {
      return Ascent{owners_.first() + v, ~Level{0}};
    });
    Array<Vertex> weakest_links(ascents.size());
    // A bit for each arc whose ends are still apart.
    Array<u64> apart = team_.tabulate<u64>(divide_up(lists_.arcs(), 64), [&](size_t word) {
      return ~u64{0} >> (64 - std::min<u64>(64, lists_.arcs() - 64 * word));
    });
    Array<EdgeSums> found(ascents.size()), by_link(ascents.size());
    for (u8 round = 0; round < skeleton_.rounds; ++round) {
      climb(round, ascents, weakest_links);
      const NeighbourValues<Ascent> theirs(comm_, owners_, lists_,
                                           [&](Vertex v) { return ascents[v]; });
      team_.for_ranges(
          apart.size(), team_.grain(apart.size(), 8, 512),
          [&](size_t begin, size_t end, int) { close_arcs(begin, end, theirs, apart, found); });
      add_by_key(
          comm_, owners_, found.size(),
          [&](size_t v) { return found[v].count > 0 ? weakest_links[v] : kNoVertex; },
          [&](size_t v) { return std::exchange(found[v], {}); }, by_link);
    }
    return by_link;
  }

 private:
  /// A vertex's component so far, and the lowest level among the links that lead up to it.
  struct Ascent {
    Vertex component;
    Level level;
  };

  void climb(u8 round, Array<Ascent>& ascents, Array<Vertex>& weakest_links) {
    look_up_keys(
        comm_, owners_, ascents.size(), [&](size_t v) { return ascents[v].component; },
        [&](Vertex v) {
          return skeleton_.link_rounds[v] == round ? skeleton_.links[v] : Skeleton::Link{};
        },
        [&](size_t v, Skeleton::Link link) {
          if (link.parent == kNoVertex) return;
          if (link.level < ascents[v].level) weakest_links[v] = ascents[v].component;
          ascents[v] = {link.parent, std::min(ascents[v].level, link.level)};
        });
  }

  /// Takes the arcs whose ends are now together out of some words of `apart`.
  void close_arcs(size_t begin, size_t end, const NeighbourValues<Ascent>& ascents,
                  Array<u64>& apart, Array<EdgeSums>& found) const {
    constexpr size_t kLead = 2;
    auto vertex = static_cast<Vertex>(lower_bound_index<u64>(lists_.offsets, 64 * begin + 1) - 1);
    for (size_t word = begin; word < end; ++word) {
      for (u64 bits = word + kLead < end ? apart[word + kLead] : 0; bits != 0; bits &= bits - 1)
        prefetch(&ascents.at(64 * (word + kLead) + std::countr_zero(bits)));
      for (u64 rest = apart[word]; rest != 0;) {
        while (lists_.offsets[vertex + 1] <= 64 * word + std::countr_zero(rest)) ++vertex;
        const u64 in_list =
            ~u64{0} >> (64 - std::min<u64>(64, lists_.offsets[vertex + 1] - 64 * word));
        const Ascent own = ascents.own()[vertex];
        const u64 standing = pack(~own.level, owners_.first() + vertex);
        EdgeSums edges;
        u64 closed = 0;
        for (u64 bits = rest & in_list; bits != 0; bits &= bits - 1) {
          const u64 arc = 64 * word + std::countr_zero(bits);
          const Ascent other = ascents.at(arc);
          const u64 is_together = -u64{other.component == own.component};
          const u64 counts = is_together & -u64{standing > pack(~other.level, lists_.targets[arc])};
          closed |= bits & -bits & is_together;
          edges = {edges.mass + (masses_.of_arc(arc) & counts), edges.count - counts};
        }
        apart[word] &= ~closed;
        rest &= ~in_list;
        if (edges.count == 0) continue;
        fetch_add(found[vertex].mass, edges.mass);
        fetch_add(found[vertex].count, edges.count);
      }
    }
  }

  Comm& comm_;
  const Team& team_;
  const Partition& owners_;
  const Adjacency& lists_;
  const Skeleton& skeleton_;
  const Masses& masses_;
};

}  // namespace

Array<EdgeSums> edges_by_link(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                              const Masses& masses) {
  return LinkEdgeCounter(comm, shard, skeleton, masses).count();
}

}  // namespace shardscan
