#pragma once

#include <random>
#include <set>

#include "base/array.hpp"

namespace shardscan {

inline Array<Vertex> random_list(std::mt19937_64& random, size_t size, u64 universe,
                                 u64 stride = 1) {
  std::set<Vertex> members;
  while (members.size() < size) members.insert(static_cast<Vertex>(random() % universe * stride));
  Array<Vertex> list;
  for (const Vertex member : members) list.push_back(member);
  return list;
}

}  // namespace shardscan
