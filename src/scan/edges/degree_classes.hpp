#pragma once

#include <array>

#include "comm/halo.hpp"
#include "graph/adjacency.hpp"

namespace shardscan {

/// A degree in one byte: the logarithm of the neighbourhood's size, in steps of about 5%, or wider
/// ones if the largest degree needs them.
class DegreeScale {
 public:
  /// `size_ratio` is Threshold::size_ratio, or infinite if any two sizes may be similar.
  DegreeScale(double size_ratio, u32 largest_degree);

  [[nodiscard]] u8 class_of(u32 degree) const {
    return degree < tabled_.size() ? tabled_[degree] : compute(degree);
  }
  /// Two vertices whose classes differ by more than this cannot be similar.
  [[nodiscard]] u8 reach() const { return reach_; }
  // These two hold only for a class that some degree up to `largest_degree` falls in.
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

/// The classes of a rank's own vertices and ghosts.
class DegreeClasses : public DegreeScale {
 public:
  /// Collective.
  DegreeClasses(Comm& comm, const Halo& halo, const Adjacency& lists, double size_ratio);

  u8 operator[](Local vertex) const { return classes_[vertex]; }
  [[nodiscard]] const u8* data() const { return classes_.data(); }

 private:
  Array<u8> classes_;
};

}  // namespace shardscan
