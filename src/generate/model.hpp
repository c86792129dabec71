#pragma once

#include <memory>
#include <string>

#include "graph/graph.hpp"
#include "graph/rows.hpp"
#include "shardscan/models.hpp"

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
void check_option(std::string_view flag, double value, double least, double most);

// Each of these checks its options.
std::unique_ptr<Model> make_lfr(LfrOptions options, u64 seed);
std::unique_ptr<Model> make_planted(PlantedOptions options, u64 seed);
std::unique_ptr<Model> make_rmat(const RmatOptions& options, u64 seed);
std::unique_ptr<Model> make_caveman(const CavemanOptions& options, u64 seed);
std::unique_ptr<Model> make_tree(const TreeOptions& options, u64 seed);
std::unique_ptr<Model> make_ba(const BaOptions& options, u64 seed);

}  // namespace shardscan
