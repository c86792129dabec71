#include "similarity/pair_instruction.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace shardscan {

#ifdef __x86_64__
namespace {

// Highway has no operation for it.
#define SHARDSCAN_PAIRS \
  gnu::target("avx512f,avx512vl,avx512bw,avx512dq,avx512vp2intersect,bmi,bmi2,popcnt")

struct CountInPairs {
  [[SHARDSCAN_PAIRS]] u32 operator()(List rows, List columns) const {
    const auto first = [](size_t count) { return (1U << std::min<size_t>(count, 16)) - 1; };
    // Lanes past the end of a list hold a number that is no vertex.
    const auto load = [&](List list, size_t from, Vertex filler)
        __attribute__((target("avx512f,bmi2"))) {
      return _mm512_mask_loadu_epi32(_mm512_set1_epi32(static_cast<int>(filler)),
                                     first(list.size() - from), &list[from]);
    };
    const size_t whole = (rows.size() - 1) / 16 * 16;
    const __m512i rest = load(rows, whole, kNoVertex);
    u32 count = 0;
    size_t column = 0;
    do {
      const __m512i members = load(columns, column, kNoVertex - 1);
      __mmask16 found, unused;
      _mm512_2intersect_epi32(members, rest, &found, &unused);
      count += std::popcount(u32{found});
      for (size_t row = 0; row < whole; row += 16) {
        _mm512_2intersect_epi32(members, _mm512_loadu_si512(&rows[row]), &found, &unused);
        count += std::popcount(u32{found});
      }
    } while ((column += 16) < columns.size());
    return count;
  }
};

[[SHARDSCAN_PAIRS]] size_t compare_in_pairs(Comparisons& batch, size_t count) {
  constexpr u32 kMostTiles = 16;
  return portable::compare_in_tiles<16>(batch, count, kMostTiles, CountInPairs());
}

}  // namespace

std::optional<Kernels> with_pair_instruction(Kernels kernels) {
  if (!__builtin_cpu_is("amd") || !__builtin_cpu_supports("avx512vp2intersect"))
    return std::nullopt;
  kernels.name = "avx512_vp2";
  kernels.compare_in_tiles = compare_in_pairs;
  return kernels;
}
#else
std::optional<Kernels> with_pair_instruction(Kernels) { return std::nullopt; }
#endif

}  // namespace shardscan
