#include "graph/neighbours.hpp"

#include <bit>

namespace shardscan {

double heaviest_weight_of(Comm& comm, const Adjacency& lists) {
  // Doubles that are not negative compare as their bits do.
  const u64 heaviest = comm.max(comm.team().max(
      lists.weights.size(), [&](size_t arc) { return std::bit_cast<u64>(lists.weights[arc]); }));
  return heaviest == 0 ? 1 : std::bit_cast<double>(heaviest);
}

u32 max_degree_of(Comm& comm, const Adjacency& lists) {
  return static_cast<u32>(comm.max(
      comm.team().max(lists.vertices(), [&](Vertex v) { return lists.degree_in_turn(v); })));
}

}  // namespace shardscan
