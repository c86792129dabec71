// Kernels on sets of arcs and batches of edges.
// It has no guard, because kernels.cpp includes it once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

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
  out.keeps_edge = is_higher & (wins_tie | ~ties);
  return out;
}

void count_by_list(const u64* set, const u64* offsets, size_t lists, u32* counts) {
  portable::count_by_list(set, offsets, lists, counts);
}

void find_sources(const ArcTable& table, EdgeColumns& edges) {
  portable::find_sources(table, edges);
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3_DL
using EdgeTag = hn::FixedTag<u32, 16>;

HWY_INLINE auto chooser_of(u32 bits) {
  return [mask = hn::LoadMaskBits(EdgeTag(), std::bit_cast<std::array<u8, 8> >(u64{bits}).data())](
             auto lanes) HWY_ATTR { return hn::Compress(lanes, mask); };
}

/// For each lane, how many of the bits lie up to it.
HWY_INLINE auto running_counts(u32 bits) {
  const EdgeTag tag;
  return hn::PopulationCount(hn::Set(tag, bits) << hn::Sub(hn::Set(tag, 31), hn::Iota(tag, 0)));
}
#else
using EdgeTag = ByteTag;

HWY_INLINE auto chooser_of(u32 bits) { return chooser_of_byte(bits); }
HWY_INLINE auto running_counts(u32 bits) { return widened(kBitsOfByte.running_counts[bits]); }
#endif

size_t list_edges(const ArcTable& table, const u64* set, size_t word, size_t end, size_t enough,
                  EdgeColumns& edges) {
  const ArcTable lists = table;
  const auto list_word = [&](size_t at, u64 bits, size_t size) HWY_ATTR {
    const EdgeTag tag;
    const size_t lanes = hn::Lanes(tag), mask = (1U << lanes) - 1;
    u64 starts = lists.sources[at].starts;
    if (hwy::PopCount(bits) * lanes < kWordArcs * (16 - lanes) / 8 || lists.sources[at].skips_lists)
      return portable::list_word(lists, at, bits, edges, size);
    Vertex source = lists.sources[at].first;
    // Iota of a variable would go through memory, and stall.
    auto arcs = hn::Add(hn::Iota(tag, 0), hn::Set(tag, at * kWordArcs - lists.first_arc));
    HWY_UNROLL(8)
    for (size_t from = 0; from < kWordArcs; from += lanes, bits >>= lanes, starts >>= lanes) {
      const auto choose = chooser_of(bits & mask);
      // Where no arc is wanted, the targets may not be in the cache, or may have ended.
      const Vertex* targets = lists.targets + ((at * kWordArcs + from) & -u64{(bits & mask) != 0});
      hn::StoreU(choose(hn::Add(hn::Set(tag, source), running_counts(starts & mask))), tag,
                 &edges.sources[size]);
      hn::StoreU(choose(hn::Sub(hn::LoadU(tag, targets), hn::Set(tag, lists.first_target))), tag,
                 &edges.targets[size]);
      hn::StoreU(choose(arcs), tag, &edges.arcs[size]);
      size += hwy::PopCount(bits & mask);
      source += hwy::PopCount(starts & mask);
      arcs = hn::Add(arcs, hn::Set(tag, lanes));
    }
    return size;
  };
  return portable::list_edges(lists, set, word, end, enough, edges, list_word);
}

void select_edges(const EdgeColumns& from, const bool* keep, EdgeColumns& to, size_t kept) {
  const EdgeTag tag;
  const size_t lanes = hn::Lanes(tag), mask = (1U << lanes) - 1, size = from.size;
  for (size_t first = 0; first < size; first += kWordArcs) {
    u64 bits = bits_of(keep + first) & ~u64{0} >> (kWordArcs - std::min(kWordArcs, size - first));
    if (bits == 0) continue;
    HWY_UNROLL(8)
    for (size_t at = first; at < first + kWordArcs; at += lanes, bits >>= lanes) {
      const auto choose = chooser_of(bits & mask);
      for (const auto column : {&EdgeColumns::sources, &EdgeColumns::targets, &EdgeColumns::arcs})
        hn::StoreU(choose(hn::LoadU(tag, &(from.*column)[at])), tag, &(to.*column)[kept]);
      kept += hwy::PopCount(bits & mask);
    }
  }
  to.size = kept;
}

void keep_arcs(std::span<u64> words, const bool* keep) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2
  for (u64& word : words) {
    const size_t arcs = hwy::PopCount(word);
    word = _pdep_u64(bits_of(keep), word);
    keep += arcs;
  }
#else
  portable::keep_arcs(words, keep);
#endif
}

}  // namespace shardscan::HWY_NAMESPACE
