#include "graph/neighbours.hpp"

#include <bit>

namespace shardscan {

double heaviest_weight_of(Comm& comm, const Adjacency& lists) {
  u64 heaviest = 0;  // Doubles that are not negative compare as their bits do.
  for (const double weight : lists.weights)
    heaviest = std::max(heaviest, std::bit_cast<u64>(weight));
  heaviest = comm.max(heaviest);
  return heaviest == 0 ? 1 : std::bit_cast<double>(heaviest);
}

u32 max_degree_of(Comm& comm, const Adjacency& lists) {
  u32 highest = 0;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
    highest = std::max(highest, lists.degree(vertex));
  }
  return static_cast<u32>(comm.max(highest));
}

}  // namespace shardscan
