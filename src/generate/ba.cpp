#include "base/random.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

/// Barabasi-Albert. Copying a random end of a random earlier edge picks a vertex in proportion to
/// its degree, and that end can be worked out afresh from its own random numbers (Sanders and
/// Schulz, 2016). It starts from a star of `links` edges around vertex `links`.
class PreferentialAttachment final : public Model {
 public:
  PreferentialAttachment(const BaOptions& options, u64 seed) : links_(options.links), seed_(seed) {
    check_option("vertices", options.vertices, 2, kMaxVertices);
    check_option("links", options.links, 1, std::min<double>(options.vertices - 1, 1e6));
    const u64 added = options.vertices - links_;
    shape_ = {options.vertices, static_cast<double>(added * links_), added};
  }

  void emit(u64 item, Rows& rows) const override {
    for (u64 link = 0; link < links_; ++link)
      rows.add(links_ + item, far_end(item * links_ + link));
  }

 private:
  [[nodiscard]] u64 far_end(u64 edge) const {
    while (edge >= links_) {
      const u64 end = Random(seed_, 0, edge).below(2 * (edge - edge % links_));
      edge = end / 2;
      if (end % 2 == 0) return links_ + edge / links_;
    }
    return edge;
  }

  u64 links_, seed_;
};

}  // namespace

std::unique_ptr<Model> make_ba(const BaOptions& options, u64 seed) {
  return std::make_unique<PreferentialAttachment>(options, seed);
}

}  // namespace shardscan
