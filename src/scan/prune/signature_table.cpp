#include "scan/prune/signature_table.hpp"

namespace shardscan {

std::optional<SignatureTable> SignatureTable::sign(Comm& comm, const Adjacency& lists,
                                                   SignatureWidth width) {
  const Team& team = comm.team();
  constexpr size_t kGrain = 256;
  Array<u64> starts(divide_up(lists.vertices(), kGrain));
  // A signature wider than a step starts on a cache line: the odd steps of a run go to its end.
  const auto steps_of = [&](Vertex v) { return width.words(lists.degree(v)) / kSignatureStep; };
  team.for_ranges(lists.vertices(), kGrain, [&](size_t begin, size_t end, int) {
    u64 steps = 0;
    for (size_t vertex = begin; vertex < end; ++vertex) steps += steps_of(vertex);
    starts[begin / kGrain] = steps + steps % 2;
  });
  starts.push_back(team.exclusive_scan(starts));
  const auto too_long = [&](Vertex vertex) { return lists.degree(vertex) > kMostDegree ? 1 : 0; };
  if (comm.any(starts.back() > kMostSteps ||
               (lists.arcs() > kMostDegree && team.sum(lists.vertices(), too_long) > 0)))
    return std::nullopt;

  SignatureTable all;
  all.cards_ = Array<Card>::uninitialized(lists.vertices());
  all.words_ = Array<u64>::uninitialized(starts.back() * kSignatureStep);
  comm.reporter().begin("signing lists", lists.vertices());
  team.for_ranges(lists.vertices(), kGrain, [&](size_t begin, size_t end, int) {
    u64 front = starts[begin / kGrain], back = starts[begin / kGrain + 1];
    std::fill(&all.words_[front * kSignatureStep], &all.words_[back * kSignatureStep], 0);
    for (size_t vertex = begin; vertex < end; ++vertex) {
      const u64 steps = steps_of(vertex);
      const u64 start = steps == 1 ? --back : std::exchange(front, front + steps);
      all.cards_[vertex] = {lists.degree(vertex), static_cast<u64>(std::countr_zero(steps)), start};
      shardscan::sign(lists.neighbours(vertex),
                      {&all.words_[start * kSignatureStep], steps * kSignatureStep});
    }
    comm.reporter().advance(end - begin);
  });
  return all;
}

}  // namespace shardscan
