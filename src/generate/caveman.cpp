#include "base/random.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

/// A ring of cliques: each one's last vertex is tied to the next one's first.
class Caveman final : public Model {
 public:
  Caveman(const CavemanOptions& options, u64 seed) : options_(options), seed_(seed) {
    check_option("clique-size", options.clique_size, 2, kMaxVertices);
    const u64 most_cliques = kMaxVertices / options.clique_size;
    check_option("cliques", options.cliques, 1, most_cliques);
    check_option("rewire", options.rewire, 0, 1);
    const u64 vertices = options.cliques * options.clique_size;
    shape_ = {vertices,
              static_cast<double>(vertices) * static_cast<double>(options.clique_size - 1) / 2,
              vertices, false, true};
  }

  void emit(u64 vertex, Rows& rows) const override {
    Random random(seed_, 0, vertex);
    const u64 end = (vertex / options_.clique_size + 1) * options_.clique_size;
    rows.declare(vertex);
    for (u64 mate = vertex + 1; mate < end; ++mate) {
      rows.add(vertex, random.unit() < options_.rewire ? random.below(shape_.vertices) : mate);
    }
    if (vertex + 1 == end) rows.add(vertex, end % shape_.vertices);
  }

  void label(u64 begin, u64 end, u64* labels) const override {
    for (u64 vertex = begin; vertex < end; ++vertex) *labels++ = vertex / options_.clique_size;
  }

 private:
  CavemanOptions options_;
  u64 seed_;
};

}  // namespace

std::unique_ptr<Model> make_caveman(const CavemanOptions& options, u64 seed) {
  return std::make_unique<Caveman>(options, seed);
}

}  // namespace shardscan
