#include "base/random.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

class Rmat final : public Model {
  static constexpr u64 kEdgesPerItem = 64;

 public:
  Rmat(const RmatOptions& options, u64 seed) : options_(options), seed_(seed) {
    check_option("scale", options.scale, 1, 31);
    check_option("edge-factor", options.edge_factor, 1, 1e6);
    check_option("-a", options.a, 0, 1);
    check_option("-b", options.b, 0, 1);
    check_option("-c", options.c, 0, 1);
    check_option("the sum of -a, -b and -c", options.a + options.b + options.c, 0, 1 + 1e-12);
    draws_ = options.edge_factor << options.scale;
    // Many draws repeat, and many ids never turn up.
    shape_ = {(u64{1} << options.scale) / 4, static_cast<double>(draws_) / 2,
              divide_up(draws_, kEdgesPerItem)};
  }

  void emit(u64 item, Rows& rows) const override {
    Random random(seed_, 0, item);
    const double a = options_.a, ab = a + options_.b, abc = ab + options_.c;
    for (u64 draw = item * kEdgesPerItem; draw < std::min(draws_, (item + 1) * kEdgesPerItem);
         ++draw) {
      u64 row = 0, column = 0;
      for (u32 bit = 0; bit < options_.scale; ++bit) {
        const double quadrant = random.unit();
        row = 2 * row + u64{quadrant >= ab};
        column = 2 * column + (u64{quadrant >= a} ^ u64{quadrant >= ab} ^ u64{quadrant >= abc});
      }
      if (row != column) rows.add(row, column);
    }
  }

 private:
  RmatOptions options_;
  u64 seed_, draws_ = 0;
};

}  // namespace

std::unique_ptr<Model> make_rmat(const RmatOptions& options, u64 seed) {
  return std::make_unique<Rmat>(options, seed);
}

}  // namespace shardscan
