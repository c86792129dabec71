#include "similarity/weighted.hpp"

#include <algorithm>

namespace shardscan {
namespace {

/// Bounds are summed in plain doubles, and this covers their rounding and the tolerance.
constexpr double kBoundSlack = 1e-6;

}  // namespace

WeightSummary summarise(std::span<const double> weights) {
  double largest = 1;
  for (const double weight : weights) largest = std::max(largest, weight);
  // Relative to the largest, no square overflows.
  const double unit = 1 / largest;
  u128 squares = product(unit, unit);
  double sum = unit;
  for (const double weight : weights) {
    squares += product(weight * unit, weight * unit);
    sum += weight * unit;
  }
  const double inverse_norm = 1 / std::sqrt(static_cast<double>(squares) * 0x1p-61);
  return {unit * inverse_norm, inverse_norm, sum * inverse_norm};
}

Array<WeightSummary> summarise_weights(const Team& team, const Adjacency& lists) {
  Array<WeightSummary> summaries(lists.vertices());
  lists.for_vertices(team, [&](Vertex vertex, int) {
    summaries[vertex] =
        summarise(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]));
  });
  return summaries;
}

bool too_unlike(const WeightSummary& a, const WeightSummary& b, Level epsilon) {
  return std::min(a.largest * b.sum, b.largest * a.sum) + kBoundSlack < to_double(epsilon);
}

Level weighted_cosine(const WeightedList& a, const WeightedList& b, double weight, Level epsilon) {
  constexpr int kStepsPerCheck = 16;
  const double scale_a = a.summary.scale, scale_b = b.summary.scale;
  FixedPoint sum = end_terms(weight, scale_a, scale_b);
  // By Cauchy-Schwarz, the terms still to come add at most the root of the two masses still unread.
  double unread_a = 1, unread_b = 1;
  size_t i = 0, j = 0;
  for (int step = 1; i < a.list.size() && j < b.list.size(); ++step) {
    const Vertex x = a.list[i], y = b.list[j];
    const double read_a = x <= y ? a.weights[i++] * scale_a : 0;
    const double read_b = y <= x ? b.weights[j++] * scale_b : 0;
    sum += product(read_a, read_b);
    unread_a -= read_a * read_a;
    unread_b -= read_b * read_b;
    if (step < kStepsPerCheck) continue;
    step = 0;
    if (epsilon == 0) continue;
    const Level level = level_of_sum(sum);
    const double lacking = to_double(epsilon) - to_double(level) - kBoundSlack;
    if (level >= epsilon) break;
    if (lacking > 0 && (unread_a + kBoundSlack) * (unread_b + kBoundSlack) < lacking * lacking)
      break;
  }
  return level_of_sum(sum);
}

}  // namespace shardscan
