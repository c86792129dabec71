// Kernels on neighbour lists.
// It has no guard, because kernels.cpp includes it once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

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

/// Compares a vector or two of `rows` with four of `columns` at a time. A lane's least difference
/// is zero if it has found its member, and finding it twice does no harm.
HWY_INLINE u32 count_in_tiles(List rows, List columns) {
  const hn::CappedTag<u32, kTileRows> tag;
  const size_t lanes = hn::Lanes(tag), step = std::min<size_t>(2 * lanes, kTileRows);
  const Vertex* const end = columns.data() + columns.size();
  // SVE's vectors have no size, and so cannot be kept in an array.
  const auto end0 = hn::Set(tag, columns[0]),
             end1 = hn::Set(tag, end[columns.size() > 2 ? -3 : -2]), end2 = hn::Set(tag, end[-2]),
             end3 = hn::Set(tag, end[-1]);
  const auto least = [](auto members, auto a, auto b, auto c, auto d) HWY_ATTR {
    return hn::Min(hn::Min(hn::Xor(members, a), hn::Xor(members, b)),
                   hn::Min(hn::Xor(members, c), hn::Xor(members, d)));
  };
  u32 count = 0;
  size_t row = 0;
  do {
    const auto low = hn::LoadU(tag, rows.data() + row);
    const auto high = hn::LoadU(tag, rows.data() + row + step - lanes);
    auto in_low = least(low, end0, end1, end2, end3), in_high = least(high, end0, end1, end2, end3);
    for (const Vertex* next = columns.data() + 1; next + 3 < end; next += 4) {
      const auto a = hn::Set(tag, next[0]), b = hn::Set(tag, next[1]), c = hn::Set(tag, next[2]),
                 d = hn::Set(tag, next[3]);
      in_low = hn::Min(in_low, least(low, a, b, c, d));
      in_high = hn::Min(in_high, least(high, a, b, c, d));
    }
    const auto found = [&](auto differences) HWY_ATTR {
      return bits_of_mask(tag, hn::Eq(differences, hn::Zero(tag)));
    };
    const u64 is_in_range = (u64{1} << std::min(rows.size() - row, step)) - 1;
    count +=
        hwy::PopCount((found(in_low) | (step > lanes ? found(in_high) << lanes : 0)) & is_in_range);
  } while ((row += step) < rows.size());
  return count;
}

size_t compare_in_tiles(Comparisons& batch, size_t count) {
  const u32 most = 4 + hn::Lanes(hn::CappedTag<u32, kTileRows>());
  return portable::compare_in_tiles<4>(batch, count, most, [](List rows, List columns) HWY_ATTR {
    return count_in_tiles(rows, columns);
  });
}

bool find_wanted(Comparisons& batch, size_t count, Estimator estimator) {
  return estimator.geometric ? portable::find_wanted<true>(batch, count, estimator)
                             : portable::find_wanted<false>(batch, count, estimator);
}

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

u32 probe(const u32* bitmap, u32 mask, List list, CountGoal goal) {
  const auto bit_at = [bitmap](u32 place) { return bitmap[place / 32] >> place % 32 & 1; };
  // Masking is a sixth of the loop, and an exact bitmap needs none.
  if (mask == ~u32{0}) return count_marked(list, goal, bit_at);
  return count_marked(list, goal, [&](Vertex member) { return bit_at(member & mask); });
}

size_t find_member(List list, Vertex member) {
  constexpr size_t kAtOnce = kReadSlack / sizeof(Vertex);
  const hn::CappedTag<u32, kAtOnce> tag;
  const Vertex* from = list.data();
  for (size_t length = list.size(); length > kAtOnce; length -= length / 2)
    from += length / 2 & -size_t{from[length / 2] <= member};
  u64 found = 0;
  for (size_t at = 0; at < kAtOnce; at += hn::Lanes(tag))
    found |= bits_of_mask(tag, hn::Eq(hn::LoadU(tag, from + at), hn::Set(tag, member))) << at;
  return from - list.data() + std::countr_zero(found);
}

u32 count_words(List list) { return portable::count_words(list); }
void pack_list(List list, PackedWord* out) { portable::pack_list(list, out); }
u32 merge_packed(PackedList a, PackedList b) { return portable::merge_packed(a, b); }

void find_overlaps(Vertex source, const u32* bitmap, Overlaps& batch, size_t begin, size_t end) {
  const ByteTag tag;
  const size_t lanes = hn::Lanes(tag);
  const auto own = hn::Set(tag, source);
  for (size_t at = begin; at < end; ++at) {
    batch.fetch(at + Overlaps::kDistance);
    if (!batch.packed[at].empty()) {
      portable::probe_packed(batch.packed[at], bitmap, source, batch.common[at], batch.places[at]);
      continue;
    }
    const Vertex* const list = batch.lists[at];
    const size_t size = batch.sizes[at];
    auto common = hn::Zero(tag), before = hn::Zero(tag);
    const auto take = [&](auto members, auto words) HWY_ATTR {
      common = hn::Add(
          common, hn::And(hn::Shr(words, hn::And(members, hn::Set(tag, 31))), hn::Set(tag, 1)));
      before = hn::Sub(before, hn::VecFromMask(tag, hn::Lt(members, own)));
    };
    size_t from = 0;
    for (; from + lanes < size; from += lanes) {
      prefetch(list + from + Overlaps::kFetchedMembers);
      take(hn::LoadU(tag, list + from),
           gather([&](size_t lane) { return bitmap[list[from + lane] / 32]; }));
    }
    const auto is_in_range = hn::FirstN(tag, size - from);
    take(hn::IfThenElse(is_in_range, hn::LoadU(tag, list + from), own),
         hn::IfThenElseZero(is_in_range, gather([&](size_t lane) {
                              return bitmap[list[std::min(from + lane, size - 1)] / 32];
                            })));
    batch.common[at] = hn::GetLane(hn::SumOfLanes(tag, common));
    batch.places[at] = hn::GetLane(hn::SumOfLanes(tag, before));
  }
}

size_t match_members(const PlaceTable& table, List other, u32* in_other, u32* in_own) {
  const ByteTag tag;
  const size_t lanes = hn::Lanes(tag);
  const u32 *const slots = table.slots, mask = table.mask;
  const auto displaces = hn::Set(tag, table.displaces());
  size_t count = 0;
  for (size_t from = 0; from < other.size(); from += lanes) {
    const Vertex* const next = &other[from];
    prefetch(next + PlaceTable::kFetchedMembers);
    const auto entries = gather([&](size_t lane) { return slots[next[lane] & mask]; });
    const auto unlike = hn::Xor(entries, hn::Or(hn::LoadU(tag, next), hn::Set(tag, mask)));
    const auto places = hn::And(unlike, hn::Set(tag, mask / 2));
    // An empty slot gives the highest place, which no member has.
    const auto is_member =
        hn::Eq(hn::Min(hn::AndNot(displaces, unlike), hn::Set(tag, mask / 2 - 1)),
               hn::AndNot(displaces, unlike));
    const u32 is_in_range = (1U << std::min(other.size() - from, lanes)) - 1;
    const u32 found = bits_of_mask(tag, is_member) & is_in_range;
    const auto choose = chooser_of_byte(found);
    hn::StoreU(choose(places), tag, in_own + count);
    hn::StoreU(hn::Add(widened(kBitsOfByte.places[found]), hn::Set(tag, from)), tag,
               in_other + count);
    count += hwy::PopCount(found);
    for (u32 left = bits_of_mask(tag, hn::TestBit(entries, displaces)) & is_in_range & ~found;
         HWY_UNLIKELY(left != 0); left &= left - 1) {
      in_other[count] = from + std::countr_zero(left);
      in_own[count] = table.place_of(other[in_other[count]]);
      count += in_own[count] != PlaceTable::kAbsent ? 1 : 0;
    }
  }
  return count;
}

}  // namespace shardscan::HWY_NAMESPACE
