// Kernels that make signatures and test them.
// It has no guard, because kernels.cpp includes it once for each instruction set.
namespace shardscan::HWY_NAMESPACE {

/// Makes the tests of one shape, and then of the wider ones. The last takes all that are left.
template <BatchShape kShape>
void test_shapes(SignatureTests& batch) {
  constexpr size_t kWords = size_t{1} << kShape, kLineWords = kCacheLine / sizeof(u64);
  constexpr bool kIsLast = kWords == 128;
  constexpr size_t kLines = divide_up(kWords, kLineWords), kLinesAhead = 64;
  const auto fetch = [&](size_t at) {
    HWY_UNROLL(16)
    for (size_t line = 0; line < kLines; ++line) prefetch(batch.targets[at] + line * kLineWords);
  };
  const auto test = [&](size_t at) HWY_ATTR {
    const size_t words = kIsLast ? size_t{1} << batch.shapes[at] : kWords;
    const u64 *own = batch.folds[at] + words, *other = batch.targets[at];
    const hn::CappedTag<u64, 8> tag;
    // So few words do not repay summing across a vector.
    const u64 missing =
        kWords < (kCountsWideLanes ? 8 : 16)
            ? portable::count_missing(batch, at, kWords)
            : count_bits(tag, words, [&](size_t word) HWY_ATTR {
                return hn::AndNot(hn::LoadU(tag, own + word), hn::LoadU(tag, other + word));
              });
    batch.passes[at] = missing <= batch.spare[at];
  };
  for_each_prefetched<std::max<size_t>(kLinesAhead / kLines, 6)>(
      batch.groups.of(kShape, kIsLast ? kUntiledShape : kShape + 1), fetch, test);
  if constexpr (!kIsLast) test_shapes<kShape + 1>(batch);
}

void test_signatures(SignatureTests& batch, size_t count, Estimator estimator,
                     u32 bits_per_member) {
  portable::plan_tests(batch, count, estimator, bits_per_member);
  std::fill_n(batch.passes.begin(), count, true);
  batch.groups.sort({batch.shapes.data(), count});
  test_shapes<0>(batch);
}

void fold_signature(std::span<const u64> signature, u64* folds) {
  const hn::CappedTag<u64, 4> tag;
  const size_t lanes = hn::Lanes(tag);
  size_t width = signature.size();
  if (width < 2 * lanes) {
    for (size_t at = 0; at < lanes; ++at)
      folds[width + std::min(at, width - 1)] = signature[std::min(at, width - 1)];
  }
  // The signature itself is copied as it is first folded.
  for (const u64* wide = signature.data(); width >= 2 * lanes; wide = folds + (width /= 2)) {
    for (size_t at = 0; at < width; at += 2 * lanes) {
      const auto low = hn::LoadU(tag, wide + at), high = hn::LoadU(tag, wide + at + lanes);
      hn::StoreU(low, tag, folds + width + at);
      hn::StoreU(high, tag, folds + width + at + lanes);
      hn::StoreU(hn::Or(hn::ConcatEven(tag, high, low), hn::ConcatOdd(tag, high, low)), tag,
                 folds + (width + at) / 2);
    }
  }
  for (size_t at = width; at-- > 1;) folds[at] = folds[2 * at] | folds[2 * at + 1];
}

/// Setting a bit must wait for the last change to its word, and setting a byte need not. So a
/// signature is made of bytes, which are then packed.
void sign(List list, std::span<u64> signature) {
  constexpr size_t kMostWords = 128, kRun = 16;
  if (signature.size() > kMostWords || list.size() < kRun) return portable::sign(list, signature);
  std::array<bool, 64 * kMostWords> bytes;
  for (size_t word = 0; word < signature.size(); ++word) std::memset(&bytes[64 * word], 0, 64);
  const int log_words = std::countr_zero(signature.size());
  for (size_t from = 0; from < list.size(); from += kRun) {
    const Vertex* const members = &list[std::min(from, list.size() - kRun)];
    prefetch_ahead(members);
    std::array<u32, kRun> places;
#pragma omp simd
    for (size_t at = 0; at < kRun; ++at)
      places[at] = portable::signature_place(members[at], log_words);
    asm volatile("" : "+m"(places));
    HWY_UNROLL(16)
    for (const u32 place : places) bytes[place] = true;
  }
  for (size_t word = 0; word < signature.size(); ++word)
    signature[word] = bits_of(&bytes[64 * word]);
}

}  // namespace shardscan::HWY_NAMESPACE
