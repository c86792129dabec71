#include "job/cluster.hpp"

#include <fmt/format.h>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/builder.hpp"
#include "graph/sharding.hpp"
#include "index/query.hpp"
#include "job/checkpoint.hpp"
#include "store/output.hpp"
#include "write/dendrogram.hpp"
#include "write/report/report.hpp"
#include "write/result.hpp"

namespace shardscan {
namespace {

using Seconds = Statistics::Seconds;

/// From a graph or an index in memory to the written outputs.
class ClusterJob {
 public:
  /// Checks all that can be checked before the long work.
  ClusterJob(Comm& comm, const Options& options, Measure measure,
             const std::vector<std::string>& files)
      : comm_(comm),
        options_(options),
        automatic_(options.parameters.epsilon == "auto"),
        score_(parse_score(options.parameters.score)),
        query_{measure, automatic_ ? 0 : parse_epsilon(options.parameters.epsilon, measure),
               options.parameters.mu},
        kernels_(select_kernels(options.kernel)),
        ledger_(comm, kernels_) {
    check_mu(query_.mu);
    check_outputs(comm, {options.output, options.dendrogram, options.report}, files);
    report_.inputs = files;
  }

  Ledger& ledger() { return ledger_; }
  [[nodiscard]] const Kernels& kernels() const { return kernels_; }
  [[nodiscard]] bool needs_index() const { return automatic_ || !options_.dendrogram.empty(); }
  /// Whether the table alone is enough for all the outputs.
  [[nodiscard]] bool needs_only_table() const {
    return options_.dendrogram.empty() && options_.report.empty();
  }

  Result cluster(ShardedGraph graph) {
    require_shard_memory(comm_, graph.shard, graph.shard.lists.weighted ? 12.5 : 4.5, 28,
                         "clustering the graph");
    ledger_.start_counting_traffic();
    Tuning tuning;
    tuning.kernels = &kernels_;
    return tabulate_result(graph, scan(comm_, graph.shard, query_, tuning, ledger_.effort), 0);
  }

  Result cluster(SimilarityIndex index) {
    ledger_.describe(index.graph);
    ledger_.start_counting_traffic();
    if (needs_index()) explore_hierarchy(index);
    return tabulate_result(index.graph, IndexQuery(comm_, index, query_.mu).cluster(query_.epsilon),
                           index.samples);
  }

  Clustering::Data finish(Result result) {
    if (!options_.output.empty()) write_result(comm_, options_.output, result);
    ledger_.book(&Seconds::write);
    sum_up(result);
    Statistics statistics = ledger_.close();
    if (!options_.report.empty()) {
      report_.command = options_.command;
      write_report(comm_, options_.report, report_, statistics);
    }
    return {std::move(result), std::move(statistics)};
  }

 private:
  void explore_hierarchy(const SimilarityIndex& index) {
    require_shard_memory(comm_, index.graph.shard, 9, 80, "the merge tree");
    const Skeleton skeleton = build_skeleton(comm_, index, query_.mu);
    if (automatic_) {
      ScoreCurve curve = score_every_epsilon(comm_, index, skeleton, score_);
      query_.epsilon = curve.best.epsilon;
      ledger_.statistics.score = curve.best.score;
      report_.score = score_;
      report_.curves.push_back({query_.mu, std::move(curve.points)});
    }
    ledger_.book(&Seconds::choose);
    if (options_.dendrogram.empty()) return;
    write_dendrogram(comm_, options_.dendrogram,
                     build_dendrogram(comm_, index.graph.shard, skeleton), query_.measure);
    ledger_.book(&Seconds::write);
  }

  Result tabulate_result(ShardedGraph& graph, Assignment assignment, u64 samples) {
    ledger_.book(&Seconds::cluster);
    ledger_.stop_counting_traffic();
    comm_.reporter().begin("numbering clusters", 0);
    const u64 clusters = number_clusters(comm_, graph.shard, assignment);
    if (!options_.report.empty()) report_.overview = survey(comm_, graph, assignment, clusters);
    graph.shard.lists = {};
    Table table = tabulate(comm_, graph, assignment, clusters);
    ledger_.book(&Seconds::write);
    return {std::move(graph.names), std::move(table), query_, graph.edges, samples};
  }

  void sum_up(const Result& result) {
    Statistics& all = ledger_.statistics;
    all.vertices = result.names.partition.total();
    all.edges = result.edges;
    all.samples = result.samples;
    describe_clustering(comm_, result.query, result.table.roles, result.table.clusters,
                        result.table.cluster_count, all);
    const bool one_giant = 2 * all.largest_cluster > all.vertices &&
                           10 * all.largest_cluster > 9 * (all.cores + all.borders);
    if (automatic_ || all.edges == 0 || (all.clusters > 0 && !one_giant)) return;
    comm_.reporter().notice(
        one_giant
            ? fmt::format(
                  "one cluster holds {}% of the vertices: try a higher epsilon, or --epsilon auto",
                  100 * all.largest_cluster / all.vertices)
            : "no cluster was found: try a lower epsilon or mu, or --epsilon auto");
  }

  Comm& comm_;
  const Options& options_;
  bool automatic_;
  Score score_;
  Query query_;
  const Kernels& kernels_;
  Ledger ledger_;
  Report report_;
};

/// Reports bad usage ahead of a missing file. An index may still allow an epsilon above 1.
void check_parameters(const Parameters& parameters, bool may_be_index) {
  check_mu(parameters.mu);
  const Measure unnamed = may_be_index ? Measure::extended : Measure::cosine;
  const Measure measure =
      parameters.similarity.empty() ? unnamed : parse_measure(parameters.similarity);
  if (parameters.epsilon != "auto") parse_epsilon(parameters.epsilon, measure);
}

Result compute(Comm& comm, ClusterJob& job, Input& input, Measure measure, Checkpoint& checkpoint) {
  if (input.is_index())
    return job.cluster(input.index(measure, job.needs_index(), job.kernels(), job.ledger()));
  if (job.needs_index()) {
    if (std::optional<SimilarityIndex> index = checkpoint.find_index())
      return job.cluster(std::move(*index));
  }
  std::optional<ShardedGraph> graph = checkpoint.find_graph();
  if (graph) {
    job.ledger().describe(*graph);
  } else {
    graph = input.ordered_graph(measure, job.ledger());
    checkpoint.save(*graph);
  }
  if (!job.needs_index()) return job.cluster(std::move(*graph));
  SimilarityIndex index =
      index_graph(comm, std::move(*graph), {measure, 0, 0, {}, &job.kernels()}, job.ledger());
  checkpoint.save(index);
  return job.cluster(std::move(index));
}

}  // namespace

void check_mu(u64 mu) {
  if (mu < 2) fail_usage("--mu must be at least 2, not {}", mu);
}

Clustering::Data run_cluster_job(Comm& comm, const std::vector<std::string>& inputs,
                                 const Options& options) {
  check_parameters(options.parameters, comm.any(inputs.size() == 1 && is_hdf5_file(inputs[0])));
  Input input(comm, inputs, options.reading);
  const Measure measure = input.measure(options.parameters.similarity);
  ClusterJob job(comm, options, measure, input.files());
  Checkpoint checkpoint(comm, options, input, measure, job.ledger());
  if (!job.needs_only_table()) return job.finish(compute(comm, job, input, measure, checkpoint));

  std::optional<Result> result = checkpoint.find_result();
  if (!result) {
    result = compute(comm, job, input, measure, checkpoint);
    checkpoint.save(*result);
  }
  return job.finish(std::move(*result));
}

Clustering::Data run_cluster_job(Comm& comm, std::span<const Edge> edges, const Options& options) {
  const std::string& similarity = options.parameters.similarity;
  const Measure measure = similarity.empty() ? Measure::cosine : parse_measure(similarity);
  if (uses_weights(measure))
    fail_usage("{} needs weights, which only files can supply", similarity);
  if (!options.checkpoint.empty()) fail_usage("a checkpoint needs input files");
  ClusterJob job(comm, options, measure, {});
  GraphBuilder builder(comm, false);
  comm.reporter().begin("reading", edges.size());
  builder.add_items(edges.size(), 1, [&](u64 index, Rows& rows) {
    rows.add(edges[index].source, edges[index].target);
  });
  ShardedGraph graph = std::move(builder).finish("edges");
  finish_reading(comm, graph, true, job.ledger());
  if (!job.needs_index() || graph.vertices() == 0) return job.finish(job.cluster(std::move(graph)));
  return job.finish(job.cluster(
      index_graph(comm, std::move(graph), {measure, 0, 0, {}, &job.kernels()}, job.ledger())));
}

}  // namespace shardscan
