// From lanes to bits, and back.
// It has no guard, because kernels.cpp includes it once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

/// A bit for each of a word's arcs, from test(first arc of a vector).
template <class Tag, class Test>
HWY_INLINE u64 lanes_where(Tag tag, const Test& test) {
  u64 word = 0;
  HWY_UNROLL(16)
  for (size_t at = 0; at < kWordArcs; at += hn::Lanes(tag))
    word |= bits_of_mask(tag, test(at)) << at;
  return word;
}

/// A bit for each of 64 flags.
HWY_INLINE u64 bits_of(const bool* flags) {
  const hn::CappedTag<u8, kWordArcs> bytes;
  return lanes_where(bytes, [&](size_t at) HWY_ATTR {
    return hn::Ne(hn::LoadU(bytes, reinterpret_cast<const u8*>(flags + at)), hn::Zero(bytes));
  });
}

/// Whether one instruction counts the bits of wide lanes. Later targets have lower numbers.
constexpr bool kCountsWideLanes = HWY_TARGET <= HWY_AVX3_DL;

/// Counts the bits of bits_at(word) for the first `words`, a multiple of the vector's.
template <class Tag, class BitsAt>
HWY_INLINE u64 count_bits(Tag tag, size_t words, const BitsAt& bits_at) {
  auto sums = hn::Zero(tag);
#if HWY_TARGET <= HWY_AVX3_DL
  for (size_t word = 0; word < words; word += hn::Lanes(tag))
    sums = hn::Add(sums, hn::PopulationCount(bits_at(word)));
#else
  // Without an instruction for wide lanes, bytes are counted, and summed before they overflow.
  const hn::Repartition<u8, Tag> bytes;
  for (size_t from = 0; from < words; from += 16 * hn::Lanes(tag)) {
    auto counts = hn::Zero(bytes);
    for (size_t word = from; word < std::min(words, from + 16 * hn::Lanes(tag));
         word += hn::Lanes(tag))
      counts = hn::Add(counts, hn::PopulationCount(hn::BitCast(bytes, bits_at(word))));
    sums = hn::Add(sums, hn::SumsOf8(counts));
  }
#endif
  return hn::GetLane(hn::SumOfLanes(tag, sums));
}

/// A vector of word_at(lane). Plain loads are about as quick as the gather instruction at its best,
/// and on many processors that is several times slower.
template <class WordAt>
HWY_INLINE auto gather(const WordAt& word_at) {
  using Words = u32 __attribute__((vector_size(hn::MaxLanes(ByteTag()) * sizeof(u32))));
  const size_t lanes = hn::Lanes(ByteTag());
  Words words{};
  HWY_UNROLL(8)
  for (size_t lane = 0; lane < lanes; ++lane) words[lane] = word_at(lane);
  return hn::LoadU(ByteTag(), reinterpret_cast<const u32*>(&words));
}

}  // namespace shardscan::HWY_NAMESPACE
