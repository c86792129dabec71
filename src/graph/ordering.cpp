#include "graph/ordering.hpp"

#include <bit>

#include "graph/bfs_order.hpp"
#include "graph/bisection.hpp"
#include "graph/label_propagation.hpp"
#include "graph/sharding.hpp"

namespace shardscan {
namespace {

Array<Vertex> order_coarse_graph(Comm& comm, const SampledGraph& graph, u64 parts);

/// The order of a graph from that of the parts that have been `found` in it.
Array<Vertex> order_parts(Comm& comm, const SampledGraph& graph, Parts found, u64 parts) {
  const Array<Vertex> positions = order_coarse_graph(comm, found.coarse, parts);
  found.coarse = {found.coarse.partition, {}, {}, {}};
  return order_within_parts(comm, graph, found, positions);
}

/// The order of a coarse graph, whose communities may hold 1 / `parts` of it each.
Array<Vertex> order_coarse_graph(Comm& comm, const SampledGraph& graph, u64 parts) {
  const Team& team = comm.team();
  const u64 vertices = graph.partition.total();
  const auto in_sequence = [&](const SampledGraph& level) {
    return team.tabulate<Vertex>(level.partition.count(),
                                 [&](Vertex vertex) { return level.number_of(vertex); });
  };
  if (graph.arcs == 0) return in_sequence(graph);
  if (vertices <= 4 * parts) {
    const Array<Vertex> leaves = bisect_recursively(comm, graph);
    const Parts found = contract(
        comm, graph, {comm, graph.partition, graph.arcs, [&](Vertex v) { return leaves[v]; }});
    return order_within_parts(comm, graph, found, in_sequence(found.coarse));
  }
  Parts found = contract(comm, graph, propagate_labels(comm, graph, parts, 2));
  if (4 * found.coarse.partition.total() > 3 * vertices)
    found = contract(comm, graph, pack_light_vertices(comm, graph, 3 * parts));
  return order_parts(comm, graph, std::move(found), parts);
}

constexpr u32 kSampledArcs = 16;

/// For a shard in Order::input. It leaves the lists sampled in place.
class Partitioner {
 public:
  Partitioner(Comm& comm, Shard& shard)
      : comm_(comm),
        team_(comm.team()),
        shard_(shard),
        lists_(shard.lists),
        arcs_(comm.sum(lists_.arcs())),
        least_hub_degree_(std::max<u64>(64, 2 * arcs_ / shard.partition.total())),
        graph_(sample_in_place(comm, shard.partition, shard.lists, {}, kSampledArcs)),
        judged_(team_.select(lists_.vertices(), [&](Vertex vertex) {
          return either(is_large(vertex), mix(graph_.number_of(vertex)) % kRarity == 0);
        })) {}

  /// Nothing if the input's order should stay. is_repaid(share) tells whether it is worth going on
  /// to keep that much more of the arcs together.
  std::optional<Array<Vertex>> run(FunctionRef<bool(double)> is_repaid) {
    const double input_share = uncut_share(shard_.ordinals);
    if (!is_repaid(1 - input_share)) return std::nullopt;

    // Where the sample leaves out most triangles, labels take a round longer to agree.
    const u64 parts = finest_parts();
    Parts communities = contract(
        comm_, graph_, propagate_labels(comm_, graph_, parts, 2 * graph_.arcs >= arcs_ ? 2 : 3));
    const double inner_share =
        share_of_arcs([&](Vertex v) { return std::popcount(communities.inner_arcs[v]); });
    comm_.profile().end_stage("partition");
    // The upper levels keep about as much together again.
    if (!is_repaid(std::min(2 * inner_share, 1.0) - input_share)) return std::nullopt;

    Array<Vertex> positions = order_parts(comm_, graph_, std::move(communities), parts);
    if (input_share > uncut_share(positions)) return std::nullopt;
    return positions;
  }

 private:
  /// Orders are compared by what they cut when they are split into this many shards. They are
  /// judged by all the vertices of high degree, and by one in kRarity of the others.
  static constexpr u64 kTrialShards = 32, kRarity = 16;

  [[nodiscard]] bool is_large(Vertex vertex) const {
    return lists_.degree(vertex) >= least_hub_degree_;
  }

  /// A community may hold 1 / this of the graph.
  [[nodiscard]] u64 finest_parts() const {
    constexpr u64 kMostParts = 4096, kLeastMembers = 16;
    return std::min(kMostParts, shard_.partition.total() / kLeastMembers + 1);
  }

  /// An estimate for all arcs, from how many of a judged vertex's sampled ones are of some kind.
  template <class Count>
  double share_of_arcs(const Count& count) {
    const auto estimate = [&](const auto& counted) {
      return team_.sum(judged_.size(), [&](size_t at) {
        const Vertex vertex = judged_[at];
        return (is_large(vertex) ? 1 : kRarity) * counted(vertex) * lists_.degree(vertex) /
               std::max(1U, graph_.lists.degree(vertex));
      });
    };
    const auto [some, all] =
        comm_.sum_pair(estimate(count), estimate([&](Vertex v) { return graph_.lists.degree(v); }));
    return static_cast<double>(some) / static_cast<double>(std::max<u64>(all, 1));
  }

  /// The share of the arcs that stay within their trial shard.
  double uncut_share(const Array<Vertex>& positions) {
    const Array<u64> drawn = draw_by_weight(comm_, graph_, 256 * kTrialShards, positions.data());
    Array<u64> bounds;
    for (u64 shard = 1; shard < kTrialShards && !drawn.empty(); ++shard)
      bounds.push_back(drawn[even_split(drawn.size(), shard, kTrialShards)]);
    const GlobalValues<u8> shards(comm_, graph_.partition, graph_.arcs, [&](Vertex vertex) {
      return static_cast<u8>(lower_bound_index<u64>(bounds, positions[vertex]));
    });
    Array<u8> uncut(positions.size());
    for_values_at_targets(
        comm_, graph_, shards, judged_.size(), [&](size_t at) { return judged_[at]; },
        [&](Vertex vertex, std::span<u8> theirs) {
          uncut[vertex] = static_cast<u8>(std::ranges::count(theirs, shards.own()[vertex]));
        });
    return share_of_arcs([&](Vertex vertex) { return uncut[vertex]; });
  }

  Comm& comm_;
  const Team& team_;
  const Shard& shard_;
  const Adjacency& lists_;
  u64 arcs_, least_hub_degree_;
  SampledGraph graph_;
  Array<Vertex> judged_;
};

void order_by_communities(Comm& comm, ShardedGraph& graph, FunctionRef<bool(double)> is_repaid) {
  if (graph.vertices() == 0 || !is_repaid(1)) return;
  comm.reporter().begin("partitioning", 0);
  const std::optional<Array<Vertex>> positions = Partitioner(comm, graph.shard).run(is_repaid);
  undo_sampling(comm.team(), graph.shard.partition, graph.shard.lists, kSampledArcs);
  comm.profile().end_stage("order");
  if (!positions) return;
  graph.shard = rearrange(comm, std::move(graph.shard), *positions);
  graph.order = Order::bfs;
}

/// Nanoseconds of one core, of which only the ratios matter. `bench/scaling.py ordering` fits them.
struct Costs {
  double arc, vertex;

  [[nodiscard]] double of(const ShardedGraph& graph) const {
    return 2 * arc * static_cast<double>(graph.edges) +
           vertex * static_cast<double>(graph.vertices());
  }
};
/// Making the order: the part that the cores share, and the part that more cores do not shorten.
constexpr Costs kOrderingDivided{28, 980}, kOrderingUndivided{1.5, 31};
/// What a perfect order spares a Workload on one rank, and what more if every edge would be cut.
constexpr std::array<Costs, 2> kLocality{{{10, 0}, {58, 0}}}, kCutting{{{21, 1030}, {87, 830}}};

}  // namespace

void put_in_order(Comm& comm, ShardedGraph& graph, Order order) {
  if (graph.order != Order::input) {
    const Array<Vertex> ordinals(std::span<const Vertex>(graph.shard.ordinals));
    graph.shard = rearrange(comm, std::move(graph.shard), ordinals);
    graph.order = Order::input;
  }
  if (order == Order::bfs) order_by_communities(comm, graph, [](double) { return true; });
}

Statistics::Ordering order_if_repaid(Comm& comm, ShardedGraph& graph, Workload workload) {
  const size_t kind = workload == Workload::one_clustering ? 0 : 1;
  const double seconds = 1e-9 / static_cast<double>(comm.sum(comm.team().size()));
  const double most_gain =
      seconds * (kLocality[kind].of(graph) + kCutting[kind].of(graph) * (1 - 1.0 / comm.size()));
  const double cost = seconds * kOrderingDivided.of(graph) + 1e-9 * kOrderingUndivided.of(graph);
  Statistics::Ordering choice{false, cost, most_gain};
  order_by_communities(comm, graph, [&](double share) {
    choice.expected_gain = most_gain * std::max(share, 0.0);
    return workload == Workload::kept || choice.expected_gain > choice.expected_cost;
  });
  choice.is_done = graph.order == Order::bfs;
  return choice;
}

}  // namespace shardscan
