// Highway compiles the first part of this file once for each instruction set.
#include "base/sorting_network.hpp"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/sorting_network.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shardscan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
void sort_keys(u32* keys, size_t count) { std::sort(keys, keys + count); }
#else
using Tag = hn::CappedTag<u32, 8>;
using Vector = hn::Vec<Tag>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

/// Orders each lane with the one whose index differs in the bits `kFlip`.
template <u32 kFlip>
HWY_INLINE Vector order_lanes(Vector keys) {
  const Tag tag;
  if constexpr (kFlip >= kLanes) {
    return keys;
  } else if constexpr (kFlip == 1) {
    const Vector other = hn::Shuffle2301(keys);
    return hn::OddEven(hn::Max(keys, other), hn::Min(keys, other));
  } else {
    const Vector other = kFlip == 2   ? hn::Shuffle1032(keys)
                         : kFlip == 3 ? hn::Shuffle0123(keys)
                         : kFlip == 4 ? hn::SwapAdjacentBlocks(keys)
                                      : hn::Reverse(tag, keys);
    const Vector high = hn::Max(keys, other), low = hn::Min(keys, other);
    if constexpr (kFlip >= 4) return hn::ConcatUpperLower(tag, high, low);
    const hn::Repartition<u64, Tag> pairs;
    return hn::BitCast(tag, hn::OddEven(hn::BitCast(pairs, high), hn::BitCast(pairs, low)));
  }
}

/// Sorts a bitonic run of vectors.
template <size_t kCount>
HWY_INLINE void finish_merge(Vector* run) {
  if constexpr (kCount == 1) {
    *run = order_lanes<1>(order_lanes<2>(order_lanes<4>(*run)));
  } else {
    for (size_t at = 0; at < kCount / 2; ++at) {
      const Vector a = run[at], b = run[at + kCount / 2];
      run[at] = hn::Min(a, b);
      run[at + kCount / 2] = hn::Max(a, b);
    }
    finish_merge<kCount / 2>(run);
    finish_merge<kCount / 2>(run + kCount / 2);
  }
}

/// The vectors from `used` on hold the highest key throughout.
template <size_t kCount>
void sort_run(Vector* run, size_t used) {
  if constexpr (kCount == 1) {
    *run = order_lanes<1>(order_lanes<3>(order_lanes<1>(*run)));
    if constexpr (kLanes == 8) *run = order_lanes<1>(order_lanes<2>(order_lanes<7>(*run)));
  } else {
    constexpr size_t kHalf = kCount / 2;
    sort_run<kHalf>(run, used);
    if (used <= kHalf) return;
    sort_run<kHalf>(run + kHalf, used - kHalf);
    for (size_t at = 0; at < kHalf; ++at) {
      const Vector a = run[at], b = hn::Reverse(Tag(), run[kCount - 1 - at]);
      run[at] = hn::Min(a, b);
      run[kCount - 1 - at] = hn::Reverse(Tag(), hn::Max(a, b));
    }
    finish_merge<kHalf>(run);
    finish_merge<kHalf>(run + kHalf);
  }
}

template <size_t kCount>
void sort_up_to(u32* keys, size_t count) {
  if constexpr (kCount * kLanes < kMostNetworkKeys) {
    if (count > kCount * kLanes) return sort_up_to<2 * kCount>(keys, count);
  }
  const Tag tag;
  const Vector highest = hn::Set(tag, ~u32{0});
  Vector run[kCount];
  if (count < kLanes) {
    HWY_ALIGN u32 few[kLanes];
    for (size_t at = 0; at < kLanes; ++at) few[at] = keys[std::min(at, count - 1)];
    run[0] = hn::IfThenElse(hn::FirstN(tag, count), hn::Load(tag, few), highest);
    sort_run<1>(run, 1);
    hn::Store(run[0], tag, few);
    for (size_t at = 0; at < kLanes; ++at)
      keys[std::min(at, count - 1)] = few[std::min(at, count - 1)];
    return;
  }
  // The last keys are read and written as a vector that overlaps the one before.
  const size_t whole = count / kLanes, rest = count % kLanes;
  for (size_t at = 0; at < kCount; ++at)
    run[at] = at < whole ? hn::LoadU(tag, keys + at * kLanes) : highest;
  if (rest > 0)
    run[whole] = hn::IfThenElse(hn::FirstN(tag, kLanes - rest), highest,
                                hn::LoadU(tag, keys + count - kLanes));
  sort_run<kCount>(run, divide_up(count, kLanes));
  for (size_t at = 0; at < whole; ++at) hn::StoreU(run[at], tag, keys + at * kLanes);
  hn::StoreU(hn::LoadU(tag, reinterpret_cast<const u32*>(run) + count - kLanes), tag,
             keys + count - kLanes);
}

void sort_keys(u32* keys, size_t count) { sort_up_to<1>(keys, count); }
#endif

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(sort_keys);

void sort_by_network(std::span<u32> keys) {
  if (keys.size() > 1) HWY_DYNAMIC_DISPATCH(sort_keys)(keys.data(), keys.size());
}

}  // namespace shardscan
#endif
