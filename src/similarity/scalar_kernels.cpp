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

bool find_wanted(Comparisons& batch, size_t count, Estimator estimator) {
  return estimator.geometric ? portable::find_wanted<true>(batch, count, estimator)
                             : portable::find_wanted<false>(batch, count, estimator);
}

size_t compare_in_tiles(Comparisons& batch, size_t count) {
  return portable::compare_in_tiles<4>(batch, count, 8,
                                       [](List a, List b) { return merge(a, b, {}); });
}

void test_signatures(SignatureTests& batch, size_t count, Estimator estimator,
                     u32 bits_per_member) {
  portable::plan_tests(batch, count, estimator, bits_per_member);
  for (size_t at = 0; at < count; ++at) {
    batch.passes[at] =
        batch.shapes[at] == kUntiledShape ||
        portable::count_missing(batch, at, size_t{1} << batch.shapes[at]) <= batch.spare[at];
  }
}

void fold_signature(std::span<const u64> signature, u64* folds) {
  std::ranges::copy(signature, folds + signature.size());
  for (size_t at = signature.size(); at-- > 1;) folds[at] = folds[2 * at] | folds[2 * at + 1];
}

size_t list_edges(const ArcTable& table, const u64* set, size_t word, size_t end, size_t enough,
                  EdgeColumns& edges) {
  return portable::list_edges(table, set, word, end, enough, edges,
                              [&](size_t at, u64 bits, size_t size) {
                                return portable::list_word(table, at, bits, edges, size);
                              });
}

void select_edges(const EdgeColumns& from, const bool* keep, EdgeColumns& to, size_t kept) {
  for (size_t at = 0, size = from.size; at < size; kept += keep[at++] ? 1 : 0) {
    to.sources[kept] = from.sources[at];
    to.targets[kept] = from.targets[at];
    to.arcs[kept] = from.arcs[at];
  }
  to.size = kept;
}

u32 probe(const u32* bitmap, u32 mask, List list, CountGoal goal) {
  u32 count = 0;
  for (size_t at = 0; at < list.size() && !settled(count, list.size() - at, goal); ++at) {
    count += bitmap[(list[at] & mask) / 32] >> list[at] % 32 & 1;
  }
  return count;
}

size_t match_members(const PlaceTable& table, List other, u32* in_other, u32* in_own) {
  size_t count = 0;
  for (u32 at = 0; at < other.size(); ++at) {
    in_other[count] = at;
    in_own[count] = table.place_of(other[at]);
    count += in_own[count] != PlaceTable::kAbsent ? 1 : 0;
  }
  return count;
}

size_t find_member(List list, Vertex member) { return lower_bound_index(list, member); }

void find_overlaps(Vertex source, const u32* bitmap, Overlaps& batch, size_t begin, size_t end) {
  for (size_t at = begin; at < end; ++at) {
    if (!batch.packed[at].empty()) {
      portable::probe_packed(batch.packed[at], bitmap, source, batch.common[at], batch.places[at]);
      continue;
    }
    const List other(batch.lists[at], batch.sizes[at]);
    batch.common[at] = probe(bitmap, ~u32{0}, other, {});
    batch.places[at] = find_member(other, source);
  }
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
    const bool is_short = std::min(in.source_classes[at], in.target_classes[at]) <= in.short_class;
    out.passes |= u64{std::abs(lead) <= in.reach} << at;
    out.is_cut |= u64{is_cut} << at;
    out.is_short |= u64{is_short} << at;
    out.keeps_edge |= u64{lead == 0 ? wins_tie : lead > 0} << at;
  }
  return out;
}

u8* encode_list(List list, u8* out) {
  u8* gaps = std::fill_n(out, list.size() / 4, 0);
  Vertex last = 0;
  for (size_t at = 0; at < list.size(); ++at) {
    const u32 gap = list[at] - std::exchange(last, list[at]);
    const u32 extra = (std::bit_width(gap | 1) - 1) / 8;
    out[at / 4] |= extra << at % 4 * 2;
    for (u32 byte = 0; byte <= extra; ++byte) *gaps++ = static_cast<u8>(gap >> 8 * byte);
  }
  return gaps;
}

const u8* decode_list(const u8* code, size_t members, Vertex* out) {
  const u8* gaps = code + divide_up(members, 4);
  Vertex last = 0;
  for (size_t at = 0; at < members; ++at) {
    const u32 extra = code[at / 4] >> at % 4 * 2 & 3;
    for (u32 byte = 0; byte <= extra; ++byte) last += u32{*gaps++} << 8 * byte;
    out[at] = last;
  }
  return gaps;
}

}  // namespace

Kernels scalar_kernels() {
  return {"scalar",
          merge,
          find_wanted,
          compare_in_tiles,
          test_signatures,
          portable::sign,
          fold_signature,
          probe,
          find_overlaps,
          match_members,
          find_member,
          portable::count_words,
          portable::pack_list,
          portable::merge_packed,
          differing_bits,
          match_bytes,
          add_windows<float>,
          add_windows<double>,
          compare_degrees,
          list_edges,
          portable::find_sources,
          select_edges,
          portable::keep_arcs,
          portable::count_by_list,
          encode_list,
          decode_list};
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
