// Kernels on sketches and dense tiles.
// It has no guard, because kernels.cpp includes it once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

u64 differing_bits(const u64* a, const u64* b, size_t words) {
  const hn::ScalableTag<u64> tag;
  const size_t whole = words - words % hn::Lanes(tag);
  u64 count = count_bits(tag, whole, [&](size_t word) HWY_ATTR {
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

}  // namespace shardscan::HWY_NAMESPACE
