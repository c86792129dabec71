#pragma once

#include <cmath>

#include "edge_list.hpp"

namespace make_graph {

inline double unit(Random& random) { return static_cast<double>(random() >> 11) * 0x1p-53; }

inline Vertex power_law(Random& random, double least, double most, double exponent) {
  const double low = std::pow(least, 1 - exponent), high = std::pow(most + 1, 1 - exponent);
  return static_cast<Vertex>(std::pow(low + unit(random) * (high - low), 1 / (1 - exponent)));
}

struct LfrModel {
  Vertex vertices, least_degree, most_degree;
  double exponent, mixing;
};

/// Power-law degrees, in communities of power-law sizes.
inline EdgeList lfr(Random& random, const LfrModel& model) {
  EdgeList graph{model.vertices};
  std::vector<Vertex> degrees(model.vertices), outside;
  for (Vertex& degree : degrees)
    degree = power_law(random, model.least_degree, model.most_degree, model.exponent);
  const Vertex largest = std::min(model.most_degree, 40 * model.least_degree);
  for (Vertex first = 0, size = 0; first < model.vertices; first += size) {
    size =
        std::min(model.vertices - first, power_law(random, 2 * model.least_degree, largest, 1.5));
    std::vector<double> inside(size);
    for (Vertex at = 0; at < size; ++at)
      inside[at] = std::min((1 - model.mixing) * degrees[first + at], 0.9 * (size - 1));
    const double total = std::accumulate(inside.begin(), inside.end(), 0.0);
    for (Vertex at = 0; at < size; ++at) {
      for (Vertex other = 0; other < at; ++other) {
        if (unit(random) * total < inside[at] * inside[other]) graph.add(first + at, first + other);
      }
      const auto stubs = static_cast<size_t>(degrees[first + at] - inside[at] + unit(random));
      outside.insert(outside.end(), stubs, first + at);
    }
  }
  std::shuffle(outside.begin(), outside.end(), random);
  for (size_t at = 0; at + 1 < outside.size(); at += 2) graph.add(outside[at], outside[at + 1]);
  return graph;
}

inline EdgeList rmat(Random& random, int scale, std::uint64_t edge_factor) {
  EdgeList graph{Vertex{1} << scale};
  for (std::uint64_t edge = 0; edge < edge_factor << scale; ++edge) {
    Vertex a = 0, b = 0;
    for (int bit = 0; bit < scale; ++bit) {
      const double draw = unit(random);
      a = 2 * a + (draw >= 0.76 ? 1 : 0);
      b = 2 * b + ((draw >= 0.57 && draw < 0.76) || draw >= 0.95 ? 1 : 0);
    }
    graph.add(a, b);
  }
  return graph;
}

}  // namespace make_graph
