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

// A sample is a byte of its bin's least hash, other than 0, which stands for an empty bin.
void Sketcher::min_hash(Vertex self, List list, u64* sketch) const {
  Array<u32> complements(samples_);
  const auto add = [&](Vertex member) {
    const u64 hash = mix(seed_ + member);
    u32& held = complements[scale_to(hash, samples_)];
    held = std::max(held, ~low_half(hash) | 1);
  };
  add(self);
  for (const Vertex member : list) add(member);
  auto* const bytes = reinterpret_cast<u8*>(sketch);
  for (size_t bin = 0; bin < samples_; ++bin)
    bytes[bin] =
        complements[bin] == 0 ? 0 : static_cast<u8>(1 + scale_to(mix(complements[bin]), 255));
}

Level Sketcher::estimate(const u64* a, const u64* b) const {
  if (!by_minimum_) return cosines_[kernels_.differing_bits(a, b, words())];
  const ByteMatches matches = kernels_.match_bytes(a, b, words());
  // Of two different hashes, one pair in 255 gives the same byte.
  const u64 alike = matches.equal - matches.both_zero;
  const u64 by_chance = 8 * words() - matches.either_zero;
  return static_cast<Level>((std::max(255 * alike, by_chance) - by_chance) * kLevelOne /
                            (254 * (8 * words() - matches.both_zero)));
}

}  // namespace shardscan
