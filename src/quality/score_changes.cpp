#include "quality/score_changes.hpp"

#include <bit>

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"
#include "graph/neighbours.hpp"
#include "quality/exact_sum.hpp"
#include "quality/merges.hpp"

namespace shardscan {
namespace {

class Masses {
 public:
  Masses(Comm& comm, const SimilarityIndex& index, Score score)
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
  const SimilarityIndex& index_;
  bool by_level_;
  double heaviest_;
  int shift_;
};

/// A step is a level's place among all those at which the clustering changes, from the highest.
class ChangeFinder {
 public:
  ChangeFinder(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton, Score score)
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

  /// The edges that one round brings inside a cluster at a vertex's step.
  struct Edges {
    u64 mass, count;
  };

  /// Boruvka's rounds are gone through again. An edge comes inside a cluster at the later of its
  /// ends' steps in the round that brings them together, and is counted at that end.
  void add_edges() {
    Array<Ascent> ascents = team_.tabulate<Ascent>(owners_.count(), [&](Vertex v) {
      return Ascent{owners_.first() + v, 0};
    });
    // A bit for each arc whose ends are still apart.
    Array<u64> apart = team_.tabulate<u64>(divide_up(lists_.arcs(), 64), [&](size_t word) {
      return ~u64{0} >> (64 - std::min<u64>(64, lists_.arcs() - 64 * word));
    });
    Array<Edges> found(ascents.size());
    for (u8 round = 0; round < skeleton_.rounds; ++round) {
      climb(round, ascents);
      const NeighbourValues<Ascent> theirs(comm_, owners_, lists_,
                                           [&](Vertex v) { return ascents[v]; });
      team_.for_ranges(
          apart.size(), team_.grain(apart.size(), 8, 512),
          [&](size_t begin, size_t end, int) { close_arcs(begin, end, theirs, apart, found); });
      add_by_key(
          comm_, steps_, found.size(),
          [&](size_t v) { return found[v].count > 0 ? ascents[v].step : kNoVertex; },
          [&](size_t v) {
            const Edges edges = std::exchange(found[v], {});
            return ScoreSums{0, 2 * edges.mass, 2 * edges.count, 0};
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

  /// Takes the arcs whose ends are now together out of some words of `apart`.
  void close_arcs(size_t begin, size_t end, const NeighbourValues<Ascent>& ascents,
                  Array<u64>& apart, Array<Edges>& found) const {
    constexpr size_t kLead = 2;
    auto vertex = static_cast<Vertex>(lower_bound_index<u64>(lists_.offsets, 64 * begin + 1) - 1);
    for (size_t word = begin; word < end; ++word) {
      for (u64 bits = word + kLead < end ? apart[word + kLead] : 0; bits != 0; bits &= bits - 1)
        prefetch(&ascents.at(64 * (word + kLead) + std::countr_zero(bits)));
      for (u64 rest = apart[word]; rest != 0;) {
        while (lists_.offsets[vertex + 1] <= 64 * word + std::countr_zero(rest)) ++vertex;
        const u64 in_list =
            ~u64{0} >> (64 - std::min<u64>(64, lists_.offsets[vertex + 1] - 64 * word));
        const Ascent own = ascents.own()[vertex];
        const u64 standing = pack(own.step, owners_.first() + vertex);
        Edges edges{};
        u64 closed = 0;
        for (u64 bits = rest & in_list; bits != 0; bits &= bits - 1) {
          const u64 arc = 64 * word + std::countr_zero(bits);
          const Ascent other = ascents.at(arc);
          const u64 is_together = -u64{other.component == own.component};
          const u64 counts = is_together & -u64{standing > pack(other.step, lists_.targets[arc])};
          closed |= bits & -bits & is_together;
          edges = {edges.mass + (masses_.of_arc(arc) & counts), edges.count - counts};
        }
        apart[word] &= ~closed;
        rest &= ~in_list;
        if (edges.count == 0) continue;
        fetch_add(found[vertex].mass, edges.mass);
        fetch_add(found[vertex].count, edges.count);
      }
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

ScoreChanges find_score_changes(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton,
                                Score score) {
  return ChangeFinder(comm, index, skeleton, score).find();
}

}  // namespace shardscan
