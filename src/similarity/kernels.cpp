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

/// Compares kTileRows members of the longer list with each of the shorter one at a time. A lane's
/// least difference is zero if it has found its member. The last tile repeats the shorter list's
/// last member, which finds nothing new.
HWY_INLINE u32 count_in_tiles(List rows, List columns) {
  const hn::CappedTag<u32, kTileRows> tag;
  const size_t lanes = hn::Lanes(tag), step = std::min<size_t>(2 * lanes, kTileRows);
  const size_t last = columns.size() - 1, whole = last / kTileColumns * kTileColumns;
  const std::array<Vertex, kTileColumns> rest{columns[whole], columns[std::min(whole + 1, last)],
                                              columns[std::min(whole + 2, last)], columns[last]};
  u32 count = 0;
  for (size_t row = 0; row < rows.size(); row += step) {
    const auto low = hn::LoadU(tag, rows.data() + row);
    const auto high = hn::LoadU(tag, rows.data() + row + step - lanes);
    const auto least = [&](auto members, const Vertex* four) HWY_ATTR {
      const auto from = [&](size_t at)
                            HWY_ATTR { return hn::Xor(members, hn::Set(tag, four[at])); };
      return hn::Min(hn::Min(from(0), from(1)), hn::Min(from(2), from(3)));
    };
    auto in_low = least(low, rest.data()), in_high = least(high, rest.data());
    for (size_t column = 0; column < whole; column += kTileColumns) {
      in_low = hn::Min(in_low, least(low, &columns[column]));
      in_high = hn::Min(in_high, least(high, &columns[column]));
    }
    const auto found = [&](auto differences) HWY_ATTR {
      std::array<u8, 8> bits{};
      hn::StoreMaskBits(tag, hn::Eq(differences, hn::Zero(tag)), bits.data());
      return bits[0] | u64{bits[1]} << 8;
    };
    const u64 is_real = (u64{1} << std::min(rows.size() - row, step)) - 1;
    count +=
        hwy::PopCount((found(in_low) | (step > lanes ? found(in_high) << lanes : 0)) & is_real);
  }
  return count;
}

size_t compare_in_tiles(Comparisons& batch, size_t count) {
  portable::choose_shapes(batch, count,
                          static_cast<u32>(hn::Lanes(hn::CappedTag<u32, kTileRows>())));
  for (size_t at = 0; at < count; ++at) batch.suffices[at] = batch.wanted[at] == 0;
  const ShapeGroups groups({batch.shapes.data(), count});
  size_t compared = 0;
  for (BatchShape shape = kKnownShape + 1; shape < kLongShape; ++shape) {
    groups.for_each(shape, [&](size_t at) HWY_ATTR {
      const size_t longer = batch.sizes[0][at] < batch.sizes[1][at] ? 1 : 0;
      batch.suffices[at] =
          batch.wanted[at] <=
          count_in_tiles({batch.lists[longer][at], batch.sizes[longer][at]},
                         {batch.lists[1 - longer][at], batch.sizes[1 - longer][at]});
      ++compared;
    });
  }
  return compared;
}

bool size_up(Comparisons& batch, size_t count, Estimator estimator) {
  return estimator.geometric ? portable::size_up<true>(batch, count, estimator)
                             : portable::size_up<false>(batch, count, estimator);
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

template <size_t kWords>
HWY_INLINE void test_narrow(SignatureTests& batch, const ShapeGroups& groups) {
  groups.for_each(std::countr_zero(kWords), [&](size_t at) HWY_ATTR {
    batch.passes[at] = portable::count_missing(batch, at, kWords) <= batch.spare[at];
  });
}

void test_signatures(SignatureTests& batch, size_t count, Estimator estimator,
                     u32 bits_per_member) {
  if (estimator.geometric) {
    portable::plan_tests<true>(batch, count, estimator, bits_per_member);
  } else {
    portable::plan_tests<false>(batch, count, estimator, bits_per_member);
  }
  std::fill_n(batch.passes.begin(), count, true);
  const ShapeGroups groups({batch.shapes.data(), count});
  // So few words do not repay summing across a vector.
  test_narrow<1>(batch, groups);
  test_narrow<2>(batch, groups);
  test_narrow<4>(batch, groups);
  if (!kCountsWideLanes) test_narrow<8>(batch, groups);
  const hn::CappedTag<u64, 8> tag;
  for (BatchShape shape = kCountsWideLanes ? 3 : 4; u64{1} << shape < kMostSigned; ++shape) {
    const size_t words = size_t{1} << shape;
    groups.for_each(shape, [&](size_t at) HWY_ATTR {
      const u64 *own = batch.folds[at] + words, *other = batch.targets[at];
      batch.passes[at] =
          batch.spare[at] >= count_bits(tag, 0, words, [&](size_t word) HWY_ATTR {
            return hn::AndNot(hn::LoadU(tag, own + word), hn::LoadU(tag, other + word));
          });
    });
  }
}

void sign(List list, std::span<u64> signature) { portable::sign(list, signature); }

template <class Marked>
HWY_INLINE u32 count_marked(List list, CountGoal goal, const Marked& marked) {
  constexpr size_t kRun = 16;
  u32 count = 0;
  size_t at = 0;
  for (; at + kRun <= list.size(); at += kRun) {
    prefetch(list.data() + at + 4 * kRun);
    HWY_UNROLL(16)
    for (size_t step = 0; step < kRun; ++step) count += marked(list[at + step]);
    if (count >= goal.enough || count + (list.size() - at - kRun) < goal.least) return count;
  }
  for (; at < list.size(); at += 8) {
    u32 bits = 0;
    HWY_UNROLL(8)
    for (size_t step = 0; step < 8; ++step)
      bits |= marked(list[std::min(at + step, list.size() - 1)]) << step;
    count += hwy::PopCount(bits & ((1U << (list.size() - at)) - 1));
  }
  return count;
}

u32 probe(const u32* marks, u32 mask, List list, CountGoal goal) {
  const auto bit_at = [marks](u32 place) { return marks[place / 32] >> place % 32 & 1; };
  // Masking is a sixth of the loop, and exact marks need none.
  if (mask == ~u32{0}) return count_marked(list, goal, bit_at);
  return count_marked(list, goal, [&](Vertex member) { return bit_at(member & mask); });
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
HWY_INLINE u64 lanes_where(Tag tag, const Test& test) {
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
  out.passes = lanes_where(bytes, [&](size_t at) HWY_ATTR {
    return at_most(hn::Or(hn::SaturatedSub(near(at), far(at)), hn::SaturatedSub(far(at), near(at))),
                   hn::Set(bytes, in.reach));
  });
  out.is_short = lanes_where(bytes, [&](size_t at) HWY_ATTR {
    return at_most(hn::Min(near(at), far(at)), hn::Set(bytes, in.short_class));
  });
  out.begins_list = ~lanes_where(words, [&](size_t at) HWY_ATTR {
    return hn::Eq(source(at), hn::LoadU(words, in.sources + at - 1));
  });
  u64 wins_tie =
      lanes_where(words, [&](size_t at) HWY_ATTR { return at_most(source(at), target(at)); });
  if (in.may_be_cut) {
    out.is_cut = lanes_where(words, [&](size_t at) HWY_ATTR {
      return at_most(hn::Set(words, in.count), hn::Sub(target(at), hn::Set(words, in.first)));
    });
    wins_tie ^=
        out.is_cut & ~lanes_where(words, [&](size_t at) HWY_ATTR {
          return at_most(hn::Sub(hn::Max(source(at), target(at)), hn::Min(source(at), target(at))),
                         hn::Set(words, in.half));
        });
  }
  const u64 ties =
      lanes_where(bytes, [&](size_t at) HWY_ATTR { return hn::Eq(near(at), far(at)); });
  const u64 is_higher =
      lanes_where(bytes, [&](size_t at) HWY_ATTR { return at_most(far(at), near(at)); });
  out.leads = (ties & wins_tie) | (~ties & (is_higher ^ (out.is_cut & out.is_short)));
  return out;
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

/// For each byte: the places of its bits, and at each place how many bits lie up to it.
constexpr auto kBitsOfByte = [] {
  struct {
    std::array<std::array<u8, 8>, 256> places, running_counts;
  } tables{};
  for (u32 byte = 0; byte < 256; ++byte) {
    for (u8 place = 0, count = 0; place < 8; ++place) {
      if ((byte >> place & 1) != 0) tables.places[byte][count++] = place;
      tables.running_counts[byte][place] = count;
    }
  }
  return tables;
}();

/// Up to eight edges, whose bits make a byte.
using EdgeTag = hn::CappedTag<u32, 8>;

HWY_INLINE auto widened(const std::array<u8, 8>& bytes) {
  return hn::PromoteTo(EdgeTag(), hn::LoadU(hn::Rebind<u8, EdgeTag>(), bytes.data()));
}

size_t list_edges(const ArcTable& table, const u64* set, size_t word, size_t end, size_t enough,
                  EdgeColumns& edges) {
  constexpr size_t kLeastDense = 8;
  const ArcTable lists = table;
  const auto list_word = [&](size_t at, u64 bits, size_t size) HWY_ATTR {
    u64 starts = lists.sources[at].starts;
    // The last word's targets may end early.
    if (hwy::PopCount(bits) < kLeastDense || (starts & 1) != 0 || at + 1 == end)
      return portable::list_word(lists, at, bits, edges, size);
    const EdgeTag tag;
    const size_t lanes = hn::Lanes(tag), mask = (1U << lanes) - 1;
    Vertex source = lists.sources[at].first;
    auto first_arc = hn::Set(tag, static_cast<u32>(at * kWordArcs - lists.first_arc));
    const Vertex* targets = lists.targets + at * kWordArcs;
    HWY_UNROLL(8)
    for (size_t from = 0; from < kWordArcs; from += lanes, bits >>= lanes, starts >>= lanes) {
      const auto places = widened(kBitsOfByte.places[bits & mask]);
      const auto chosen = hn::IndicesFromVec(tag, places);
      const auto sources =
          hn::Add(hn::Set(tag, source), widened(kBitsOfByte.running_counts[starts & mask]));
      const auto ends = hn::Sub(hn::LoadU(tag, targets + from), hn::Set(tag, lists.first_target));
      hn::StoreU(hn::TableLookupLanes(sources, chosen), tag, &edges.sources[size]);
      hn::StoreU(hn::TableLookupLanes(ends, chosen), tag, &edges.targets[size]);
      hn::StoreU(hn::Add(first_arc, places), tag, &edges.arcs[size]);
      size += hwy::PopCount(bits & mask);
      source += hwy::PopCount(starts & mask);
      first_arc = hn::Add(first_arc, hn::Set(tag, lanes));
    }
    return size;
  };
  return portable::list_edges(lists, set, word, end, enough, edges, list_word);
}

void select_edges(const EdgeColumns& from, const bool* keep, EdgeColumns& to, size_t kept) {
  const EdgeTag tag;
  const hn::CappedTag<u8, kWordArcs> bytes;
  const size_t lanes = hn::Lanes(tag), mask = (1U << lanes) - 1, size = from.size;
  for (size_t first = 0; first < size; first += kWordArcs) {
    u64 bits = lanes_where(bytes, [&](size_t at) HWY_ATTR {
      return hn::Ne(hn::LoadU(bytes, reinterpret_cast<const u8*>(keep + first + at)),
                    hn::Zero(bytes));
    });
    bits &= ~u64{0} >> (kWordArcs - std::min(kWordArcs, size - first));
    for (size_t at = first; bits != 0; at += lanes, bits >>= lanes) {
      const auto chosen = hn::IndicesFromVec(tag, widened(kBitsOfByte.places[bits & mask]));
      for (const auto column : {&EdgeColumns::sources, &EdgeColumns::targets, &EdgeColumns::arcs})
        hn::StoreU(hn::TableLookupLanes(hn::LoadU(tag, &(from.*column)[at]), chosen), tag,
                   &(to.*column)[kept]);
      kept += hwy::PopCount(bits & mask);
    }
  }
  to.size = kept;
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

Kernels target_kernels() {
  return {to_lower(hwy::TargetName(HWY_TARGET)),
          merge,
          size_up,
          compare_in_tiles,
          test_signatures,
          sign,
          probe,
          differing_bits,
          match_bytes,
          add_windows<float>,
          add_windows<double>,
          compare_degrees,
          list_edges,
          select_edges,
          count_by_list,
          decode_list};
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
