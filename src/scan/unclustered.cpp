#include "scan/unclustered.hpp"

#include "comm/global_bits.hpp"
#include "graph/neighbour_batches.hpp"
#include "scan/clusters/contacts.hpp"

namespace shardscan {
namespace {

/// Sorts the votes. kNoVertex is no vote.
Vertex most_common(std::span<Vertex> votes) {
  sort_ascending(votes);
  Vertex best = kNoVertex;
  for (size_t at = 0, run = 0, longest = 0; at < votes.size() && votes[at] != kNoVertex; ++at) {
    run = at > 0 && votes[at] == votes[at - 1] ? run + 1 : 1;
    if (run > longest) std::tie(best, longest) = std::pair(votes[at], run);
  }
  return best;
}

}  // namespace

Array<Membership> touched_clusters(Comm& comm, const Shard& shard, const Assignment& assignment,
                                   bool with_outliers) {
  const Adjacency& lists = shard.lists;
  const Array<Role>& roles = assignment.roles;
  const Array<Vertex>& ids = assignment.clusters;
  const GlobalBits is_wanted(comm, shard.partition, [&](Vertex vertex) {
    return roles[vertex] == Role::hub || (with_outliers && roles[vertex] == Role::outlier);
  });
  const auto emit = [&](size_t slice, const auto& send) {
    lists.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
      if (ids[vertex] == kNoVertex) return;
      const auto further = roles[vertex] == Role::border ? assignment.further_of(Local(vertex))
                                                         : std::span<const Membership>();
      for (const Vertex target : lists.targets.slice(begin, end)) {
        if (!is_wanted[target]) continue;
        send({Position(ids[vertex]), Position(target)});
        for (const Membership other : further) send({Position(other.cluster), Position(target)});
      }
    });
  };
  const Array<Contact> contacts = collect_contacts(comm, shard.partition, lists.slices(), emit);
  return comm.team().tabulate<Membership>(contacts.size(), [&](size_t at) {
    return Membership{contacts[at].cluster, shard.partition.local_of(contacts[at].vertex)};
  });
}

Array<Vertex> assign_by_vote(Comm& comm, const Shard& shard, std::span<const Vertex> clusters) {
  constexpr int kRounds = 10;
  const Team& team = comm.team();
  const auto copy_of = [&](std::span<const Vertex> values) {
    return team.tabulate<Vertex>(values.size(), [&](size_t at) { return values[at]; });
  };
  Array<Vertex> assigned = copy_of(clusters);
  u64 left = ~u64{0};
  for (int round = 0; round < kRounds; ++round) {
    const Array<Vertex> voters =
        team.select(assigned.size(), [&](size_t at) { return assigned[at] == kNoVertex; });
    const u64 before = std::exchange(left, comm.sum(voters.size()));
    if (left == 0 || left == before) break;
    for_neighbour_batches(comm, shard, copy_of(assigned), voters, [&](NeighbourBatch& batch) {
      Adjacency& votes = batch.values;
      votes.for_vertices(team, [&](Vertex at, int) {
        assigned[batch.vertices[at]] =
            most_common(votes.targets.slice(votes.offsets[at], votes.offsets[at + 1]));
      });
    });
  }
  return assigned;
}

}  // namespace shardscan
