// Highway compiles the first part of this file once for each instruction set.
#include "similarity/kernels.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "base/prefetch.hpp"
#include "base/text.hpp"
#include "similarity/scalar_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "similarity/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shardscan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Compares a vector of `a` with eight members of `b` at a time, then moves past whichever block
/// ends lower. No branch depends on a single comparison, and a short list is done in one step.
u32 merge(List a, List b, CountGoal goal) {
  constexpr size_t kBlock = 8;
  const hn::CappedTag<u32, 16> tag;
  const size_t lanes = hn::Lanes(tag);
  u32 count = 0;
  size_t left_a = a.size(), left_b = b.size();
  const Vertex *next_a = a.data(), *next_b = b.data();
  for (size_t left = std::min(left_a, left_b);
       left > 0 && count < goal.enough && count + left >= goal.least;
       left = std::min(left_a, left_b)) {
    const size_t block_a = std::min(lanes, left_a), block_b = std::min(kBlock, left_b);
    const auto members = hn::LoadU(tag, next_a);
    auto found = hn::Eq(members, hn::Set(tag, next_b[0]));
    if (HWY_LIKELY(block_b == kBlock)) {
      HWY_UNROLL(8)
      for (size_t at = 1; at < kBlock; ++at) {
        found = hn::Or(found, hn::Eq(members, hn::Set(tag, next_b[at])));
      }
    } else {
      HWY_UNROLL(8)
      for (size_t at = 1; at < kBlock - 1; ++at) {
        found = hn::Or(found, hn::Eq(members, hn::Set(tag, next_b[std::min(at, block_b - 1)])));
      }
    }
    count += static_cast<u32>(hn::CountTrue(tag, hn::And(found, hn::FirstN(tag, block_a))));
    const Vertex last_a = next_a[block_a - 1], last_b = next_b[block_b - 1];
    const size_t step_a = block_a & -size_t{last_a <= last_b};
    const size_t step_b = block_b & -size_t{last_b <= last_a};
    next_a += step_a;
    left_a -= step_a;
    next_b += step_b;
    left_b -= step_b;
  }
  return count;
}

/// Counts the bits of bits_at(word) for the words [from, to), a multiple of the vector's.
template <class Tag, class BitsAt>
HWY_INLINE u64 count_bits(Tag tag, size_t from, size_t to, const BitsAt& bits_at) {
  auto sums = hn::Zero(tag);
  for (size_t word = from; word < to; word += hn::Lanes(tag)) {
#if HWY_TARGET == HWY_AVX3_DL || HWY_TARGET == HWY_SCALAR
    sums = hn::Add(sums, hn::PopulationCount(bits_at(word)));
#else
    // Without an instruction for wide lanes, counting bytes and summing them is much shorter.
    const hn::Repartition<u8, Tag> bytes;
    sums = hn::Add(sums, hn::SumsOf8(hn::PopulationCount(hn::BitCast(bytes, bits_at(word)))));
#endif
  }
  return hn::GetLane(hn::SumOfLanes(tag, sums));
}

/// Too few words to repay summing across a vector.
template <size_t kWords>
HWY_INLINE u64 count_missing(const u64* narrow, std::span<const u64> wide) {
  std::array<u64, kWords> folded{};
  for (size_t word = 0; word < kWords; ++word) folded[word] = wide[word];
  for (size_t at = kWords; at < wide.size(); at += kWords) {
    for (size_t word = 0; word < kWords; ++word) folded[word] |= wide[at + word];
  }
  u64 missing = 0;
  for (size_t word = 0; word < kWords; ++word)
    missing += hwy::PopCount(narrow[word] & ~folded[word]);
  return missing;
}

bool misses_more(std::span<const u64> narrow, std::span<const u64> wide, u32 spare) {
  if (narrow.size() == kSignatureStep)
    return count_missing<kSignatureStep>(narrow.data(), wide) > spare;
  if (narrow.size() == 2 * kSignatureStep)
    return count_missing<2 * kSignatureStep>(narrow.data(), wide) > spare;
  const hn::CappedTag<u64, 4 * kSignatureStep> tag;
  const auto missing_at = [&](size_t word) HWY_ATTR {
    return hn::AndNot(hn::LoadU(tag, &wide[word]), hn::LoadU(tag, &narrow[word]));
  };
  const auto missing_after_folding = [&](size_t word) HWY_ATTR {
    auto folded = hn::LoadU(tag, &wide[word]);
    for (size_t at = word + narrow.size(); at < wide.size(); at += narrow.size())
      folded = hn::Or(folded, hn::LoadU(tag, &wide[at]));
    return hn::AndNot(folded, hn::LoadU(tag, &narrow[word]));
  };
  const size_t words_per_check = std::max<size_t>(16, narrow.size() / 8);
  u64 missing = 0;
  for (size_t word = 0; word < narrow.size() && missing <= spare; word += words_per_check) {
    missing += wide.size() == narrow.size()
                   ? count_bits(tag, word, word + words_per_check, missing_at)
                   : count_bits(tag, word, word + words_per_check, missing_after_folding);
  }
  return missing > spare;
}

/// Scalar loads on every target: they are no slower than gathers, and much faster on some CPUs.
u32 probe(const u32* marks, u32 mask, List list, CountGoal goal) {
  constexpr size_t kRun = 16;
  const auto marked = [&](Vertex member) { return marks[(member & mask) / 32] >> member % 32 & 1; };
  u32 count = 0;
  size_t at = 0;
  for (; at + kRun <= list.size(); at += kRun) {
    prefetch(list.data() + at + 4 * kRun);
    HWY_UNROLL(16)
    for (size_t step = 0; step < kRun; ++step) count += marked(list[at + step]);
    if (count >= goal.enough || count + (list.size() - at - kRun) < goal.least) return count;
  }
  for (; at < list.size(); ++at) count += marked(list[at]);
  return count;
}

template <bool kDiffering>
u64 count_combined(const u64* a, const u64* b, size_t words) {
  const hn::ScalableTag<u64> tag;
  const size_t whole = words - words % hn::Lanes(tag);
  u64 count = count_bits(tag, 0, whole, [&](size_t word) HWY_ATTR {
    const auto x = hn::LoadU(tag, a + word), y = hn::LoadU(tag, b + word);
    return kDiffering ? hn::Xor(x, y) : hn::And(x, y);
  });
  for (size_t word = whole; word < words; ++word) {
    count += hwy::PopCount(kDiffering ? a[word] ^ b[word] : a[word] & b[word]);
  }
  return count;
}

/// Eight vectors of sums stay in registers while the terms stream past.
template <class Real>
void add_windows(const Real* table, std::span<const u32> starts, const Real* factors, Real* sums) {
  constexpr size_t kLength = kWindowBytes / sizeof(Real);
  const hn::CappedTag<Real, kLength / 8> tag;
  const size_t lanes = hn::Lanes(tag);
  for (size_t first = 0; first < kLength; first += 8 * lanes) {
    const auto start = [&](size_t part)
                           HWY_ATTR { return hn::LoadU(tag, sums + first + part * lanes); };
    auto s0 = start(0), s1 = start(1), s2 = start(2), s3 = start(3);
    auto s4 = start(4), s5 = start(5), s6 = start(6), s7 = start(7);
    const auto for_parts = [&](const auto& visit) HWY_ATTR {
      visit(s0, 0), visit(s1, 1), visit(s2, 2), visit(s3, 3);
      visit(s4, 4), visit(s5, 5), visit(s6, 6), visit(s7, 7);
    };
    for (size_t term = 0; term < starts.size(); ++term) {
      const Real* window = table + starts[term] + first;
      const auto factor = hn::Set(tag, factors[term]);
      for_parts([&](auto& sum, size_t part) HWY_ATTR {
        const auto values = hn::LoadU(tag, window + part * lanes);
        sum = std::is_same_v<Real, float> ? hn::Add(sum, hn::Mul(factor, values))
                                          : hn::MulAdd(factor, values, sum);
      });
    }
    for_parts([&](auto& sum, size_t part)
                  HWY_ATTR { hn::StoreU(sum, tag, sums + first + part * lanes); });
  }
}

Kernels target_kernels() {
  return {to_lower(hwy::TargetName(HWY_TARGET)),
          merge,
          misses_more,
          probe,
          count_combined<false>,
          count_combined<true>,
          add_windows<float>,
          add_windows<double>};
}

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(target_kernels);

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> kernels = [] {
    std::vector<Kernels> found;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      if (target == HWY_SCALAR || target == HWY_EMU128) continue;
      hwy::GetChosenTarget().Update(target);
      found.push_back(HWY_DYNAMIC_DISPATCH(target_kernels)());
      if (found.back().name.starts_with("avx3")) found.back().name.replace(3, 1, "512");
    }
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    found.push_back(scalar_kernels());
    return found;
  }();
  return kernels;
}

const Kernels& select_kernels(std::string_view name) {
  std::string choices = "auto";
  for (const Kernels& kernels : available_kernels()) {
    if (name == "auto" || name == kernels.name) return kernels;
    choices += ", " + kernels.name;
  }
  fail_usage("--kernel {} is not available on this CPU; choose from {}", excerpt(name), choices);
}

}  // namespace shardscan
#endif
