#include "similarity/sketcher.hpp"

#include <array>
#include <bit>
#include <numbers>

#include "base/random.hpp"

namespace shardscan {
namespace {

/// Few enough to stay in the first-level cache. Two members share a window for one word with
/// probability 1 / kWindows, and then with a random sign, so the error averages out.
constexpr size_t kWindows = 4096;
constexpr size_t kWindowLength = kWindowBytes / sizeof(float);

}  // namespace

Sketcher::Sketcher(Measure measure, u64 samples, u64 seed, const Kernels& kernels)
    : by_minimum_(measure == Measure::jaccard),
      samples_(samples),
      seed_(mix(seed + 1)),
      kernels_(kernels) {
  if (by_minimum_) return;
  Random random(seed, 0, 0);
  for (size_t index = 0; index < kWindows + kWindowLength; ++index) {
    // A sum of twelve uniforms is close to normal, and rounds alike on every machine.
    double sum = -6;
    for (int term = 0; term < 12; ++term) sum += random.unit();
    normals_.push_back(static_cast<float>(sum));
  }
  for (u64 differing = 0; differing <= samples; ++differing) {
    const double cosine =
        std::cos(std::numbers::pi * static_cast<double>(differing) / static_cast<double>(samples));
    cosines_.push_back(static_cast<Level>(std::round(std::max(cosine, 0.0) * 1e6)) * 1000);
  }
}

void Sketcher::sketch(Vertex self, List list, const double* weights, u64* sketch) const {
  if (by_minimum_) return min_hash(self, list, sketch);
  sim_hash(self, list, weights, sketch);
}

void Sketcher::sim_hash(Vertex self, List list, const double* weights, u64* sketch) const {
  double largest = 1;
  for (size_t at = 0; weights != nullptr && at < list.size(); ++at)
    largest = std::max(largest, weights[at]);
  const size_t members = list.size() + 1;
  Array<float> scaled(members), factors(members);
  Array<u64> hashes(members);
  Array<u32> starts(members);
  for (size_t at = 0; at < members; ++at) {
    scaled[at] =
        static_cast<float>((weights != nullptr && at < list.size() ? weights[at] : 1) / largest);
  }
  for (size_t word = 0; word < words(); ++word) {
    constexpr size_t kWordsPerHash = 4;
    for (size_t at = 0; at < members && word % kWordsPerHash == 0; ++at) {
      hashes[at] = mix(seed_ + pack(static_cast<u32>(word), at < list.size() ? list[at] : self));
    }
    for (size_t at = 0; at < members; ++at) {
      const auto hash = static_cast<u32>(hashes[at] >> 16 * (word % kWordsPerHash));
      starts[at] = (hash >> 1) % kWindows;
      factors[at] = std::bit_cast<float>(std::bit_cast<u32>(scaled[at]) ^ hash << 31);
    }
    std::array<float, kWindowLength> sums{};
    kernels_.add_float_windows(normals_.data(), starts, factors.data(), sums.data());
    for (size_t bit = 0; bit < 64 && 64 * word + bit < samples_; ++bit) {
      sketch[word] |= u64{sums[bit] > 0} << bit;
    }
  }
}

// A bin holds the complement of its least hash, so that an empty one is 0.
void Sketcher::min_hash(Vertex self, List list, u64* sketch) const {
  const auto add = [&](Vertex member) {
    const u64 hash = mix(seed_ + member), bin = scale_to(hash, samples_), shift = 32 * (bin % 2);
    const u64 held = sketch[bin / 2] >> shift & ~u32{0};
    sketch[bin / 2] ^= (held ^ std::max<u64>(held, ~low_half(hash) | 1)) << shift;
  };
  add(self);
  for (const Vertex member : list) add(member);
}

Level Sketcher::estimate(const u64* a, const u64* b) const {
  if (!by_minimum_) return cosines_[kernels_.differing_bits(a, b, words())];
  const auto* bins_a = reinterpret_cast<const std::byte*>(a);
  const auto* bins_b = reinterpret_cast<const std::byte*>(b);
  u32 equal = 0, both_empty = 0;
  for (size_t bin = 0; bin < samples_; ++bin) {
    u32 x = 0, y = 0;
    std::memcpy(&x, bins_a + bin * sizeof(u32), sizeof(u32));
    std::memcpy(&y, bins_b + bin * sizeof(u32), sizeof(u32));
    equal += x == y ? 1 : 0;
    both_empty += (x | y) == 0 ? 1 : 0;
  }
  return static_cast<Level>(u64{equal - both_empty} * kLevelOne / (samples_ - both_empty));
}

}  // namespace shardscan
