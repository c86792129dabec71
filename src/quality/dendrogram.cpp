#include "quality/dendrogram.hpp"

#include "base/atomic.hpp"
#include "comm/common_keys.hpp"
#include "quality/merges.hpp"

namespace shardscan {
namespace {

/// A leaf's value is its node.
Array<MergedSet> leaves(const Team& team, const Partition& ordinals) {
  return team.tabulate<MergedSet>(ordinals.count(), [&](Vertex index) {
    return MergedSet{ordinals.first() + index, 1, ordinals.first() + index};
  });
}

Array<Merge> merges_by_ordinal(Comm& comm, const Shard& shard, const Skeleton& skeleton) {
  Array<Vertex> parents(shard.ordinals.size());
  look_up_keys(
      comm, shard.partition, parents.size(), [&](size_t v) { return skeleton.links[v].parent; },
      [&](Vertex v) { return shard.ordinals[v]; },
      [&](size_t v, Vertex ordinal) { parents[v] = ordinal; });
  return sort_merges(comm, parents.size(), [&](size_t v) {
    return Merge{parents[v], shard.ordinals[v], skeleton.links[v].level};
  });
}

/// Among links of equal level a skeleton chooses by position. Here a cluster goes by its first
/// vertex, and those that merge at one level each merge with the first among them.
Array<Merge> canonical_merges(Comm& comm, const Partition& ordinals, Array<Merge> merges) {
  const Team& team = comm.team();
  Array<u64> firsts(merges.size());
  {
    Array<MergedSet> sets = leaves(team, ordinals);
    merge_in_order(comm, ordinals, sets, merges,
                   [&](size_t at, const MergedSet& a, const MergedSet& b) {
                     firsts[at] = pack(std::min(a.first, b.first), std::max(a.first, b.first));
                     return 0;
                   });
  }
  // By ordinal: pack(the level at which its cluster merged with an earlier one, that one), or 0.
  Array<u64> absorbed(ordinals.count());
  exchange_each<Merge>(
      comm, merges.size(),
      [&](size_t at, Outbox& out) {
        out.send(ordinals.owner(low_half(firsts[at])),
                 Merge{high_half(firsts[at]), low_half(firsts[at]), merges[at].level});
      },
      [&](const Merge& merge) {
        absorbed[merge.b - ordinals.first()] = pack(merge.level, merge.a);
      });
  merges = {};
  firsts = {};

  Array<Vertex> open = team.select(absorbed.size(), [&](size_t at) { return absorbed[at] != 0; });
  while (comm.any(!open.empty())) {
    look_up_keys(
        comm, ordinals, open.size(), [&](size_t at) { return low_half(absorbed[open[at]]); },
        [&](Vertex index) { return load(absorbed[index]); },
        [&](size_t at, u64 above) {
          if (high_half(above) == high_half(absorbed[open[at]])) {
            store(absorbed[open[at]], above);
          } else {
            open[at] = kNoVertex;
          }
        });
    team.erase(open, kNoVertex);
  }
  return sort_merges(comm, absorbed.size(), [&](size_t at) {
    return Merge{low_half(absorbed[at]), static_cast<Vertex>(ordinals.first() + at),
                 high_half(absorbed[at])};
  });
}

/// The rows that join each set that is left to that of the first vertex, from the row `first_row`
/// on.
Array<Linkage> join_what_is_left(Comm& comm, const Partition& ordinals,
                                 const Array<MergedSet>& sets, u64 first_row) {
  const Team& team = comm.team();
  const auto holds_first = [&](size_t at) { return sets[at].size > 0 && sets[at].first == 0; };
  const auto [first_node, first_size] = comm.sum_pair(
      team.sum(sets.size(), [&](size_t at) { return holds_first(at) ? sets[at].value : 0; }),
      team.sum(sets.size(), [&](size_t at) { return holds_first(at) ? sets[at].size : 0; }));
  const Array<Vertex> left =
      team.select(sets.size(), [&](size_t at) { return sets[at].size > 0 && !holds_first(at); });
  Array<u64> sizes =
      team.tabulate<u64>(left.size(), [&](size_t at) { return sets[left[at]].size; });
  const u64 size_before = first_size + comm.sum_before(team.exclusive_scan(sizes));
  const u64 before = comm.sum_before(left.size());
  return team.tabulate<Linkage>(left.size(), [&, first_node = first_node](size_t at) {
    const MergedSet& set = sets[left[at]];
    return Linkage{before + at == 0 ? first_node : ordinals.total() + first_row + before + at - 1,
                   set.value, 0, static_cast<u32>(size_before + sizes[at] + set.size)};
  });
}

}  // namespace

Array<Linkage> build_dendrogram(Comm& comm, const Shard& shard, const Skeleton& skeleton) {
  const u64 vertices = shard.partition.total();
  const Partition ordinals = Partition::even(comm, vertices);
  const Partition shares = Partition::even(comm, std::max<u64>(vertices, 1) - 1);
  Array<Linkage> share(shares.count());
  u64 rows_so_far = 0;
  const auto add_rows = [&](const Array<Linkage>& rows) {
    struct Row {
      Linkage linkage;
      Vertex index;
    };
    const u64 first = rows_so_far + comm.sum_before(rows.size());
    exchange_each<Row>(
        comm, rows.size(),
        [&](size_t at, Outbox& out) {
          out.send(shares.owner(first + at), Row{rows[at], static_cast<Vertex>(first + at)});
        },
        [&](const Row& row) { share[row.index - shares.first()] = row.linkage; });
    rows_so_far += comm.sum(rows.size());
  };

  Array<Merge> merges = canonical_merges(comm, ordinals, merges_by_ordinal(comm, shard, skeleton));
  Array<MergedSet> sets = leaves(comm.team(), ordinals);
  Array<Linkage> rows(merges.size());
  const u64 first_node = vertices + comm.sum_before(merges.size());
  merge_in_order(comm, ordinals, sets, merges,
                 [&](size_t at, const MergedSet& a, const MergedSet& b) {
                   rows[at] = {a.value, b.value, merges[at].level, a.size + b.size};
                   return first_node + at;
                 });
  merges = {};
  add_rows(std::exchange(rows, {}));
  add_rows(join_what_is_left(comm, ordinals, sets, rows_so_far));
  return share;
}

}  // namespace shardscan
