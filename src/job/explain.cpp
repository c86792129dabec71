#include "quality/explain.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/memory_check.hpp"
#include "graph/sharding.hpp"
#include "job/jobs.hpp"
#include "quality/together.hpp"
#include "scan/table.hpp"

namespace shardscan {
namespace {

/// What every rank knows of a vertex that the user has named.
struct Located {
  Vertex position;
  Role role;
  /// Its cluster's own, if clusters have one.
  Level epsilon;
  /// Ascending.
  Array<u64> clusters;
};

Vertex position_named(Comm& comm, const ShardedGraph& graph, const std::string& name) {
  NameList wanted{false, {}, {}};
  wanted.texts.push_back(name);
  const Vertex ordinal = find_ordinals(comm, graph.names, wanted)[0];
  if (ordinal == kNoVertex) fail("the graph has no vertex called {}", excerpt(name));
  const Shard& shard = graph.shard;
  return static_cast<Vertex>(comm.sum(comm.team().sum(shard.ordinals.size(), [&](size_t vertex) {
    return shard.ordinals[vertex] == ordinal ? shard.partition.first() + vertex : 0;
  })));
}

Located locate_vertex(Comm& comm, const Partition& owners, const Assignment& assignment,
                      std::span<const Level> epsilons, Vertex position) {
  const bool is_own = owners.owns(position);
  const Local vertex(position - owners.first());
  Array<u64> clusters;
  if (is_own && assignment.clusters[vertex] != kNoVertex) {
    clusters.push_back(assignment.clusters[vertex]);
    for (const Membership other : assignment.further_of(vertex)) clusters.push_back(other.cluster);
  }
  const auto [role, epsilon] =
      comm.sum_pair(is_own ? static_cast<u64>(assignment.roles[vertex]) : 0,
                    is_own && !epsilons.empty() ? epsilons[vertex] : 0);
  return {position, static_cast<Role>(role), static_cast<Level>(epsilon),
          comm.concatenate(clusters)};
}

std::vector<std::string> names_at(Comm& comm, const Names& names,
                                  std::span<const Vertex> ordinals) {
  const NameList fetched = fetch_names(comm, names, ordinals);
  std::vector<std::string> texts;
  for (size_t at = 0; at < fetched.size(); ++at) texts.push_back(fetched[at]);
  return texts;
}

void describe_neighbours(Comm& comm, const Names& names, const Query& query,
                         std::span<const NeighbourLevel> neighbours, Explanation& explanation) {
  std::vector<Vertex> ordinals(neighbours.size());
  std::ranges::transform(neighbours, ordinals.begin(), &NeighbourLevel::ordinal);
  require_own_memory(comm, static_cast<double>(neighbours.size() * sizeof(Explanation::Neighbour)),
                     "explaining the vertex");
  const NameList fetched = fetch_names(comm, names, ordinals);
  explanation.neighbours.reserve(neighbours.size());
  for (size_t at = 0; at < neighbours.size(); ++at) {
    const NeighbourLevel& own = neighbours[at];
    explanation.neighbours.push_back(
        {fetched[at], to_double(rounded_down(query.measure, own.level)),
         own.cluster == kNoVertex ? -1 : std::int64_t{own.cluster}, static_cast<Role>(own.role)});
  }
  if (neighbours.size() >= query.mu - 1)
    explanation.core_up_to =
        to_double(std::min(neighbours[query.mu - 2].level, highest_level(query.measure)));
}

}  // namespace

Explanation run_explain(const Call& call, Input& input, const ExplainOptions& options) {
  Comm& comm = call.comm;
  require_path(options.vertex, option::vertex);
  Method method(call, input, options.parameters);
  const Query& query = method.query;
  call.check_outputs({}, input.files());
  SharedIndex index;
  SharedGraph plain;
  if (method.needs_index() || !options.to.empty() || input.index_measure()) {
    index = input.index(query.measure, true);
  } else {
    plain = input.ordered_graph(weights_for(query.measure), Workload::one_clustering);
  }
  const ShardedGraph& graph = index ? index->graph : *plain;
  const Shard& shard = graph.shard;
  const Vertex from = position_named(comm, graph, options.vertex);
  const Vertex to = options.to.empty() ? from : position_named(comm, graph, options.to);

  Assignment assignment = index ? method.cluster(*index) : method.cluster(graph);
  call.ledger.book(&Statistics::Seconds::cluster);
  call.ledger.stop_counting_traffic();
  const u64 cluster_count = number_clusters(comm, shard, assignment);
  describe_clustering(comm, query, assignment.roles, assignment.clusters, cluster_count,
                      call.ledger.statistics);

  const Located own = locate_vertex(comm, shard.partition, assignment, method.epsilons, from);
  Explanation explanation;
  explanation.vertex = options.vertex;
  explanation.role = own.role;
  if (query.selection) explanation.cluster_epsilon = to_double(own.epsilon);
  if (!own.clusters.empty()) {
    explanation.cluster = static_cast<std::int64_t>(own.clusters[0]);
    explanation.also_in.assign(own.clusters.begin() + 1, own.clusters.end());
  }
  describe_neighbours(comm, graph.names, query,
                      neighbour_levels(comm, shard, query.measure, index ? &index->levels : nullptr,
                                       assignment, from),
                      explanation);
  if (!options.to.empty()) {
    std::vector<u64> shared;
    std::ranges::set_intersection(own.clusters,
                                  locate_vertex(comm, shard.partition, assignment, {}, to).clusters,
                                  std::back_inserter(shared));
    explanation.chain =
        names_at(comm, graph.names,
                 shortest_chain(comm, *index, assignment, shared,
                                query.selection ? own.epsilon : query.epsilon, from, to));
    if (shared.empty()) {
      require_shard_memory(comm, shard, 9, 60, "the merge tree");
      explanation.together_up_to = to_double(highest_level_together(
          comm, *index, build_skeleton(comm, *index, query.mu, call.kernels), {from, to}));
    }
  }
  explanation.statistics = call.finish();
  return explanation;
}

}  // namespace shardscan
