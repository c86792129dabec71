// Highway compiles the first part of this file once for each instruction set.
#include "similarity/kernels.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "base/prefetch.hpp"
#include "base/text.hpp"
#include "similarity/compression.hpp"
#include "similarity/scalar_kernels.hpp"

// The AVX-512 of Ice Lake, Zen 4 and later, which counts the bits of a whole vector at once.
#define HWY_WANT_AVX3_DL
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

/// Whether one instruction counts the bits of wide lanes. Later targets have lower numbers.
constexpr bool kCountsWideLanes = HWY_TARGET <= HWY_AVX3_DL;

/// Counts the bits of bits_at(word) for the words [from, to), a multiple of the vector's.
template <class Tag, class BitsAt>
HWY_INLINE u64 count_bits(Tag tag, size_t from, size_t to, const BitsAt& bits_at) {
  auto sums = hn::Zero(tag);
  for (size_t word = from; word < to; word += hn::Lanes(tag)) {
#if HWY_TARGET <= HWY_AVX3_DL || HWY_TARGET == HWY_SCALAR
    sums = hn::Add(sums, hn::PopulationCount(bits_at(word)));
#else
    // Without an instruction for wide lanes, counting bytes and summing them is much shorter.
    const hn::Repartition<u8, Tag> bytes;
    sums = hn::Add(sums, hn::SumsOf8(hn::PopulationCount(hn::BitCast(bytes, bits_at(word)))));
#endif
  }
  return hn::GetLane(hn::SumOfLanes(tag, sums));
}

/// So few words do not repay summing across a vector.
constexpr size_t kMostScalarWords = (kCountsWideLanes ? 1 : 8) * kSignatureStep;

HWY_INLINE u64 count_missing(std::span<const u64> own, const u64* other) {
  u64 missing = 0;
  for (size_t step = 0; step < own.size(); step += kSignatureStep) {
    HWY_UNROLL(4)
    for (size_t word = step; word < step + kSignatureStep; ++word)
      missing += hwy::PopCount(own[word] & ~other[word]);
  }
  return missing;
}

bool misses_more(std::span<const u64> own, const u64* other, u32 spare) {
  if (own.size() <= kMostScalarWords) return count_missing(own, other) > spare;
  const hn::CappedTag<u64, 2 * kSignatureStep> tag;
  const auto missing_at = [&](size_t word) HWY_ATTR {
    return hn::AndNot(hn::LoadU(tag, &other[word]), hn::LoadU(tag, &own[word]));
  };
  const size_t words_per_check = std::max(std::min<size_t>(own.size(), 32), own.size() / 8);
  u64 missing = 0;
  for (size_t word = 0; word < own.size() && missing <= spare; word += words_per_check) {
    missing += count_bits(tag, word, word + words_per_check, missing_at);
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

u64 differing_bits(const u64* a, const u64* b, size_t words) {
  const hn::ScalableTag<u64> tag;
  const size_t whole = words - words % hn::Lanes(tag);
  u64 count = count_bits(tag, 0, whole, [&](size_t word) HWY_ATTR {
    return hn::Xor(hn::LoadU(tag, a + word), hn::LoadU(tag, b + word));
  });
  for (size_t word = whole; word < words; ++word) count += hwy::PopCount(a[word] ^ b[word]);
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

/// A bit for each of a word's arcs, from test(first arc of a vector).
template <class Tag, class Test>
HWY_INLINE u64 bits_where(Tag tag, const Test& test) {
  u64 word = 0;
  HWY_UNROLL(16)
  for (size_t at = 0; at < kWordArcs; at += hn::Lanes(tag)) {
    u64 bits = 0;
    hn::StoreMaskBits(tag, test(at), reinterpret_cast<u8*>(&bits));
    word |= bits << at;
  }
  return word;
}

DegreeOutput compare_degrees(const DegreeInput& in) {
  const hn::CappedTag<u8, kWordArcs> bytes;
  const hn::CappedTag<u32, kWordArcs> words;
  const auto near = [&](size_t at) HWY_ATTR { return hn::LoadU(bytes, in.source_classes + at); };
  const auto far = [&](size_t at) HWY_ATTR { return hn::LoadU(bytes, in.target_classes + at); };
  const auto source = [&](size_t at) HWY_ATTR { return hn::LoadU(words, in.sources + at); };
  const auto target = [&](size_t at) HWY_ATTR { return hn::LoadU(words, in.targets + at); };
  const auto at_most = [](auto a, auto b) HWY_ATTR { return hn::Eq(hn::Min(a, b), a); };
  DegreeOutput out{};
  const auto within = [&](u8 steps) HWY_ATTR {
    return bits_where(bytes, [&](size_t at) HWY_ATTR {
      return at_most(
          hn::Or(hn::SaturatedSub(near(at), far(at)), hn::SaturatedSub(far(at), near(at))),
          hn::Set(bytes, steps));
    });
  };
  out.passes = within(in.reach);
  out.begins_list = ~bits_where(words, [&](size_t at) HWY_ATTR {
    return hn::Eq(source(at), hn::LoadU(words, in.sources + at - 1));
  });
  u64 wins_tie =
      bits_where(words, [&](size_t at) HWY_ATTR { return at_most(source(at), target(at)); });
  u64 ties = bits_where(bytes, [&](size_t at) HWY_ATTR { return hn::Eq(near(at), far(at)); });
  const auto further_than = [&](Vertex distance) HWY_ATTR {
    return ~bits_where(words, [&](size_t at) HWY_ATTR {
      return at_most(hn::Sub(hn::Max(source(at), target(at)), hn::Min(source(at), target(at))),
                     hn::Set(words, distance));
    });
  };
  out.is_distant = further_than(in.window);
  if (in.may_be_cut) {
    out.is_cut = bits_where(words, [&](size_t at) HWY_ATTR {
      return at_most(hn::Set(words, in.count), hn::Sub(target(at), hn::Set(words, in.first)));
    });
    ties |= out.is_cut & within(kTiedAcrossRanks);
    wins_tie ^= out.is_cut & further_than(in.half);
  }
  out.leads =
      (ties & wins_tie) |
      (~ties & bits_where(bytes, [&](size_t at) HWY_ATTR { return at_most(far(at), near(at)); }));
  return out;
}

Arc* list_arcs(const ArcTable& table, const u64* set, size_t& word, size_t end_word, Vertex base,
               Arc* next, const Arc* enough) {
  return portable::list_arcs(table, set, word, end_word, base, next, enough);
}

void count_by_list(const u64* set, const u64* offsets, size_t lists, u32* counts) {
  portable::count_by_list(set, offsets, lists, counts);
}

#if HWY_TARGET == HWY_SCALAR
Kernels target_kernels() { return scalar_kernels(); }
#else
template <class Tag>
HWY_INLINE void add_matches(Tag tag, const u64* a, const u64* b, size_t from, size_t to,
                            ByteMatches& matches) {
  for (size_t at = from; at < to; at += hn::Lanes(tag)) {
    const auto x = hn::LoadU(tag, reinterpret_cast<const u8*>(a) + at);
    const auto y = hn::LoadU(tag, reinterpret_cast<const u8*>(b) + at);
    matches.equal += hn::CountTrue(tag, hn::Eq(x, y));
    matches.both_zero += hn::CountTrue(tag, hn::Eq(hn::Or(x, y), hn::Zero(tag)));
    matches.either_zero += hn::CountTrue(tag, hn::Eq(hn::Min(x, y), hn::Zero(tag)));
  }
}

ByteMatches match_bytes(const u64* a, const u64* b, size_t words) {
  const hn::ScalableTag<u8> tag;
  const size_t bytes = words * sizeof(u64), whole = bytes - bytes % hn::Lanes(tag);
  ByteMatches matches{};
  add_matches(tag, a, b, 0, whole, matches);
  add_matches(hn::Full64<u8>(), a, b, whole, bytes, matches);
  return matches;
}

void decode_list(const u8* code, size_t members, Vertex* out) {
  const hn::Full128<u8> bytes;
  const hn::Full128<u32> words;
  const size_t groups = divide_up(members, 4);
  const u8* gaps = code + groups;
  auto last = hn::Zero(words);
  for (size_t group = 0; group < groups; ++group) {
    auto sums = hn::BitCast(
        words,
        hn::TableLookupBytesOr0(hn::LoadU(bytes, gaps),
                                hn::LoadU(bytes, kShuffles.spread_gaps[code[group]].data())));
    gaps += kShuffles.gap_bytes[code[group]];
    sums = hn::Add(sums, hn::ShiftLeftLanes<1>(words, sums));
    sums = hn::Add(hn::Add(sums, hn::ShiftLeftLanes<2>(words, sums)), last);
    hn::StoreU(sums, words, out + 4 * group);
    last = hn::Broadcast<3>(sums);
  }
}

u8* encode_bitmap(std::span<const u64> words, u8* out) {
  const hn::Full64<u8> bytes;
  u8* controls = out;
  out += words.size();
  for (const u64& word : words) {
    const auto value = hn::LoadU(bytes, reinterpret_cast<const u8*>(&word));
    std::array<u8, 8> control{};
    hn::StoreMaskBits(bytes, hn::Ne(value, hn::Zero(bytes)), control.data());
    hn::StoreU(
        hn::TableLookupBytes(value, hn::LoadU(bytes, kShuffles.squeeze_bytes[control[0]].data())),
        bytes, out);
    out += hwy::PopCount(control[0]);
    *controls++ = control[0];
  }
  return out;
}

void decode_bitmap(const u8* code, std::span<u64> words) {
  const hn::Full64<u8> bytes;
  const u8* kept = code + words.size();
  for (u64& word : words) {
    const u8 control = *code++;
    hn::StoreU(hn::TableLookupBytesOr0(hn::LoadU(bytes, kept),
                                       hn::LoadU(bytes, kShuffles.spread_bytes[control].data())),
               bytes, reinterpret_cast<u8*>(&word));
    kept += hwy::PopCount(control);
  }
}

Kernels target_kernels() {
  return {to_lower(hwy::TargetName(HWY_TARGET)),
          merge,
          misses_more,
          probe,
          differing_bits,
          match_bytes,
          add_windows<float>,
          add_windows<double>,
          compare_degrees,
          list_arcs,
          count_by_list,
          decode_list,
          encode_bitmap,
          decode_bitmap};
}
#endif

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
