// Highway compiles the first part of this file once for each instruction set.
#include "store/hash_sums.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/hash_sums.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shardscan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

static_assert(std::endian::native == std::endian::little, "checksums read little-endian words");

/// The compiler vectorises this where it pays: Highway 1.0 cannot multiply 64-bit lanes.
template <class Word>
u64 sum_hashes(const void* words, u64 first, u64 count) {
  constexpr u64 kStride = 0x9E3779B97F4A7C15;
  u64 sum = 0, salt = first * kStride;
  for (u64 index = 0; index < count; ++index) {
    Word word{};
    std::memcpy(&word, static_cast<const char*>(words) + index * sizeof(Word), sizeof(Word));
    salt += kStride;
    sum += mix(word + salt);
  }
  return sum;
}

u64 sum_words(const void* words, size_t word_bytes, u64 first, u64 count) {
  switch (word_bytes) {
    case 8: return sum_hashes<u64>(words, first, count);
    case 4: return sum_hashes<u32>(words, first, count);
    default: return sum_hashes<u8>(words, first, count);
  }
}

/// An arc from u to v adds h(u) k(v) - k(u) h(v), for two hashes h and k.
ArcBalance sum_arcs(std::span<const u64> offsets, const u32* targets, u32 first) {
  const hn::CappedTag<u32, 16> tag;
  const size_t lanes = hn::Lanes(tag);
  const auto scramble = [&](auto values, u32 factor) HWY_ATTR {
    const auto product = hn::Mul(values, hn::Set(tag, factor));
    return hn::Xor(product, hn::ShiftRight<15>(product));
  };
  const auto h_of = [&](auto vertices) HWY_ATTR {
    return scramble(scramble(hn::Not(vertices), 0x2C1B3C6D), 0x297A2D39);
  };
  const auto k_of = [&](auto h) HWY_ATTR { return hn::RotateRight<13>(h); };
  auto sums = hn::Zero(tag), highest = sums, loops = sums;
  for (size_t list = 0; list + 1 < offsets.size(); ++list) {
    const auto source = hn::Set(tag, static_cast<u32>(first + list));
    const auto own_h = h_of(source), own_k = k_of(own_h);
    for (u64 arc = offsets[list], end = offsets[list + 1]; arc < end; arc += lanes) {
      const auto is_in_range = hn::FirstN(tag, std::min<u64>(lanes, end - arc));
      const auto loaded = hn::LoadU(tag, targets + arc);
      // Past the list's end the source stands in, and an arc to itself adds nothing.
      const auto target = hn::IfThenElse(is_in_range, loaded, source), h = h_of(target);
      sums = hn::Add(sums, hn::Sub(hn::Mul(own_h, k_of(h)), hn::Mul(own_k, h)));
      highest = hn::Max(highest, target);
      loops = hn::Or(loops, hn::VecFromMask(tag, hn::And(is_in_range, hn::Eq(loaded, source))));
    }
  }
  // The sum wraps around, and GCC's sum of AVX-512 lanes is signed.
  std::array<u32, 16> parts{};
  hn::StoreU(sums, tag, parts.data());
  return {std::accumulate(parts.begin(), parts.end(), u32{0}),
          hn::GetLane(hn::MaxOfLanes(tag, highest)), hn::GetLane(hn::MaxOfLanes(tag, loops)) != 0};
}

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(sum_words);
HWY_EXPORT(sum_arcs);

u64 checksum_of_words(const void* words, size_t word_bytes, u64 first, u64 count) {
  return HWY_DYNAMIC_DISPATCH(sum_words)(words, word_bytes, first, count);
}

ArcBalance balance_arcs(std::span<const u64> offsets, const u32* targets, u32 first) {
  return HWY_DYNAMIC_DISPATCH(sum_arcs)(offsets, targets, first);
}

}  // namespace shardscan
#endif
