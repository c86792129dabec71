#pragma once

#include <vector>

#include "base/array.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// Makes fixed-size sketches of closed neighbourhoods, and estimates similarity from two of them.
/// All of it follows from the seed, so every rank's sketcher is the same.
///
/// SimHash keeps, for each sample, the side of a random hyperplane that the neighbourhood's vector
/// is on; two differ with probability angle / pi. One-permutation MinHash hashes the members into
/// one bin a sample and keeps a byte of each bin's least; two agree with probability Jaccard.
class Sketcher {
 public:
  Sketcher(Measure measure, u64 samples, u64 seed, const Kernels& kernels);

  /// A sketch's size, in 64-bit words.
  [[nodiscard]] size_t words() const { return divide_up(samples_, by_minimum_ ? 8 : 64); }

  /// `weights` may be null. `sketch` must be zero.
  void sketch(Vertex self, List list, const double* weights, u64* sketch) const;
  [[nodiscard]] Level estimate(const u64* a, const u64* b) const;

 private:
  void sim_hash(Vertex self, List list, const double* weights, u64* sketch) const;
  void min_hash(Vertex self, List list, u64* sketch) const;

  bool by_minimum_;
  u64 samples_, seed_;
  const Kernels& kernels_;
  /// A member's coordinates on 64 hyperplanes are a random window of these.
  Array<float> normals_;
  /// By the number of differing bits.
  std::vector<Level> cosines_;
};

}  // namespace shardscan
