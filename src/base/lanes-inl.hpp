// Compressing a vector by a mask of eight bits, through a table. Highway's own Compress is several
// times slower with AVX2. It has no guard, because it is included once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Tag>
HWY_INLINE u64 bits_of_mask(Tag tag, hn::Mask<Tag> mask) {
  // A wider word would be merged with, which makes one call wait for the last.
  std::conditional_t<hn::MaxLanes(Tag()) <= 8, u8, u64> bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<u8*>(&bits));
  return bits;
}

/// Up to eight lanes, whose bits make a byte.
using ByteTag = hn::CappedTag<u32, 8>;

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

HWY_INLINE auto widened(const std::array<u8, 8>& bytes) {
  return hn::PromoteTo(ByteTag(), hn::LoadU(hn::Rebind<u8, ByteTag>(), bytes.data()));
}

/// A function that moves the lanes with a bit in `bits` to the front.
HWY_INLINE auto chooser_of_byte(u32 bits) {
  return [places = &kBitsOfByte.places[bits]](auto lanes) HWY_ATTR {
    return hn::TableLookupLanes(lanes, hn::IndicesFromVec(ByteTag(), widened(*places)));
  };
}

}  // namespace shardscan::HWY_NAMESPACE
