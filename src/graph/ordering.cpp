#include "graph/ordering.hpp"

#include <bit>

#include "graph/bfs_order.hpp"
#include "graph/bisection.hpp"
#include "graph/label_propagation.hpp"
#include "graph/sharding.hpp"

namespace shardscan {
namespace {

double knob(const char* n, double d) {
  const char* v = getenv(n);
  return v ? atof(v) : d;
}
/// The order of a coarse graph, whose communities may hold 1 / `parts` of it each.
Array<Vertex> order_coarse_graph(Comm& comm, const SampledGraph& graph, u64 parts) {
  const Team& team = comm.team();
  const u64 vertices = graph.partition.total();
  if (getenv("DBG")) fprintf(stderr, "level %lu arcs %lu\n", vertices, graph.arcs);
  const auto in_sequence = [&](const SampledGraph& level) {
    return team.tabulate<Vertex>(level.partition.count(),
                                 [&](Vertex vertex) { return level.number_of(vertex); });
  };
  if (graph.arcs == 0) return in_sequence(graph);
  if (vertices <= knob("COARSEST", 4) * parts) {
    comm.profile().end_stage("partition");
    const Array<Vertex> leaves = bisect_recursively(comm, graph);
    comm.profile().end_stage("bisection");
    const Parts found = contract(
        comm, graph, {comm, graph.partition, graph.arcs, [&](Vertex v) { return leaves[v]; }});
    return order_within_parts(comm, graph, found, in_sequence(found.coarse));
  }
  Parts found = contract(comm, graph, propagate_labels(comm, graph, parts, knob("ROUNDS", 2)));
  if (found.coarse.partition.total() > knob("STALL", 0.75) * vertices)
    found = contract(comm, graph, pack_light_vertices(comm, graph, knob("PACK", 3) * parts));
  return order_within_parts(comm, graph, found, order_coarse_graph(comm, found.coarse, parts));
}

/// For a shard in Order::input.
class Partitioner {
 public:
  Partitioner(Comm& comm, const Shard& shard)
      : comm_(comm),
        team_(comm.team()),
        shard_(shard),
        lists_(shard.lists),
        arcs_(comm.sum(lists_.arcs())),
        least_hub_degree_(std::max<u64>(64, 2 * arcs_ / shard.partition.total())),
        graph_(sample_graph(
            comm, shard.partition, lists_,
            team_.tabulate<u64>(lists_.vertices(),
                                [&](Vertex v) { return lists_.degree(v) + kVertexCost; }),
            team_.tabulate<u64>(lists_.vertices(), [&](Vertex v) { return lists_.degree(v); }),
            kSampledArcs)),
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

    Array<Vertex> positions = order_within_parts(
        comm_, graph_, communities, order_coarse_graph(comm_, communities.coarse, parts));
    communities = {};
    if (input_share > uncut_share(positions))
      return team_.tabulate<Vertex>(positions.size(), [&](Vertex v) { return graph_.number_of(v); });
    return positions;
  }

 private:
  static constexpr u32 kSampledArcs = 16;
  /// Orders are compared by what they cut when they are split into this many shards. They are
  /// judged by all the vertices of high degree, and by one in kRarity of the others.
  static constexpr u64 kTrialShards = 32, kRarity = 16;

  [[nodiscard]] bool is_large(Vertex vertex) const {
    return lists_.degree(vertex) >= least_hub_degree_;
  }

  /// A community may hold 1 / this of the graph.
  [[nodiscard]] u64 finest_parts() const {
    constexpr u64 kHeaviest = u64{1} << 20, kLeastMembers = 16;
    return std::min(std::clamp<u64>(graph_.weight / kHeaviest, knob("PARTS", 1024), 16384),
                    shard_.partition.total() / kLeastMembers + 1);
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
  comm.profile().end_stage("order");
  if (!positions) return;
  graph.shard = rearrange(comm, std::move(graph.shard), *positions);
  graph.order = Order::bfs;
}

/// Nanoseconds of one core. docs/performance.md has the measurements behind them.
struct Costs {
  double arc, vertex;

  [[nodiscard]] double of(const ShardedGraph& graph) const {
    return 2 * arc * static_cast<double>(graph.edges) +
           vertex * static_cast<double>(graph.vertices());
  }
};
constexpr Costs kOrdering{25, 200};
/// What a perfect order spares a Workload on one rank, and what more if every edge would be cut.
constexpr std::array<Costs, 2> kLocality{{{3, 20}, {20, 100}}}, kCutting{{{40, 200}, {80, 300}}};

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
  constexpr double kManyCalls = 20;
  const size_t kind = workload == Workload::index ? 1 : 0;
  const double seconds = 1e-9 / static_cast<double>(comm.sum(comm.team().size()));
  const double most_gain =
      seconds * (workload == Workload::many_calls ? kManyCalls : 1) *
      (kLocality[kind].of(graph) + kCutting[kind].of(graph) * (1 - 1.0 / comm.size()));
  Statistics::Ordering choice{false, seconds * kOrdering.of(graph), most_gain};
  order_by_communities(comm, graph, [&](double share) {
    choice.expected_gain = most_gain * std::max(share, 0.0);
    return choice.expected_gain > choice.expected_cost;
  });
  choice.is_done = graph.order == Order::bfs;
  return choice;
}

}  // namespace shardscan
