#include "similarity/scalar_kernels.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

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

bool misses_more(std::span<const u64> own, const u64* other, u32 spare) {
  u64 missing = 0;
  for (size_t word = 0; word < own.size() && missing <= spare; ++word)
    missing += std::popcount(own[word] & ~other[word]);
  return missing > spare;
}

u32 probe(const u32* marks, u32 mask, List list, CountGoal goal) {
  u32 count = 0;
  for (size_t at = 0; at < list.size() && !settled(count, list.size() - at, goal); ++at) {
    count += marks[(list[at] & mask) / 32] >> list[at] % 32 & 1;
  }
  return count;
}

u64 differing_bits(const u64* a, const u64* b, size_t words) {
  u64 count = 0;
  for (size_t word = 0; word < words; ++word) count += std::popcount(a[word] ^ b[word]);
  return count;
}

ByteMatches match_bytes(const u64* a, const u64* b, size_t words) {
  ByteMatches matches{};
  for (size_t at = 0; at < words * sizeof(u64); ++at) {
    const u8 x = reinterpret_cast<const u8*>(a)[at], y = reinterpret_cast<const u8*>(b)[at];
    matches.equal += x == y ? 1 : 0;
    matches.both_zero += (x | y) == 0 ? 1 : 0;
    matches.either_zero += std::min(x, y) == 0 ? 1 : 0;
  }
  return matches;
}

template <class Real>
void add_windows(const Real* table, std::span<const u32> starts, const Real* factors, Real* sums) {
  for (size_t term = 0; term < starts.size(); ++term) {
    for (size_t at = 0; at < kWindowBytes / sizeof(Real); ++at)
      sums[at] += factors[term] * table[starts[term] + at];
  }
}

DegreeOutput compare_degrees(const DegreeInput& in) {
  DegreeOutput out{};
  for (size_t at = 0; at < kWordArcs; ++at) {
    const Vertex source = in.sources[at], target = in.targets[at];
    const int lead = in.source_classes[at] - in.target_classes[at];
    const bool is_cut = in.may_be_cut && target - in.first >= in.count;
    const Vertex distance = std::max(source, target) - std::min(source, target);
    const bool wins_tie = (source <= target) != (is_cut && distance > in.half);
    const bool is_tied = std::abs(lead) <= (is_cut ? kTiedAcrossRanks : 0);
    out.passes |= u64{std::abs(lead) <= in.reach} << at;
    out.is_cut |= u64{is_cut} << at;
    out.is_distant |= u64{distance > in.window} << at;
    out.leads |= u64{is_tied ? wins_tie : lead > 0} << at;
    out.begins_list |= u64{source != (in.sources - 1)[at]} << at;
  }
  return out;
}

void decode_list(const u8* code, size_t members, Vertex* out) {
  const u8* gaps = code + divide_up(members, 4);
  Vertex last = 0;
  for (size_t at = 0; at < members; ++at) {
    const u32 extra = code[at / 4] >> at % 4 * 2 & 3;
    for (u32 byte = 0; byte <= extra; ++byte) last += u32{*gaps++} << 8 * byte;
    out[at] = last;
  }
}

u8* encode_bitmap(std::span<const u64> words, u8* out) {
  u8* controls = std::exchange(out, out + words.size());
  for (const u64 word : words) {
    u32 control = 0;
    for (u32 byte = 0; byte < 8; ++byte) {
      *out = static_cast<u8>(word >> 8 * byte);
      control |= u32{*out != 0} << byte;
      out += control >> byte;
    }
    *controls++ = static_cast<u8>(control);
  }
  return out;
}

void decode_bitmap(const u8* code, std::span<u64> words) {
  const u8* kept = code + words.size();
  for (u64& word : words) {
    word = 0;
    for (u32 bits = *code++; bits != 0; bits &= bits - 1)
      word |= u64{*kept++} << 8 * std::countr_zero(bits);
  }
}

}  // namespace

Kernels scalar_kernels() {
  return {"scalar",
          merge,
          misses_more,
          probe,
          differing_bits,
          match_bytes,
          add_windows<float>,
          add_windows<double>,
          compare_degrees,
          portable::list_arcs,
          portable::count_by_list,
          decode_list,
          encode_bitmap,
          decode_bitmap};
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
