#pragma once

#include <array>

#include "graph/neighbours.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// A degree in one byte: the logarithm of the neighbourhood's size, in steps of about 5%, or wider
/// ones if the largest degree needs them.
class DegreeScale {
 public:
  DegreeScale(const Threshold& threshold, u32 largest_degree);

  [[nodiscard]] u8 class_of(u32 degree) const {
    return degree < tabled_.size() ? tabled_[degree] : compute(degree);
  }
  /// Two vertices whose classes are further apart cannot be similar.
  [[nodiscard]] u8 reach() const { return reach_; }
  /// How many classes a size rises by when it is doubled so many times.
  [[nodiscard]] u8 steps_in(double octaves) const {
    return static_cast<u8>(std::min(octaves * steps_an_octave_, 255.0));
  }
  // Of a class that some degree up to the largest has.
  [[nodiscard]] u32 least_degree(u8 degree_class) const { return firsts_[degree_class]; }
  [[nodiscard]] u32 most_degree(u8 degree_class) const { return firsts_[degree_class + 1] - 1; }

 private:
  [[nodiscard]] u8 compute(u32 degree) const;

  u8 reach_;
  double steps_an_octave_;
  std::array<u8, 512> tabled_{};
  /// The least degree of each class or a higher one.
  std::array<u32, 257> firsts_{};
};

/// The classes of a shard's vertices and of their neighbours.
class DegreeClasses : public DegreeScale {
 public:
  DegreeClasses(Comm& comm, const Partition& owners, const Adjacency& lists,
                const Threshold& threshold);

  [[nodiscard]] const NeighbourValues<u8>& bytes() const { return bytes_; }

 private:
  NeighbourValues<u8> bytes_;
};

}  // namespace shardscan
