#pragma once

#include <span>

#include "graph/adjacency.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

// Weighted cosine. Terms are rounded to multiples of 2^-61 and added as integers, so the sum does
// not depend on their order, and so not on how the vertices are numbered or distributed over ranks.
namespace shardscan {

/// What is known of a closed neighbourhood's weights, the vertex's own 1 included.
struct WeightSummary {
  /// Multiplying by this gives the weights a Euclidean norm of 1; the next two are after that.
  double scale;
  double largest;
  double sum;
};

WeightSummary summarise(std::span<const double> weights);

/// Of each list.
Array<WeightSummary> summarise_weights(const Team& team, const Adjacency& lists);

struct WeightedList {
  List list;
  const double* weights;
  WeightSummary summary;
};

using FixedPoint = u64;

inline FixedPoint product(double scaled_a, double scaled_b) {
  return static_cast<FixedPoint>(static_cast<std::int64_t>(scaled_a * scaled_b * 0x1p61));
}
/// The terms that the edge's own ends contribute.
inline FixedPoint end_terms(double weight, double scale_a, double scale_b) {
  return product(scale_a, weight * scale_b) + product(weight * scale_a, scale_b);
}
inline Level level_of_sum(FixedPoint sum) {
  return tolerant_level(static_cast<double>(static_cast<std::int64_t>(sum)) * 0x1p-61);
}

/// Whether the summaries alone rule the edge out.
bool too_unlike(const WeightSummary& a, const WeightSummary& b, Level epsilon);

/// The level of the edge of weight `weight` between the two lists' vertices. Given an `epsilon`,
/// it stops early, and is then only on the right side of it.
Level weighted_cosine(const WeightedList& a, const WeightedList& b, double weight,
                      Level epsilon = 0);

}  // namespace shardscan
