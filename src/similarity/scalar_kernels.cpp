#include "similarity/scalar_kernels.hpp"

#include <algorithm>
#include <bit>
#include <functional>

#include "base/sort.hpp"

namespace shardscan {
namespace {

bool settled(u32 count, size_t left, CountGoal goal) {
  return count >= goal.enough || count + left < goal.least;
}

u32 merge(List a, List b, CountGoal goal) {
  u32 count = 0;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    if (settled(count, std::min(a.size() - i, b.size() - j), goal)) break;
    const Vertex x = a[i], y = b[j];
    count += x == y ? 1 : 0;
    i += x <= y ? 1 : 0;
    j += y <= x ? 1 : 0;
  }
  return count;
}

bool misses_more(std::span<const u64> narrow, std::span<const u64> wide, u32 spare) {
  u64 missing = 0;
  for (size_t word = 0; word < narrow.size() && missing <= spare; ++word) {
    u64 folded = 0;
    for (size_t at = word; at < wide.size(); at += narrow.size()) folded |= wide[at];
    missing += std::popcount(narrow[word] & ~folded);
  }
  return missing > spare;
}

u32 probe(const u32* marks, u32 mask, List list, CountGoal goal) {
  u32 count = 0;
  for (size_t at = 0; at < list.size() && !settled(count, list.size() - at, goal); ++at) {
    count += marks[(list[at] & mask) / 32] >> list[at] % 32 & 1;
  }
  return count;
}

template <class Combine>
u64 count_combined(const u64* a, const u64* b, size_t words) {
  u64 count = 0;
  for (size_t word = 0; word < words; ++word) count += std::popcount(Combine()(a[word], b[word]));
  return count;
}

template <class Real>
void add_windows(const Real* table, std::span<const u32> starts, const Real* factors, Real* sums) {
  for (size_t term = 0; term < starts.size(); ++term) {
    for (size_t at = 0; at < kWindowBytes / sizeof(Real); ++at)
      sums[at] += factors[term] * table[starts[term] + at];
  }
}

}  // namespace

Kernels scalar_kernels() {
  return {"scalar",
          merge,
          misses_more,
          probe,
          count_combined<std::bit_and<>>,
          count_combined<std::bit_xor<>>,
          add_windows<float>,
          add_windows<double>};
}

u32 gallop(List few, List many, CountGoal goal) {
  u32 count = 0;
  for (size_t at = 0; at < few.size() && !settled(count, few.size() - at, goal); ++at) {
    size_t reach = 16;
    while (reach < many.size() && many[reach - 1] < few[at]) reach *= 2;
    many = many.subspan(lower_bound_index(many.first(std::min(reach, many.size())), few[at]));
    if (many.empty()) break;
    count += many.front() == few[at] ? 1 : 0;
  }
  return count;
}

}  // namespace shardscan
