#include "graph/bfs_order.hpp"

#include <array>

#include "base/atomic.hpp"
#include "base/loops.hpp"
#include "comm/exchange.hpp"
#include "comm/sample_sort.hpp"
#include "graph/communities.hpp"

namespace shardscan {
namespace {

/// A search stops after this many levels that each reach under 1/kThinShare of the vertices.
constexpr int kThinLevels = 48;
constexpr u64 kThinShare = 1024;
/// Each later search takes one in 2^k of the vertices still unvisited as its roots.
constexpr std::array kRootRarities{12, 8, 5, 3, 2, 1, 0};

class Search {
 public:
  Search(Comm& comm, const Shard& shard)
      : comm_(comm),
        shard_(shard),
        lists_(shard.lists),
        visits_(comm.team().tabulate<Vertex>(lists_.vertices(), [](size_t) { return kNoVertex; })),
        claims_(comm.team().tabulate<u64>(lists_.vertices(), [](size_t) { return kUnclaimed; })),
        settled_(divide_up(lists_.vertices(), 64)),
        reached_(comm.team()) {}

  Array<Vertex> run(LevelOrder level_order) && {
    comm_.reporter().begin("ordering", lists_.arcs());
    grow_from(vertex_of_highest_degree());
    const auto first_tree = static_cast<Vertex>(visited_);
    for (const int rarity : kRootRarities) {
      if (visited_ == shard_.partition.total()) break;
      grow_from(comm_.team().select(lists_.vertices(), [&](size_t vertex) {
        return visits_[vertex] == kNoVertex &&
               scale_to(mix(pack(rarity, shard_.ordinals[vertex])), u64{1} << rarity) == 0;
      }));
    }
    group_by_root(first_tree);
    claims_ = {};
    if (level_order == LevelOrder::by_community) group_by_community(first_tree);
    return std::move(visits_);
  }

 private:
  static constexpr u64 kUnclaimed = ~u64{0};

  struct Offer {
    Vertex target, parent, root;
  };

  Array<Vertex> vertex_of_highest_degree() {
    const auto key = [&](Vertex vertex) {
      return pack(lists_.degree(vertex), ~shard_.ordinals[vertex]);
    };
    u64 best = 0;
    for (Vertex vertex = 0; vertex < lists_.vertices(); ++vertex)
      best = std::max(best, key(vertex));
    best = comm_.max(best);
    return comm_.team().select(lists_.vertices(), [&](size_t v) { return key(v) == best; });
  }

  void grow_from(Array<Vertex> frontier) {
    for (const Vertex root : frontier) claims_[root] = 0;
    u64 width = number(frontier);
    for (const Vertex root : frontier) claims_[root] = visits_[root];
    for (int thin = 0; width > 0 && thin < kThinLevels;) {
      frontier = expand(frontier);
      width = number(frontier);
      if (width * kThinShare < shard_.partition.total()) ++thin;
    }
  }

  /// Visits a level, in the order of its parents' visits. Returns its size over all ranks.
  u64 number(const Array<Vertex>& level) {
    const Array<u64> keys = comm_.team().tabulate<u64>(level.size(), [&](size_t index) {
      return pack(high_half(claims_[level[index]]), shard_.ordinals[level[index]]);
    });
    const auto sorted = sample_sort(comm_, keys);
    for (size_t index = 0; index < level.size(); ++index) {
      visits_[level[index]] = static_cast<Vertex>(visited_ + sorted.places[index]);
      settled_[level[index] / 64] |= u64{1} << level[index] % 64;
    }
    visited_ += sorted.partition.total();
    level_ends_.push_back(visited_);
    return sorted.partition.total();
  }

  void accept(std::span<const Offer> offers, int thread) {
    const auto vertex_at = [&, first = shard_.partition.first()](size_t at) {
      return offers[at].target - first;
    };
    const auto is_unvisited = [&](size_t at) {
      return (settled_[vertex_at(at) / 64] >> vertex_at(at) % 64 & 1) == 0;
    };
    for_each_if(offers.size(), is_unvisited, [&](size_t at) {
      if (lower_to(claims_[vertex_at(at)], pack(offers[at].parent, offers[at].root)) == kUnclaimed)
        reached_[thread].push_back(vertex_at(at));
    });
  }

  /// The unvisited neighbours of a level, each claimed by its earliest parent.
  Array<Vertex> expand(const Array<Vertex>& level) {
    Array<u64> pieces;
    u64 arcs = 0;
    for (const Vertex vertex : level) {
      arcs += lists_.degree(vertex);
      for (u64 skip = 0; skip < lists_.degree(vertex); skip += Adjacency::kSliceArcs) {
        pieces.push_back(pack(vertex, static_cast<u32>(skip)));
      }
    }
    sort_ascending(pieces);  // So that the lists are read front to back.
    const auto write = [&](size_t item, Outbox& out) {
      const Vertex vertex = high_half(pieces[item]);
      const auto rest = lists_.neighbours(vertex).subspan(low_half(pieces[item]));
      const Vertex parent = visits_[vertex], root = low_half(claims_[vertex]);
      std::array<Offer, Adjacency::kSliceArcs> room;
      const std::span offers(room.data(), std::min(rest.size(), room.size()));
      for (size_t at = 0; at < offers.size(); ++at) offers[at] = {rest[at], parent, root};
      if (comm_.size() == 1) return accept(offers, out.thread());
      out.send_all<Offer>(offers,
                          [&](const Offer& offer) { return shard_.partition.owner(offer.target); });
    };
    exchange<Offer>(comm_, pieces.size(), write, [&](std::span<const Offer> offers) {
      comm_.team().for_ranges(offers.size(), 4096, [&](size_t begin, size_t end, int thread) {
        accept(offers.subspan(begin, end - begin), thread);
      });
    });
    comm_.reporter().advance(arcs);
    Array<Vertex> next;
    drain(reached_, next);
    return next;
  }

  /// Gives the chosen vertices the visits from `first` on, in the order of key(vertex).
  template <class Key>
  void renumber(const Array<Vertex>& chosen, Vertex first, const Key& key) {
    const auto sorted = sample_sort(
        comm_, comm_.team().tabulate<u64>(chosen.size(), [&](size_t i) { return key(chosen[i]); }));
    comm_.team().for_each(chosen.size(),
                          [&](size_t i) { visits_[chosen[i]] = first + sorted.places[i]; });
  }

  /// Searches from many roots interleave their levels; this makes each root's tree contiguous.
  void group_by_root(Vertex first_tree) {
    const Array<Vertex> later =
        comm_.team().select(lists_.vertices(), [&](size_t v) { return visits_[v] >= first_tree; });
    renumber(later, first_tree, [&](Vertex v) { return pack(low_half(claims_[v]), visits_[v]); });
  }

  /// For each vertex, the earliest visit to any with its label.
  Array<Vertex> earliest_visits(Array<Vertex> labels) {
    const Partition holders = Partition::even(comm_, shard_.partition.total());
    Array<Vertex> earliest =
        comm_.team().tabulate<Vertex>(holders.count(), [](size_t) { return kNoVertex; });
    exchange_each<u64>(
        comm_, labels.size(),
        [&](size_t v, Outbox& out) {
          out.send(holders.owner(labels[v]), pack(labels[v], visits_[v]));
        },
        [&](u64 pair) { lower_to(earliest[high_half(pair) - holders.first()], low_half(pair)); });
    ask_each<Vertex>(
        comm_, labels.size(),
        [&](size_t v, Outbox& out) { out.ask(holders.owner(labels[v]), labels[v], v); },
        [&](Vertex label) { return earliest[label - holders.first()]; },
        [&](size_t v, Vertex visit) { labels[v] = visit; });
    return labels;
  }

  /// Within each level of the first tree, puts communities together, in the order of their finding.
  void group_by_community(Vertex first_tree) {
    const Array<Vertex> earliest = earliest_visits(guess_communities(comm_, shard_));
    const Array<Vertex> tree =
        comm_.team().select(lists_.vertices(), [&](size_t v) { return visits_[v] < first_tree; });
    const Array<u32> levels = comm_.team().tabulate<u32>(lists_.vertices(), [&](size_t v) {
      return lower_bound_index<u64>(level_ends_, visits_[v] + u64{1});
    });
    renumber(tree, 0, [&](Vertex v) { return pack(earliest[v], visits_[v]); });
    renumber(tree, 0, [&](Vertex v) { return pack(levels[v], visits_[v]); });
  }

  Comm& comm_;
  const Shard& shard_;
  const Adjacency& lists_;
  /// The number of each vertex's visit.
  Array<Vertex> visits_;
  /// pack(the parent's visit, the root's visit)
  Array<u64> claims_;
  /// Whether a vertex has been visited, as bits, which stay in the cache.
  Array<u64> settled_;
  PerThread<Array<Vertex>> reached_;
  u64 visited_ = 0;
  /// The visits so far at the end of each level.
  Array<u64> level_ends_;
};

}  // namespace

Array<Vertex> bfs_positions(Comm& comm, const Shard& shard, LevelOrder level_order) {
  return Search(comm, shard).run(level_order);
}

}  // namespace shardscan
