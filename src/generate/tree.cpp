#include "base/random.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

class Tree final : public Model {
 public:
  Tree(const TreeOptions& options, u64 seed) : branching_(options.branching), seed_(seed) {
    check_option("vertices", options.vertices, 1, kMaxVertices);
    shape_ = {options.vertices, static_cast<double>(options.vertices - 1), options.vertices};
  }

  void emit(u64 vertex, Rows& rows) const override {
    if (vertex == 0) return rows.declare(vertex);
    rows.add(vertex,
             branching_ > 0 ? (vertex - 1) / branching_ : Random(seed_, 0, vertex).below(vertex));
  }

 private:
  u64 branching_, seed_;
};

}  // namespace

std::unique_ptr<Model> make_tree(const TreeOptions& options, u64 seed) {
  return std::make_unique<Tree>(options, seed);
}

}  // namespace shardscan
