#include "quality/merges.hpp"

#include "base/prefetch.hpp"
#include "comm/exchange.hpp"
#include "comm/renumbering.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

using Merged = FunctionRef<u64(size_t, const MergedSet&, const MergedSet&)>;

/// Makes merges between indices into `sets`, and returns each set's parent.
Array<Vertex> merge_here(const Team& team, Array<MergedSet>& sets, std::span<const Merge> merges,
                         Merged merged) {
  Array<Vertex> parents = team.tabulate<Vertex>(sets.size(), std::identity());
  const auto find = [&](Vertex set) {
    while (parents[set] != set) set = parents[set] = parents[parents[set]];
    return set;
  };
  for (size_t at = 0; at < merges.size(); ++at) {
    const Merge& later = merges[std::min(at + 16, merges.size() - 1)];
    for (const Vertex set : {later.a, later.b}) {
      prefetch(&parents[set]);
      prefetch(&sets[set]);
    }
    Vertex a = find(merges[at].a), b = find(merges[at].b);
    const MergedSet both{merged(at, sets[a], sets[b]), sets[a].size + sets[b].size,
                         std::min(sets[a].first, sets[b].first)};
    if (sets[a].size < sets[b].size) std::swap(a, b);
    parents[b] = a;
    sets[a] = both;
    sets[b].size = 0;
  }
  return parents;
}

/// Makes the merges, which only one rank has. Returns pack(set, the set that it is now part of) for
/// those that were absorbed, ascending.
Array<u64> take_turn(Comm& comm, const Partition& owners, Array<MergedSet>& sets,
                     std::span<Merge> merges, Merged merged) {
  const Team& team = comm.team();
  Array<u64> ids;
  if (!merges.empty()) {
    const Renumbering index_of(team, owners.total(),
                               team.tabulate<Vertex>(2 * merges.size(), [&](size_t at) {
                                 return at % 2 == 0 ? merges[at / 2].a : merges[at / 2].b;
                               }));
    ids = index_of.values_numbered(team, 0, index_of.count());
    team.for_each(merges.size(), [&](size_t at) {
      merges[at] = {index_of(merges[at].a), index_of(merges[at].b), merges[at].level};
    });
  }
  auto held = Array<MergedSet>::uninitialized(ids.size());
  const auto id_at = [&](size_t at) { return static_cast<Vertex>(ids[at]); };
  ask_each<Vertex>(
      comm, ids.size(),
      [&](size_t at, Outbox& out) { out.ask(owners.owner(id_at(at)), id_at(at), at); },
      [&](Vertex id) { return sets[id - owners.first()]; },
      [&](size_t at, const MergedSet& set) { held[at] = set; });

  const Array<Vertex> parents = merge_here(team, held, merges, merged);

  struct Update {
    MergedSet set;
    Vertex id;
  };
  exchange_each<Update>(
      comm, ids.size(),
      [&](size_t at, Outbox& out) {
        out.send(owners.owner(id_at(at)), Update{held[at], id_at(at)});
      },
      [&](const Update& update) { sets[update.id - owners.first()] = update.set; });
  return team.collect<u64>(
      ids.size(), [&](size_t at) { return parents[at] != at; },
      [&](size_t at) {
        size_t root = at;
        while (parents[root] != root) root = parents[root];
        return pack(id_at(at), id_at(root));
      });
}

void follow_moves(const Team& team, std::span<const u64> moves, std::span<Merge> merges) {
  team.for_each(merges.size(), [&](size_t at) {
    for (Vertex* id : {&merges[at].a, &merges[at].b}) {
      if (*id < high_half(moves.front()) || *id > high_half(moves.back())) continue;
      const u64 move = moves[lower_bound_index(moves, pack(*id, 0))];
      if (high_half(move) == *id) *id = low_half(move);
    }
  });
}

}  // namespace

Array<Merge> sort_merges(Comm& comm, size_t count, FunctionRef<Merge(size_t)> merge_at) {
  const Array<Keyed> sorted =
      sample_sort(comm, comm.team().collect<Keyed>(
                            count, [&](size_t at) { return merge_at(at).level > 0; },
                            [&](size_t at) {
                              const Merge merge = merge_at(at);
                              return Keyed{merge.a, pack(~merge.level, merge.b)};
                            }));
  return comm.team().tabulate<Merge>(sorted.size(), [&](size_t at) {
    return Merge{low_half(sorted[at].value), low_half(sorted[at].key), ~high_half(sorted[at].key)};
  });
}

void merge_in_order(Comm& comm, const Partition& owners, Array<MergedSet>& sets,
                    Array<Merge>& merges, Merged merged) {
  const size_t piece = std::clamp<size_t>(comm.buffer_bytes() / 4, 64 * kKiB, kGiB) / sizeof(u64);
  for (int turn = 0; turn < comm.size(); ++turn) {
    const std::span<Merge> none;
    const Array<u64> moves =
        take_turn(comm, owners, sets, turn == comm.rank() ? merges : none, merged);
    const u64 count = turn + 1 < comm.size() ? comm.sum(moves.size()) : 0;
    for (size_t from = 0; from < count; from += piece) {
      const Array<u64> told = comm.concatenate(
          moves.slice(std::min(from, moves.size()), std::min(from + piece, moves.size())));
      if (comm.rank() > turn) follow_moves(comm.team(), told, merges);
    }
  }
}

}  // namespace shardscan
