#pragma once

#include <memory>
#include <string>

#include "graph/graph.hpp"
#include "graph/rows.hpp"

namespace shardscan {

/// A random graph as a number of items, each of which yields the same rows wherever it is made. So
/// a seed gives one graph on any number of ranks. Vertices are named 0, 1, 2, ...
class Model {
 public:
  struct Shape {
    u64 vertices = 0;
    double edges = 0;
    u64 items = 0;
    bool weighted = false;
    bool has_communities = false;
  };

  virtual ~Model() = default;
  [[nodiscard]] const Shape& shape() const { return shape_; }
  virtual void emit(u64 item, Rows& rows) const = 0;
  /// The community of each vertex in [begin, end), if the model has communities.
  virtual void label(u64 /*begin*/, u64 /*end*/, u64* /*labels*/) const {}

 protected:
  Shape shape_;
};

/// Loops and repeats that the model draws are dropped. The graph is in Order::input.
ShardedGraph generate(Comm& comm, const Model& model, const std::string& name);

/// Fails, as bad usage, unless `least <= value <= most`.
void check_option(const char* flag, double value, double least, double most);

// Each of these checks its options. docs/generators.md describes the models.

struct LfrOptions {
  u64 vertices = 10000;
  u32 min_degree = 10, max_degree = 50;
  double degree_exponent = 2, community_exponent = 1.5, mixing = 0.2;
  /// 0 takes twice the least degree, and twice the greatest.
  u32 min_community = 0, max_community = 0;
};
std::unique_ptr<Model> make_lfr(LfrOptions options, u64 seed);

struct PlantedOptions {
  u64 groups = 4, group_size = 32;
  double p_in = 0.5, p_out = 0.01;
  u64 hubs = 0, outliers = 0, hub_degree = 0;
  /// The graph is weighted if either differs from 1.
  double weight_in = 1, weight_out = 1;
};
std::unique_ptr<Model> make_planted(PlantedOptions options, u64 seed);

struct RmatOptions {
  u32 scale = 16;
  u64 edge_factor = 16;
  double a = 0.57, b = 0.19, c = 0.19;
};
std::unique_ptr<Model> make_rmat(const RmatOptions& options, u64 seed);

struct CavemanOptions {
  u64 cliques = 30, clique_size = 5;
  double rewire = 0;
};
std::unique_ptr<Model> make_caveman(const CavemanOptions& options, u64 seed);

struct TreeOptions {
  u64 vertices = 1000;
  /// 0 gives each vertex a random earlier one as its parent.
  u64 branching = 2;
};
std::unique_ptr<Model> make_tree(const TreeOptions& options, u64 seed);

struct BaOptions {
  u64 vertices = 10000, links = 4;
};
std::unique_ptr<Model> make_ba(const BaOptions& options, u64 seed);

}  // namespace shardscan
