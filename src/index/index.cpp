#include "index/index.hpp"

#include <numeric>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/loops.hpp"
#include "base/text.hpp"
#include "graph/sharding.hpp"
#include "index/costs.hpp"
#include "index/dense.hpp"
#include "index/intersections.hpp"
#include "index/sketches.hpp"

namespace shardscan {
namespace {

/// Sorts by descending level, then ascending `tie`.
u64 descending(Level level, u32 tie) { return pack(~level, tie); }

void sort_by_level(Comm& comm, Adjacency& lists, Array<Level>& levels) {
  PerThread<Array<u32>> orders(comm.team()), old_words(comm.team());
  PerThread<Array<double>> old_weights(comm.team());
  comm.reporter().begin("ordering neighbours", 0);
  lists.for_vertices(comm.team(), [&](Vertex vertex, int thread) {
    const u64 begin = lists.offsets[vertex], end = lists.offsets[vertex + 1];
    if (std::ranges::is_sorted(levels.slice(begin, end), std::greater())) return;
    Array<u32>& order = orders[thread];
    order.resize(end - begin);
    // Places ascend with targets, so they break ties the same way.
    order_descending(levels.slice(begin, end), order.data());
    const auto permute = [&](auto& values, auto& copy) {
      copy.clear();
      copy.append(values.slice(begin, end));
      std::transform(order.begin(), order.end(), &values[begin],
                     [old = copy.data()](u32 place) { return old[place]; });
    };
    permute(lists.targets, old_words[thread]);
    permute(levels, old_words[thread]);
    if (lists.weighted) permute(lists.weights, old_weights[thread]);
  });
}

/// Calls visit(first vertex, end vertex) for each block of the shard.
template <class Visit>
void for_blocks(const Team& team, const Shard& shard, const Visit& visit) {
  team.for_ranges(shard.lists.vertices(), block_length(shard.partition.total()),
                  [&](size_t begin, size_t end, int) {
                    visit(static_cast<Vertex>(begin), static_cast<Vertex>(end));
                  });
}

Array<u8> order_cores(const Team& team, const Shard& shard, const Array<Level>& levels) {
  const Adjacency& lists = shard.lists;
  Array<u8> order(lists.arcs());
  for_blocks(team, shard, [&](Vertex first, Vertex end) {
    std::array<u8, 256> members;
    std::array<u32, 256> keys, ranking;
    std::iota(members.begin(), members.end(), 0);
    const u64* offsets = &lists.offsets[first];
    u8* next = order.data() + offsets[0];
    for (size_t place = 0, count = end - first; count > 0; ++place) {
      size_t kept = 0;
      for_each_if(
          count, [&](size_t at) { return offsets[members[at]] + place < offsets[members[at] + 1]; },
          [&](size_t at) {
            keys[kept] = levels[offsets[members[at]] + place];
            members[kept++] = members[at];
          });
      count = kept;
      if (count == 1) {
        std::fill(next, order.data() + lists.offsets[end], members[0]);
        return;
      }
      order_descending(std::span(keys).first(count), ranking.data());
      for (size_t at = 0; at < count; ++at) *next++ = members[ranking[at]];
    }
  });
  return order;
}

Array<Level> compute_levels(Comm& comm, const ShardedGraph& graph, const IndexRecipe& recipe) {
  const MethodCosts costs = estimate_costs(comm, graph, recipe);
  const Shard& shard = graph.shard;
  if (recipe.samples == 0 && recipe.dense.value_or(costs.products < costs.intersections)) {
    comm.reporter().notice("the graph is dense, so similarities come from matrix products");
    return multiply_for_levels(comm, shard, recipe);
  }
  const Halo halo(comm, shard.partition, shard.lists.targets);
  const ShardEdges edges(comm, shard, halo, HUGE_VAL, *recipe.kernels);
  if (recipe.samples == 0) return intersect_for_levels(comm, shard, edges, recipe);
  if (2 * costs.sampled > std::min(costs.intersections, costs.products)) {
    comm.reporter().notice(message(
        "with {} this graph's index is approximate, and is unlikely to build even twice as fast as "
        "the exact one: sampling pays where most degrees are well above the samples",
        option::samples(recipe.samples)));
  }
  return estimate_levels(comm, shard, edges, recipe);
}

}  // namespace

void check_recipe(const IndexRecipe& recipe) {
  if (recipe.samples == 0) return;
  if (recipe.measure == Measure::dice || recipe.measure == Measure::extended) {
    fail_usage("{} works with cosine, weighted-cosine and jaccard; {} cannot be sampled",
               option::samples, name_of(recipe.measure));
  }
  if (recipe.samples > kMostSamples)
    fail_usage("{} must be at most {}", option::samples, describe_count(kMostSamples));
}

SimilarityIndex build_index(Comm& comm, ShardedGraph graph, const IndexRecipe& recipe) {
  require_shard_memory(comm, graph.shard, uses_weights(recipe.measure) ? 17 : 9, 20,
                       "indexing the graph");
  SimilarityIndex index;
  index.measure = recipe.measure;
  index.samples = recipe.samples;
  index.seed = recipe.samples > 0 ? recipe.seed : 0;
  index.levels = compute_levels(comm, graph, recipe);
  sort_by_level(comm, graph.shard.lists, index.levels);
  comm.reporter().begin("ordering cores", 0);
  if (recipe.orders_cores) index.core_order = order_cores(comm.team(), graph.shard, index.levels);
  index.graph = std::move(graph);
  return index;
}

bool orders_hold(const Team& team, const SimilarityIndex& index) {
  const Adjacency& lists = index.graph.shard.lists;
  bool all_hold = true;
  for_blocks(team, index.graph.shard, [&](Vertex first, Vertex end) {
    bool holds = true;
    std::array<u32, 256> sections{};
    for (Vertex vertex = first; vertex < end; ++vertex) {
      for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc) {
        holds &= arc == lists.offsets[vertex]
                     ? index.levels[arc] <= highest_level(index.measure) + 1
                     : descending(index.levels[arc - 1], lists.targets[arc - 1]) <
                           descending(index.levels[arc], lists.targets[arc]);
      }
    }
    // A vertex's k-th mention is in section k, so (section, key) must ascend strictly.
    std::pair<u32, u64> last{0, 0};
    for (u64 at = lists.offsets[first]; at < lists.offsets[end] && holds; ++at) {
      const u32 member = index.core_order[at], section = ++sections[member];
      holds = first + u64{member} < end && section <= lists.degree(first + member);
      if (!holds) break;
      const std::pair key{
          section, descending(index.levels[lists.offsets[first + member] + section - 1], member)};
      holds = std::exchange(last, key) < key;
    }
    if (!holds) store(all_hold, false);
  });
  return all_hold;
}

}  // namespace shardscan
