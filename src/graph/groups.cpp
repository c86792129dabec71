#include "graph/groups.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/global_values.hpp"
#include "comm/memory_check.hpp"
#include "graph/builder.hpp"

namespace shardscan {
namespace {

u64 pairs_among(u64 members) { return members * (members - 1) / 2; }

/// Fails, naming the largest group, unless the pairs fit into memory.
void require_room_for_pairs(Comm& comm, const Names& names, double pairs, u64 largest,
                            bool weighted) {
  const Vertex ordinal = ~low_half(largest);
  const std::string name = fetch_names(comm, names, std::array{ordinal})[0].substr(1);
  try {
    comm.together([&] {
      require_memory(comm, (weighted ? 28.0 : 12.5) * pairs,
                     fmt::format("linking {:.3g} pairs of members", pairs));
    });
  } catch (const AgreedError& error) {
    if (error.kind() == Error::Kind::stopped) throw;
    fail("the largest group, {}, has {}: pass {} to skip such groups. As it is, {}", excerpt(name),
         describe_count(high_half(largest), "member"), option::max_group_size,
         Failure::message_of(error));
  }
}

/// Adds the pairs [begin, end) of a group. Pair p joins member p mod k with the one that comes
/// p / k + 1 places later, round the list, which meets each pair once.
void add_pairs(std::span<const Vertex> members, u64 begin, u64 end, Rows& rows) {
  const u64 count = members.size();
  for (u64 one = begin % count, step = begin / count + 1; begin < end; ++begin) {
    rows.add(members[one], members[one + step < count ? one + step : one + step - count]);
    if (++one == count) std::tie(one, step) = std::pair(0, step + 1);
  }
}

}  // namespace

ShardedGraph link_members(Comm& comm, ShardedGraph memberships, bool weighted, u64 most_members) {
  const Team& team = comm.team();
  const Names& names = memberships.names;
  const Partition& owners = memberships.shard.partition;
  Adjacency& lists = memberships.shard.lists;
  const u64 own_members = names.own.size() - team.sum(names.own.texts.size(), [&](size_t row) {
    return names.own.texts[row][0] == kGroupMark;
  });
  const u64 members = comm.sum(own_members);

  const auto size_of = [&](Vertex at) {
    return owners.first() + at < members ? 0 : lists.degree(at);
  };
  const auto is_skipped = [&](Vertex at) { return most_members > 0 && size_of(at) > most_members; };
  Array<u64> pair_starts = team.tabulate<u64>(lists.vertices() + size_t{1}, [&](Vertex at) {
    return at == lists.vertices() || is_skipped(at) ? 0 : pairs_among(size_of(at));
  });
  const u64 own_pairs = team.exclusive_scan(pair_starts);
  if (const u64 skipped = comm.sum(team.sum(lists.vertices(), is_skipped))) {
    comm.reporter().notice(fmt::format("skipped {} of more than {}",
                                       describe_count(skipped, "group"),
                                       describe_count(most_members, "member")));
  }
  const u64 largest = comm.max(team.max(lists.vertices(), [&](Vertex at) {
    return pack(is_skipped(at) ? 0 : size_of(at), ~(owners.first() + at));
  }));
  const auto require_room = [&](u64 pairs) {
    if (pairs > 0)
      require_room_for_pairs(comm, names, static_cast<double>(pairs), largest, weighted);
  };
  require_room(pairs_among(high_half(largest)));

  // Without the groups, the names may all be numbers, which have another order.
  NameList own;
  own.numeric = false;
  for (size_t row = 0; row < own_members; ++row) own.texts.push_back(names.own[row]);
  SortedNames sorted = sort_names(comm, own);
  GlobalValues<Vertex>(comm, names.partition, comm.sum(lists.arcs()), [&](Vertex row) {
    return row < own_members ? sorted.ordinals[row] : kNoVertex;
  }).look_up(comm, lists.targets, lists.targets.data());

  constexpr u64 kPairsInItem = 64;
  GraphBuilder builder(comm, weighted, MergeWeights::sum);
  comm.reporter().begin("linking members", divide_up(own_pairs, kPairsInItem) + own_members);
  const auto add_item = [&](u64 item, Rows& rows) {
    const u64 end = std::min(own_pairs, (item + 1) * kPairsInItem);
    u64 pair = item * kPairsInItem;
    for (size_t group = lower_bound_index<u64>(pair_starts, pair + 1) - 1; pair < end; ++group) {
      const u64 start = pair_starts[group], stop = std::min(end, pair_starts[group + 1]);
      if (stop > pair) add_pairs(lists.neighbours(group), pair - start, stop - start, rows);
      pair = stop;
    }
  };
  // Groups may overlap greatly, so repeats are merged whenever the rows have doubled.
  const u64 items = divide_up(own_pairs, kPairsInItem);
  for (u64 done = 0, held = 0; comm.any(done < items);) {
    if (comm.any(done > 0)) held = builder.merge_repeats(members);
    const u64 room = std::max<u64>(held / comm.size(), comm.buffer_bytes() / 32) / kPairsInItem + 1;
    const u64 count = std::min(room, items - done);
    require_room(held + comm.sum(count * kPairsInItem));
    builder.add_items(count, kPairsInItem,
                      [&](u64 item, Rows& rows) { add_item(done + item, rows); });
    done += count;
  }
  builder.add_items(own_members, 1,
                    [&](u64 row, Rows& rows) { rows.declare(u64{sorted.ordinals[row]}); });
  lists = {};
  ShardedGraph graph = std::move(builder).finish("groups");
  graph.names = std::move(sorted.names);
  graph.origin.repeated_edges = memberships.origin.repeated_edges;
  return graph;
}

}  // namespace shardscan
