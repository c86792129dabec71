#pragma once

#include <cstdint>
#include <variant>

// The random graphs of docs/generators.md.
namespace shardscan {

struct LfrOptions {
  std::uint64_t vertices = 10000;
  std::uint32_t min_degree = 10, max_degree = 50;
  double degree_exponent = 2, community_exponent = 1.5, mixing = 0.2;
  /// 0 takes twice the least degree, and twice the greatest.
  std::uint32_t min_community = 0, max_community = 0;
};

struct PlantedOptions {
  std::uint64_t groups = 4, group_size = 32;
  double p_in = 0.5, p_out = 0.01;
  std::uint64_t hubs = 0, outliers = 0, hub_degree = 0;
  /// The graph is weighted if either differs from 1.
  double weight_in = 1, weight_out = 1;
};

struct RmatOptions {
  std::uint32_t scale = 16;
  std::uint64_t edge_factor = 16;
  double a = 0.57, b = 0.19, c = 0.19;
};

struct CavemanOptions {
  std::uint64_t cliques = 30, clique_size = 5;
  double rewire = 0;
};

struct TreeOptions {
  std::uint64_t vertices = 1000;
  /// 0 gives each vertex a random earlier one as its parent.
  std::uint64_t branching = 2;
};

struct BaOptions {
  std::uint64_t vertices = 10000, links = 4;
};

using ModelOptions =
    std::variant<LfrOptions, PlantedOptions, RmatOptions, CavemanOptions, TreeOptions, BaOptions>;

}  // namespace shardscan
