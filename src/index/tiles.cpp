#include "index/tiles.hpp"

#include "base/prefetch.hpp"
#include "graph/neighbours.hpp"
#include "similarity/column_sums.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {
namespace {

/// Calls visit(arc, visitor's row) for the arcs from a row of `own` to the rows of `visitor`.
template <class Visit>
void for_arcs_between(const Tile& own, u32 row, const Tile& visitor, const Visit& visit) {
  const List list = own.list(row);
  for (size_t place = lower_bound_index(list, visitor.first);
       place < list.size() && list[place] - visitor.first < visitor.rows(); ++place) {
    visit(own.offsets[row] + place, list[place] - visitor.first);
  }
}

/// The visitor's rows as a bit matrix, column by column. Adding up the columns that an own row
/// names gives its counts with all the visitor's rows at once. Own rows stay sparse.
class BitProduct final : public TileProduct {
 public:
  BitProduct(Comm& comm, const Shard& shard, const IndexRecipe& recipe, Array<Level>& levels)
      : team_(comm.team()),
        shard_(shard),
        measure_(recipe.measure),
        levels_(levels),
        heaviest_(measure_ == Measure::extended ? heaviest_weight_of(comm, shard.lists) : 1),
        columns_(shard.partition.total()) {}

  void multiply(const Tile& visitor, std::span<const Tile> own) override {
    team_.for_ranges(columns_.size(), 1024, [&](size_t begin, size_t end, int) {
      std::fill(&columns_[begin], &columns_[begin] + (end - begin), BitColumn{});
      for (u32 row = 0; row < visitor.rows(); ++row) {
        const List list = visitor.list(row);
        for (size_t at = lower_bound_index<Vertex>(list, begin); at < list.size() && list[at] < end;
             ++at)
          columns_[list[at]][row / 64] |= u64{1} << row % 64;
      }
    });
    team_.run(own.size(), [&](size_t index, int) {
      const Tile& tile = own[index];
      for (u32 row = 0; row < tile.rows(); ++row) {
        std::optional<ColumnSums> sums;
        for_arcs_between(tile, row, visitor, [&](u64 arc, u32 other) {
          if (!sums) sums.emplace(columns_, tile.list(row));
          const double weight =
              measure_ == Measure::extended ? shard_.lists.weights[arc] / heaviest_ : 1;
          levels_[arc] = kUnmirrored | level_of(measure_, sums->of_row(other) + u64{2},
                                                {tile.list(row).size() + 1,
                                                 visitor.list(other).size() + 1, weight});
        });
      }
    });
  }

 private:
  static_assert(kMostTileRows <= 64 * std::tuple_size_v<BitColumn>);

  const Team& team_;
  const Shard& shard_;
  Measure measure_;
  Array<Level>& levels_;
  double heaviest_;
  Array<BitColumn> columns_;
};

/// Weighted cosine in floating point, a band of columns at a time. Only the visitor is made dense;
/// own rows stay sparse, which skips the zeros that a BLAS product would multiply.
///
/// Where the product's rounding could change a level, the edge is summed again in fixed point, as
/// the sparse path does.
class WeightProduct final : public TileProduct {
 public:
  WeightProduct(const Comm& comm, const Shard& shard, const IndexRecipe& recipe,
                Array<Level>& levels)
      : team_(comm.team()),
        shard_(shard),
        kernels_(*recipe.kernels),
        levels_(levels),
        summaries_(summarise_weights(team_, shard.lists)),
        scratch_(team_) {}

  void multiply(const Tile& visitor, std::span<const Tile> own) override {
    std::vector<WeightSummary> theirs(visitor.rows());
    team_.run(visitor.rows(), [&](size_t row, int) {
      theirs[row] = summarise({visitor.weights + visitor.offsets[row], visitor.list(row).size()});
    });
    // A task is a group of own tiles, which share the work of spreading the visitor's bands.
    const size_t groups = std::min<size_t>(own.size(), team_.size());
    team_.run(groups, [&](size_t group, int thread) {
      const size_t begin = even_split(own.size(), group, groups);
      multiply_group(visitor, theirs,
                     own.subspan(begin, even_split(own.size(), group + 1, groups) - begin),
                     scratch_[thread]);
    });
  }

 private:
  /// A panel is a band of columns of a few of the visitor's rows, and fits the first-level cache.
  static constexpr u32 kBand = 112;
  static constexpr u32 kPanelWidth = kWindowBytes / sizeof(double);

  struct Scratch {
    Array<double> visitor_band, products;
    Array<u64> visitor_next, own_next;
    Array<u32> starts, row_ends;
    Array<double> factors;
  };

  [[nodiscard]] const WeightSummary& own_summary(const Tile& tile, u32 row) const {
    return summaries_[tile.first - shard_.partition.first() + row];
  }

  /// Moves `next` past the row's arcs in the band that begins at column `from`, calling
  /// put(column in the band, weight) for each.
  template <class Put>
  static void spread(const Tile& tile, u32 row, u64 from, u64& next, const Put& put) {
    const Vertex* targets = tile.targets;
    const double* weights = tile.weights;
    u64 arc = next;
    for (const u64 end = tile.offsets[row + 1]; arc < end && targets[arc] < from + kBand; ++arc)
      put(targets[arc] - from, weights[arc]);
    next = arc;
  }

  /// A tile's products lie panel by panel, in the order that they are worked on.
  static size_t product_index(const Tile& tile, u32 row, size_t other) {
    return (other / kPanelWidth * tile.rows() + row) * kPanelWidth + other % kPanelWidth;
  }

  void multiply_band(const Tile& tile, u64 from, u64* next, size_t width, double* products,
                     Scratch& scratch) const {
    scratch.starts.resize(size_t{tile.rows()} * kBand);
    scratch.factors.resize(scratch.starts.size());
    scratch.row_ends.resize(tile.rows() + 1);
    u32 terms = 0;
    for (u32 row = 0; row < tile.rows(); ++row) {
      const double scale = own_summary(tile, row).scale;
      spread(tile, row, from, next[row],
             [&, starts = scratch.starts.data(), factors = scratch.factors.data()](u64 column,
                                                                                   double weight) {
               starts[terms] = static_cast<u32>(column * kPanelWidth);
               factors[terms++] = weight * scale;
             });
      // A later row's part is likely to be about as long.
      const u64 later = next[std::min(row + 2, tile.rows() - 1)];
      for (u32 at = 0; at < terms - scratch.row_ends[row]; at += kCacheLine / sizeof(double)) {
        prefetch(tile.weights + later + at);
        prefetch(tile.targets + later + at);
      }
      scratch.row_ends[row + 1] = terms;
    }
    for (size_t first = 0; first < width; first += kPanelWidth) {
      for (u32 row = 0; row < tile.rows(); ++row) {
        const u32 begin = scratch.row_ends[row], end = scratch.row_ends[row + 1];
        if (begin == end) continue;
        double* sums = &products[product_index(tile, row, first)];
        for (u32 at = 0; at < kPanelWidth; at += kCacheLine / sizeof(double))
          prefetch(sums + kPanelWidth + at);
        kernels_.add_double_windows(&scratch.visitor_band[first * kBand],
                                    scratch.starts.slice(begin, end), &scratch.factors[begin],
                                    sums);
      }
    }
  }

  void multiply_group(const Tile& visitor, std::span<const WeightSummary> theirs,
                      std::span<const Tile> own, Scratch& scratch) {
    const size_t width = divide_up(visitor.rows(), kPanelWidth) * kPanelWidth;
    scratch.own_next.clear();
    for (const Tile& tile : own) scratch.own_next.append(tile.offsets.first(tile.rows()));
    scratch.visitor_next.clear();
    scratch.visitor_next.append(visitor.offsets);
    zero(scratch.products, scratch.own_next.size() * width);
    for (u64 from = 0; from < shard_.partition.total(); from += kBand) {
      zero(scratch.visitor_band, kBand * width);
      for (u32 row = 0; row < visitor.rows(); ++row) {
        spread(visitor, row, from, scratch.visitor_next[row], [&](u64 column, double weight) {
          scratch.visitor_band[(row / kPanelWidth * kBand + column) * kPanelWidth +
                               row % kPanelWidth] = weight * theirs[row].scale;
        });
      }
      size_t first_row = 0;
      for (const Tile& tile : own) {
        multiply_band(tile, from, &scratch.own_next[first_row], width,
                      &scratch.products[first_row * width], scratch);
        first_row += tile.rows();
      }
    }
    const double* products = scratch.products.data();
    for (const Tile& tile : own) {
      for (u32 row = 0; row < tile.rows(); ++row) {
        const WeightedList near{tile.list(row), tile.weights + tile.offsets[row],
                                own_summary(tile, row)};
        for_arcs_between(tile, row, visitor, [&](u64 arc, u32 other) {
          const WeightedList far{visitor.list(other), visitor.weights + visitor.offsets[other],
                                 theirs[other]};
          levels_[arc] = kUnmirrored | level_near(products[product_index(tile, row, other)], near,
                                                  far, tile.weights[arc]);
        });
      }
      products += tile.rows() * width;
    }
  }

  static Level level_near(double product, const WeightedList& a, const WeightedList& b,
                          double weight) {
    const double sigma = product + 2 * (weight * a.summary.scale) * b.summary.scale;
    // The terms are positive and sum to at most 1, so each adds at most one rounding of 2^-53.
    const double error = static_cast<double>(std::min(a.list.size(), b.list.size()) + 16) * 0x1p-52;
    const Level level = tolerant_level(sigma + error);
    return level == tolerant_level(sigma - error) ? level : weighted_cosine(a, b, weight);
  }

  static void zero(Array<double>& values, size_t size) {
    values.resize(size);
    std::fill(values.begin(), values.end(), 0.0);
  }

  const Team& team_;
  const Shard& shard_;
  const Kernels& kernels_;
  Array<Level>& levels_;
  Array<WeightSummary> summaries_;
  PerThread<Scratch> scratch_;
};

}  // namespace

std::unique_ptr<TileProduct> make_tile_product(Comm& comm, const Shard& shard,
                                               const IndexRecipe& recipe, Array<Level>& levels) {
  if (recipe.measure == Measure::weighted_cosine)
    return std::make_unique<WeightProduct>(comm, shard, recipe, levels);
  return std::make_unique<BitProduct>(comm, shard, recipe, levels);
}

}  // namespace shardscan
