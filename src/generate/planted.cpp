#include <cmath>

#include "base/random.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

/// The planted l-partition model. The groups' members come first, then the hubs, then the outliers.
class Planted final : public Model {
 public:
  Planted(const PlantedOptions& options, u64 seed) : options_(options), seed_(seed) {
    check_option("group-size", options.group_size, 1, kMaxVertices);
    const u64 most_groups = kMaxVertices / options.group_size;
    check_option("groups", options.groups, options.hubs > 0 ? 2 : 1, most_groups);
    members_ = options.groups * options.group_size;
    check_option("hubs", options.hubs, 0, kMaxVertices - members_);
    check_option("outliers", options.outliers, 0, kMaxVertices - members_ - options.hubs);
    if (options.hub_degree == 0) options_.hub_degree = std::min<u64>(options.groups, 3);
    if (options.hubs > 0) check_option("hub-degree", options_.hub_degree, 2, options.groups);
    check_option("p-in", options.p_in, 0, 1);
    check_option("p-out", options.p_out, 0, 1);
    check_option("weight-in", options.weight_in, 0, 1e300);
    check_option("weight-out", options.weight_out, 0, 1e300);
    const double degree = options.p_in * static_cast<double>(options.group_size - 1) +
                          options.p_out * static_cast<double>(members_ - options.group_size);
    const u64 vertices = members_ + options.hubs + options.outliers;
    shape_ = {vertices, degree * static_cast<double>(members_) / 2, vertices,
              options.weight_in != 1 || options.weight_out != 1, true};
  }

  void emit(u64 vertex, Rows& rows) const override {
    Random random(seed_, 0, vertex);
    const u64 size = options_.group_size;
    rows.declare(vertex);
    if (vertex < members_) {
      const u64 group_end = (vertex / size + 1) * size;
      link_some(vertex, vertex + 1, group_end, options_.p_in, options_.weight_in, random, rows);
      link_some(vertex, group_end, members_, options_.p_out, options_.weight_out, random, rows);
      return;
    }
    const Permutation groups(options_.groups, seed_, 1 + vertex);
    const u64 links = vertex < members_ + options_.hubs ? options_.hub_degree : 1;
    for (u64 link = 0; link < links; ++link)
      rows.add(vertex, groups(link) * size + random.below(size), options_.weight_out);
  }

  /// Each hub and outlier is a community of its own.
  void label(u64 begin, u64 end, u64* labels) const override {
    for (u64 vertex = begin; vertex < end; ++vertex) {
      *labels++ =
          vertex < members_ ? vertex / options_.group_size : options_.groups + vertex - members_;
    }
  }

 private:
  /// Links to each of [begin, end) with the given chance, by jumping from one link to the next.
  static void link_some(u64 vertex, u64 begin, u64 end, double chance, double weight,
                        Random& random, Rows& rows) {
    if (chance == 0) return;
    const double log_miss = std::log1p(-chance);
    for (u64 other = begin; other < end; ++other) {
      const double jump = std::log1p(-random.unit()) / log_miss;
      if (jump >= static_cast<double>(end - other)) return;
      other += static_cast<u64>(jump);
      rows.add(vertex, other, weight);
    }
  }

  PlantedOptions options_;
  u64 seed_, members_ = 0;
};

}  // namespace

std::unique_ptr<Model> make_planted(PlantedOptions options, u64 seed) {
  return std::make_unique<Planted>(options, seed);
}

}  // namespace shardscan
