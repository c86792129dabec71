// Highway compiles the first part of this file once for each instruction set, since the baseline of
// x86 has no population count.
#include "base/bit_ranks.hpp"

#include "base/loops.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/bit_ranks.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shardscan::HWY_NAMESPACE {

HWY_INLINE Vertex rank_of(RankedBits bits, Vertex value) {
  return bits.before[value / 64] + hwy::PopCount(bits.words[value / 64] & ~(~u64{0} << value % 64));
}

void number_all(RankedBits bits, Vertex first, Vertex count, std::span<const Vertex> values,
                Vertex* numbers) {
  constexpr size_t kWords = 32;
  for (size_t from = 0; from < values.size(); from += 64 * kWords) {
    const size_t size = std::min(64 * kWords, values.size() - from);
    const Vertex* const in = &values[from];
    Vertex* const out = numbers + from;
#pragma omp simd
    for (size_t at = 0; at < size; ++at) out[at] = in[at] - first;
    // Listing the others first leaves a loop of look-ups whose branch does not fail.
    std::array<std::uint16_t, 64 * kWords> others;
    size_t listed = 0;
    for_each_if(
        size, [=](size_t at) { return out[at] >= count; },
        [&](size_t at) { others[listed++] = at; });
    for (const size_t at : std::span(others).first(listed))
      out[at] = count + rank_of(bits, out[at] + first);
  }
}

void replace_all(RankedBits bits, Vertex offset, std::span<Vertex> values) {
  for (Vertex& value : values) value = offset + rank_of(bits, value);
}

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(number_all);
HWY_EXPORT(replace_all);

void number_by_rank(RankedBits bits, Vertex first, Vertex count, std::span<const Vertex> values,
                    Vertex* numbers) {
  HWY_DYNAMIC_DISPATCH(number_all)(bits, first, count, values, numbers);
}

void replace_by_rank(RankedBits bits, Vertex offset, std::span<Vertex> values) {
  HWY_DYNAMIC_DISPATCH(replace_all)(bits, offset, values);
}

}  // namespace shardscan
#endif
