#include "quality/scores.hpp"

#include <cmath>

#include "comm/common_keys.hpp"
#include "graph/neighbour_batches.hpp"
#include "graph/neighbours.hpp"
#include "quality/exact_sum.hpp"

namespace shardscan {
namespace {

/// Sums over a set of arcs. A vertex's similarity to itself is part of `level`.
struct Mass {
  u128 weight = 0, level = 0;
  u64 count = 0;

  Mass& operator+=(const Mass& more) {
    weight += more.weight;
    level += more.level;
    count += more.count;
    return *this;
  }
  [[nodiscard]] Mass over_ranks(Comm& comm) const {
    Mass total;
    for (const Mass& part : comm.gather(*this)) total += part;
    return total;
  }
};

class Scorer {
 public:
  /// Without `levels`, Qs means nothing.
  Scorer(Comm& comm, const ShardedGraph& graph, Measure measure, std::span<const Level> levels,
         std::span<const Vertex> clusters)
      : comm_(comm),
        graph_(graph),
        lists_(graph.shard.lists),
        levels_(levels),
        clusters_(clusters),
        heaviest_(uses_weights(measure) ? heaviest_weight_of(comm, lists_) : 0),
        volumes_(lists_.vertices()) {}

  Scores run(u64 cluster_count) {
    sum_arcs();
    // Each cluster's volume is summed on one rank, where `count` becomes its size.
    const Partition owners = Partition::even(comm_, cluster_count);
    Array<Mass> cluster_volumes(owners.count());
    add_by_key(
        comm_, owners, clusters_.size(), [&](size_t vertex) { return clusters_[vertex]; },
        [&](size_t vertex) {
          return Mass{volumes_[vertex].weight, volumes_[vertex].level, 1};
        },
        cluster_volumes);

    ExactSum expected_weight, expected_level;
    u128 inside_pairs = 0;
    for (const Mass& volume : cluster_volumes) {
      expected_weight.add(std::pow(ratio(volume.weight, all_.weight), 2));
      expected_level.add(std::pow(ratio(volume.level, all_.level), 2));
      inside_pairs += u128{volume.count} * (volume.count - 1);
    }
    for (size_t vertex = 0; vertex < clusters_.size(); ++vertex) {
      if (clusters_[vertex] == kNoVertex)
        expected_weight.add(std::pow(ratio(volumes_[vertex].weight, all_.weight), 2));
    }
    const u128 pairs = u128{graph_.vertices()} * (graph_.vertices() - 1);
    const u128 apart_and_unlinked =
        pairs - sum_exactly(comm_, inside_pairs) - (all_.count - inside_.count);
    Scores scores;
    scores.modularity = ratio(inside_.weight, all_.weight) - expected_weight.over_ranks(comm_);
    scores.qs = ratio(inside_.level, all_.level) - expected_level.over_ranks(comm_);
    scores.performance = pairs == 0 ? 1 : ratio(inside_.count + apart_and_unlinked, pairs);
    scores.coverage = ratio(inside_.count, all_.count);
    return scores;
  }

 private:
  [[nodiscard]] Mass mass_of(u64 arc) const {
    const u64 weight =
        heaviest_ == 0 ? 1 : static_cast<u64>(lists_.weights[arc] / heaviest_ * 0x1p62);
    return {weight, levels_.empty() ? 0 : levels_[arc], 1};
  }

  void sum_arcs() {
    PerThread<std::array<Mass, 2>> parts(comm_.team());
    for_neighbour_batches(comm_, graph_.shard, clusters_, [&](const NeighbourBatch& batch) {
      batch.values.for_vertices(comm_.team(), [&](Vertex at, int thread) {
        const Vertex vertex = batch.vertices[at];
        const Mass itself{0, kLevelOne, 0};
        Mass volume = itself, inside = itself;
        u64 arc = lists_.offsets[vertex];
        for (const Vertex far_cluster : batch.values.neighbours(at)) {
          const Mass mass = mass_of(arc++);
          volume += mass;
          if (far_cluster == clusters_[vertex]) inside += mass;
        }
        volumes_[vertex] = volume;
        parts[thread][0] += volume;
        if (clusters_[vertex] != kNoVertex) parts[thread][1] += inside;
      });
    });
    parts.for_each([&](const std::array<Mass, 2>& part) {
      all_ += part[0];
      inside_ += part[1];
    });
    all_ = all_.over_ranks(comm_);
    inside_ = inside_.over_ranks(comm_);
  }

  Comm& comm_;
  const ShardedGraph& graph_;
  const Adjacency& lists_;
  std::span<const Level> levels_;
  std::span<const Vertex> clusters_;
  /// 0 if every edge weighs 1.
  double heaviest_;
  Array<Mass> volumes_;
  Mass all_, inside_;
};

}  // namespace

Scores score_clustering(Comm& comm, const SimilarityIndex& index, std::span<const Vertex> clusters,
                        u64 cluster_count) {
  return Scorer(comm, index.graph, index.measure, index.levels, clusters).run(cluster_count);
}

double modularity_of(Comm& comm, const ShardedGraph& graph, Measure measure,
                     std::span<const Vertex> clusters, u64 cluster_count) {
  return Scorer(comm, graph, measure, {}, clusters).run(cluster_count).modularity;
}

}  // namespace shardscan
