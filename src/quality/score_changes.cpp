#include "quality/score_changes.hpp"

#include <bit>

#include "base/atomic.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"
#include "graph/neighbours.hpp"
#include "quality/exact_sum.hpp"
#include "quality/merges.hpp"

namespace shardscan {
namespace {

class Masses {
 public:
  Masses(Comm& comm, const Index& index, Score score)
      : index_(index),
        by_level_(score == Score::qs),
        heaviest_(!by_level_ && uses_weights(index.measure)
                      ? heaviest_weight_of(comm, index.graph.shard.lists)
                      : 0),
        // Beyond two billion edges, the last bits give way so that sums fit 64.
        shift_(std::max(0, static_cast<int>(std::bit_width(index.graph.edges)) - 31)) {}

  [[nodiscard]] u64 of_arc(u64 arc) const {
    if (by_level_) return index_.levels[arc] >> shift_;
    if (heaviest_ == 0) return 1;
    return static_cast<u64>(index_.graph.shard.lists.weights[arc] / heaviest_ * 0x1p31) >> shift_;
  }
  /// A vertex's pair with itself.
  [[nodiscard]] u64 of_self() const { return by_level_ ? kLevelOne >> shift_ : 0; }
  /// Whether a vertex in no cluster counts as a cluster of its own.
  [[nodiscard]] bool counts_loners() const { return !by_level_; }

 private:
  const Index& index_;
  bool by_level_;
  double heaviest_;
  int shift_;
};

/// A step is a level's place among all those at which the clustering changes, from the highest.
class ChangeFinder {
 public:
  ChangeFinder(Comm& comm, const Index& index, const Skeleton& skeleton, Score score)
      : comm_(comm),
        team_(comm.team()),
        owners_(index.graph.shard.partition),
        lists_(index.graph.shard.lists),
        skeleton_(skeleton),
        masses_(comm, index, score),
        highest_(highest_level(index.measure)) {}

  ScoreChanges find() && {
    comm_.reporter().begin("scoring every epsilon", 0);
    number_levels();
    changes_.gains = Array<ScoreSums>(steps_.count());
    add_volumes();
    add_edges();
    return std::move(changes_);
  }

 private:
  /// Sets the steps of the vertices' links and of their joining a cluster.
  void number_levels() {
    const Vertex count = owners_.count();
    const auto key_at = [&](size_t at) {
      return ~std::min(highest_,
                       at < count ? skeleton_.links[at].level : skeleton_.joins_at[at - count]);
    };
    const Array<u64> own = combine_by_key(
        team_, 2 * size_t{count}, key_at, [](size_t) { return 0; }, [](u32, u32) { return 0; });
    const Sorted<Array<u64>> sorted = sample_sort(comm_, own);
    const auto is_new = [&](size_t at) {
      return at == 0 || sorted.keys[at] != sorted.keys[at - 1];
    };
    changes_.levels = team_.collect<Level>(sorted.keys.size(), is_new,
                                           [&](size_t at) { return ~high_half(sorted.keys[at]); });
    steps_ = Partition::of_counts(comm_, changes_.levels.size());

    Array<Vertex> own_steps(own.size());
    look_up_keys(
        comm_, sorted.partition, own.size(), [&](size_t at) { return sorted.places[at]; },
        [&](Vertex at) {
          const Level* found = std::ranges::lower_bound(
              changes_.levels, ~high_half(sorted.keys[at]), std::greater<>());
          return static_cast<Vertex>(steps_.first() + (found - changes_.levels.begin()));
        },
        [&](size_t at, Vertex step) { own_steps[at] = step; });
    const auto step_at = [&](size_t at) {
      return key_at(at) == kNoVertex ? kNoVertex
                                     : own_steps[lower_bound_index<u64>(own, pack(key_at(at), 0))];
    };
    link_steps_ = team_.tabulate<Vertex>(count, step_at);
    joining_steps_ = team_.tabulate<Vertex>(count, [&](size_t v) { return step_at(count + v); });
  }

  void add_volumes() {
    Array<MergedSet> sets(owners_.count());
    PerThread<u128> squares(team_);
    const auto square = [&](size_t vertex) {
      return u128{sets[vertex].value} * sets[vertex].value;
    };
    lists_.for_vertices(team_, [&](Vertex vertex, int thread) {
      u64 volume = masses_.of_self();
      for (u64 arc = lists_.offsets[vertex]; arc < lists_.offsets[vertex + 1]; ++arc)
        volume += masses_.of_arc(arc);
      sets[vertex] = {volume, 1, owners_.first() + vertex};
      if (masses_.counts_loners()) squares[thread] += square(vertex);
    });
    squares.for_each([&](u128 part) { changes_.initial.squares += part; });
    changes_.initial.squares = sum_exactly(comm_, changes_.initial.squares);
    changes_.total = comm_.sum(team_.sum(sets.size(), [&](size_t v) { return sets[v].value; }));
    add_by_key(
        comm_, steps_, sets.size(), [&](size_t v) { return joining_steps_[v]; },
        [&](size_t v) {
          return ScoreSums{masses_.counts_loners() ? 0 : square(v), masses_.of_self(), 0, 1};
        },
        changes_.gains);
    joining_steps_ = {};

    // The complement of a step sorts as a level does, and is 0 where there is no link.
    Array<Merge> merges = sort_merges(comm_, sets.size(), [&](size_t v) {
      return Merge{skeleton_.links[v].parent, static_cast<Vertex>(owners_.first() + v),
                   ~link_steps_[v]};
    });
    auto products = Array<u128>::uninitialized(merges.size());
    merge_in_order(comm_, owners_, sets, merges,
                   [&](size_t at, const MergedSet& a, const MergedSet& b) {
                     products[at] = u128{a.value} * b.value;
                     return a.value + b.value;
                   });
    add_by_key(
        comm_, steps_, merges.size(), [&](size_t at) { return ~merges[at].level; },
        [&](size_t at) {
          return ScoreSums{2 * products[at], 0, 0, -1};
        },
        changes_.gains);
  }

  /// A vertex's component so far, and the last step among the links that lead up to it.
  struct Ascent {
    Vertex component, step;
  };

  /// Boruvka's rounds are gone through again. An edge comes inside a cluster at the later of its
  /// ends' steps in the round that brings them together, and is counted at that end.
  void add_edges() {
    Array<Ascent> ascents = team_.tabulate<Ascent>(owners_.count(), [&](Vertex v) {
      return Ascent{owners_.first() + v, 0};
    });
    Array<u64> is_inside(divide_up(lists_.arcs(), 64));
    struct Found {
      u64 mass, edges;
    };
    auto found = Array<Found>::uninitialized(ascents.size());
    for (u8 round = 0; round < skeleton_.rounds; ++round) {
      climb(round, ascents);
      const NeighbourValues<Ascent> theirs(comm_, owners_, lists_,
                                           [&](Vertex v) { return ascents[v]; });
      lists_.for_vertices(team_, [&](Vertex vertex, int) {
        const Ascent own = ascents[vertex];
        const u64 standing = pack(own.step, owners_.first() + vertex);
        Found sums{};
        close_arcs(
            vertex, is_inside, [&](u64 arc) { return theirs.at(arc).component == own.component; },
            [&](u64 arc) {
              const bool counts = standing > pack(theirs.at(arc).step, lists_.targets[arc]);
              sums = {sums.mass + (counts ? masses_.of_arc(arc) : 0),
                      sums.edges + (counts ? 1 : 0)};
            });
        found[vertex] = sums;
      });
      add_by_key(
          comm_, steps_, found.size(),
          [&](size_t v) { return found[v].edges > 0 ? ascents[v].step : kNoVertex; },
          [&](size_t v) {
            return ScoreSums{0, 2 * found[v].mass, 2 * found[v].edges, 0};
          },
          changes_.gains);
    }
  }

  void climb(u8 round, Array<Ascent>& ascents) {
    look_up_keys(
        comm_, owners_, ascents.size(), [&](size_t v) { return ascents[v].component; },
        [&](Vertex v) {
          return Ascent{skeleton_.link_rounds[v] == round ? skeleton_.links[v].parent : kNoVertex,
                        link_steps_[v]};
        },
        [&](size_t v, Ascent link) {
          if (link.component != kNoVertex)
            ascents[v] = {link.component, std::max(ascents[v].step, link.step)};
        });
  }

  /// Sets the bit of each of the vertex's arcs that lacks it and for which closes(arc) holds, and
  /// calls use(arc).
  template <class Closes, class Use>
  void close_arcs(Vertex vertex, Array<u64>& bits, const Closes& closes, const Use& use) const {
    const u64 end = lists_.offsets[vertex + 1];
    for (u64 from = lists_.offsets[vertex]; from < end; from = from / 64 * 64 + 64) {
      const u64 base = from / 64 * 64,
                mask = ~u64{0} << from % 64 & ~u64{0} >> (64 - std::min<u64>(64, end - base));
      u64 closed = 0;
      for (u64 open = ~load(bits[from / 64]) & mask; open != 0; open &= open - 1)
        closed |= open & -open & -u64{closes(base + std::countr_zero(open))};
      if (closed != 0) fetch_add(bits[from / 64], closed);
      for (; closed != 0; closed &= closed - 1) use(base + std::countr_zero(closed));
    }
  }

  Comm& comm_;
  const Team& team_;
  const Partition& owners_;
  const Adjacency& lists_;
  const Skeleton& skeleton_;
  Masses masses_;
  Level highest_;
  Partition steps_;
  /// By local index, or kNoVertex.
  Array<Vertex> link_steps_, joining_steps_;
  ScoreChanges changes_;
};

}  // namespace

ScoreChanges find_score_changes(Comm& comm, const Index& index, const Skeleton& skeleton,
                                Score score) {
  return ChangeFinder(comm, index, skeleton, score).find();
}

}  // namespace shardscan
