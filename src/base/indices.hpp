#pragma once

#include <compare>
#include <concepts>

#include "base/types.hpp"

namespace shardscan {

/// A vertex's number in one numbering. It indexes arrays like a plain number, but is made only on
/// purpose, and cannot be passed for, or compared with, a number of another numbering.
template <class Numbering>
class VertexNumber {
 public:
  VertexNumber() = default;
  template <std::integral Number>
  constexpr explicit VertexNumber(Number number) : number_(static_cast<Vertex>(number)) {}
  constexpr operator Vertex() const { return number_; }

  template <class Other>
  requires(!std::same_as<Other, Numbering>) bool operator==(VertexNumber<Other>) const = delete;

 private:
  Vertex number_;
};

/// A vertex's place in the order of the whole graph. Neighbour lists hold these.
using Position = VertexNumber<struct PositionNumbering>;
/// A vertex's place on one rank: its own vertices come first, and then its ghosts (comm/halo.hpp).
using Local = VertexNumber<struct LocalNumbering>;

}  // namespace shardscan
