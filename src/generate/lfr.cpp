// The benchmark of Lancichinetti, Fortunato and Radicchi (2008), made without communication.
//
// Degrees: a table says how many vertices have each degree, and a vertex is given its row by a
// permutation. Communities are drawn within blocks of vertices, and wired by pairing stubs. Outside
// edges pair all the graph's outside stubs through a second permutation.
#include <cmath>
#include <vector>

#include "base/random.hpp"
#include "base/sort.hpp"
#include "generate/model.hpp"

namespace shardscan {
namespace {

enum Purpose : u8 { kRows, kStubs, kSizes, kWiring };

/// The part of a power law on [least, most + 1) that lies below x.
double power_law_below(double x, double least, double most, double exponent) {
  const auto integral = [&](double to) {
    return exponent == 1 ? std::log(to) : std::pow(to, 1 - exponent);
  };
  return (integral(x) - integral(least)) / (integral(most + 1) - integral(least));
}

/// Pairs the stubs of one community into a simple graph. A pair that would be a loop or a repeat
/// swaps partners with an edge already made.
class Wiring {
 public:
  Wiring(u64 size, Random& random)
      : size_(size), random_(random), linked_(divide_up(size * size, 64), Pages::small) {}

  Array<u64> pair(Array<u32>& stubs) && {
    for (size_t left = stubs.size(); left > 1; --left)
      std::swap(stubs[left - 1], stubs[random_.below(left)]);
    Array<u64> clashes;
    for (size_t at = 0; at + 1 < stubs.size(); at += 2) {
      if (is_free(stubs[at], stubs[at + 1])) {
        edges_.push_back(flip(stubs[at], stubs[at + 1]));
      } else {
        clashes.push_back(pack(stubs[at], stubs[at + 1]));
      }
    }
    for (const u64 clash : clashes) mend(high_half(clash), low_half(clash));
    return std::move(edges_);
  }

 private:
  [[nodiscard]] u64 cell(u32 a, u32 b) const { return std::min(a, b) * size_ + std::max(a, b); }
  [[nodiscard]] bool is_free(u32 a, u32 b) const {
    return a != b && (linked_[cell(a, b) / 64] >> cell(a, b) % 64 & 1) == 0;
  }
  u64 flip(u32 a, u32 b) {
    linked_[cell(a, b) / 64] ^= u64{1} << cell(a, b) % 64;
    return pack(a, b);
  }

  void mend(u32 a, u32 b) {
    constexpr int kTries = 32;
    for (int attempt = 0; attempt < kTries && !edges_.empty(); ++attempt) {
      u64& edge = edges_[random_.below(edges_.size())];
      const u32 c = attempt % 2 == 0 ? high_half(edge) : low_half(edge),
                d = high_half(edge) ^ low_half(edge) ^ c;
      if (!is_free(a, c) || !is_free(b, d)) continue;
      flip(c, d);
      edge = flip(a, c);
      edges_.push_back(flip(b, d));
      return;
    }
  }

  u64 size_;
  Random& random_;
  Array<u64> linked_, edges_;
};

class Lfr final : public Model {
 public:
  Lfr(const LfrOptions& options, u64 seed)
      : options_(options),
        seed_(seed),
        rows_(options.vertices, seed, kRows),
        blocks_(std::max<u64>(
            1, options.vertices / std::max<u64>(2048, 8 * u64{options.max_community}))) {
    double edges = 0;
    for (u32 degree = options.min_degree; degree <= options.max_degree; ++degree) {
      const double below = power_law_below(degree + 1, options.min_degree, options.max_degree,
                                           options.degree_exponent);
      const u64 count =
          std::llround(below * static_cast<double>(options.vertices)) - first_rows_.back();
      // Some round their outside degree up and some down, so that the mean is the mixing.
      const double outside = options.mixing * degree;
      const u64 rounded_up =
          std::llround((outside - std::floor(outside)) * static_cast<double>(count));
      add_class(count - rounded_up, degree, static_cast<u32>(outside));
      add_class(rounded_up, degree, static_cast<u32>(outside) + 1);
      edges += static_cast<double>(count) * degree / 2;
    }
    for (u32 size = options.min_community; size <= options.max_community; ++size) {
      sizes_below_.push_back(power_law_below(size + 1, options.min_community, options.max_community,
                                             options.community_exponent));
    }
    shape_ = {options.vertices, edges, blocks_, false, true};
  }

  void emit(u64 block, Rows& rows) const override {
    Random random(seed_, kWiring, block);
    for (const std::vector<u64>& members : communities_of(block)) {
      Array<u32> stubs;
      for (u32 place = 0; place < members.size(); ++place) {
        rows.declare(u64{low_half(members[place])});
        const size_t inside = std::min<size_t>(high_half(members[place]), members.size() - 1);
        std::fill_n(stubs.extend(inside), inside, place);
      }
      for (const u64 edge : Wiring(members.size(), random).pair(stubs)) {
        rows.add(u64{low_half(members[high_half(edge)])}, u64{low_half(members[low_half(edge)])});
      }
    }
    const Permutation stubs(first_stubs_.back(), seed_, kStubs);
    const u64 pairs = first_stubs_.back() / 2, end = even_split(pairs, block + 1, blocks_);
    for (u64 pair = even_split(pairs, block, blocks_); pair < end; ++pair) {
      rows.add(owner_of_stub(stubs(2 * pair)), owner_of_stub(stubs(2 * pair + 1)));
    }
  }

  /// A community is labelled by its lowest vertex.
  void label(u64 begin, u64 end, u64* labels) const override {
    for (u64 block = u128{begin} * blocks_ / options_.vertices; block_begin(block) < end; ++block) {
      for (const std::vector<u64>& members : communities_of(block)) {
        Vertex lowest = kNoVertex;
        for (const u64 member : members) lowest = std::min(lowest, low_half(member));
        for (const u64 member : members) {
          if (low_half(member) >= begin && low_half(member) < end)
            labels[low_half(member) - begin] = lowest;
        }
      }
    }
  }

 private:
  struct DegreeClass {
    u32 inside, outside;
  };

  void add_class(u64 count, u32 degree, u32 outside) {
    if (count == 0) return;
    classes_.push_back({degree - outside, outside});
    first_rows_.push_back(first_rows_.back() + count);
    first_stubs_.push_back(first_stubs_.back() + count * outside);
  }

  [[nodiscard]] u64 block_begin(u64 block) const {
    return even_split(options_.vertices, block, blocks_);
  }

  [[nodiscard]] u64 owner_of_stub(u64 stub) const {
    const size_t at = lower_bound_index<u64>(first_stubs_, stub + 1) - 1;
    return rows_.inverse(first_rows_[at] + (stub - first_stubs_[at]) / classes_[at].outside);
  }

  /// Descending. What is too little for a last community is spread over the others.
  [[nodiscard]] std::vector<u32> draw_sizes(u64 vertices, Random& random) const {
    std::vector<u32> sizes;
    while (vertices >= options_.min_community) {
      const size_t step =
          std::min(lower_bound_index<double>(sizes_below_, random.unit()), sizes_below_.size() - 1);
      sizes.push_back(static_cast<u32>(std::min(vertices, options_.min_community + step)));
      vertices -= sizes.back();
    }
    for (; vertices > 0; --vertices) ++*std::min_element(sizes.begin(), sizes.end());
    std::sort(sizes.begin(), sizes.end(), std::greater<>());
    return sizes;
  }

  /// The members of each, as pack(inside degree, vertex). From the highest inside degree down, each
  /// vertex takes a random free place in a community that is large enough, or else in the largest.
  [[nodiscard]] std::vector<std::vector<u64>> communities_of(u64 block) const {
    Random random(seed_, kSizes, block);
    std::vector<u64> members;
    for (u64 vertex = block_begin(block); vertex < block_begin(block + 1); ++vertex) {
      const size_t at = lower_bound_index<u64>(first_rows_, rows_(vertex) + 1) - 1;
      members.push_back(pack(classes_[at].inside, static_cast<Vertex>(vertex)));
    }
    sort_ascending(members);
    const std::vector<u32> sizes = draw_sizes(members.size(), random);
    std::vector<std::vector<u64>> communities(sizes.size());
    std::vector<u32> free_places;
    for (u32 opened = 0; !members.empty(); members.pop_back()) {
      for (; opened < sizes.size() &&
             (sizes[opened] > high_half(members.back()) || free_places.empty());
           ++opened) {
        free_places.insert(free_places.end(), sizes[opened], opened);
      }
      std::swap(free_places[random.below(free_places.size())], free_places.back());
      communities[free_places.back()].push_back(members.back());
      free_places.pop_back();
    }
    return communities;
  }

  LfrOptions options_;
  u64 seed_;
  /// From a vertex to its row of the degree table.
  Permutation rows_;
  u64 blocks_;
  std::vector<DegreeClass> classes_;
  std::vector<u64> first_rows_{0}, first_stubs_{0};
  std::vector<double> sizes_below_;
};

}  // namespace

std::unique_ptr<Model> make_lfr(LfrOptions options, u64 seed) {
  constexpr double kLargestCommunity = 32768;  // Wiring takes a bit for each pair of members.
  check_option("vertices", options.vertices, 2, kMaxVertices);
  const double largest = std::min<double>(options.vertices, kLargestCommunity);
  check_option("max-degree", options.max_degree, 1, std::min<double>(options.vertices - 1, 1e6));
  check_option("min-degree", options.min_degree, 1, options.max_degree);
  check_option("mixing", options.mixing, 0, 1);
  check_option("degree-exponent", options.degree_exponent, 0, 10);
  check_option("community-exponent", options.community_exponent, 0, 10);
  if (options.max_community == 0) {
    options.max_community = static_cast<u32>(
        std::min<double>(largest, std::max(2 * options.max_degree, options.min_community)));
  }
  if (options.min_community == 0)
    options.min_community = std::min(2 * options.min_degree, options.max_community);
  check_option("max-community", options.max_community, 2, largest);
  check_option("min-community", options.min_community, 2, options.max_community);
  return std::make_unique<Lfr>(options, seed);
}

}  // namespace shardscan
