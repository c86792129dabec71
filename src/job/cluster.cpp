#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/copy.hpp"
#include "job/checkpoint.hpp"
#include "job/clustering.hpp"
#include "job/jobs.hpp"
#include "quality/advice.hpp"
#include "quality/agreement.hpp"
#include "quality/cluster_summaries.hpp"
#include "quality/lasting_ids.hpp"
#include "quality/scores.hpp"
#include "scan/extra_columns.hpp"
#include "write/dendrogram.hpp"
#include "write/export/export.hpp"
#include "write/report/report.hpp"
#include "write/result.hpp"
#include "write/similarities.hpp"
#include "write/summaries.hpp"

namespace shardscan {
namespace {

using Seconds = Statistics::Seconds;

/// From the input to the written outputs.
class ClusterJob {
 public:
  /// Checks all that can be checked before the long work.
  ClusterJob(const Call& call, Input& input, const Options& options)
      : call_(call),
        comm_(call.comm),
        ledger_(call.ledger),
        input_(input),
        options_(options),
        method_(call, input, options.parameters),
        query_(method_.query),
        extras_(parse_columns(options.with)),
        report_{input.files(), options.command, {}, {}, method_.score} {
    if (!options.export_graph.empty()) check_export_path(options.export_graph);
    check_previous();
    std::vector<std::string> outputs{options.dendrogram,   options.report,       options.clusters,
                                     options.export_graph, options.similarities, options.changes};
    // The table may replace the earlier one, which is read before any output is put in place.
    if (options.previous.is_given())
      call.check_outputs(outputs, input.files_with({&options.truth, &options.previous}));
    outputs.insert(outputs.begin(), options.output);
    call.check_outputs(outputs, input.files_with({&options.truth}));
  }

  Clustering run() && {
    Checkpoint checkpoint(comm_, options_, input_, query_.measure, ledger_);
    std::optional<Result> result = needs_only_table() ? checkpoint.find_result() : std::nullopt;
    if (!result) {
      result = compute(checkpoint);
      if (needs_only_table()) checkpoint.save(*result);
    }
    if (options_.previous.is_given()) add_ids(*result);
    return write(std::move(*result));
  }

 private:
  void check_previous() const {
    const Labels& previous = options_.previous;
    if (!previous.attribute.empty() || !previous.lists.empty() || previous.groups)
      fail_usage("{} takes a result, or an id for each vertex", option::previous);
    if (!previous.is_given() && (!options_.changes.empty() || options_.first_new_id))
      fail_usage("{} needs {}", options_.first_new_id ? option::first_new_id : option::changes,
                 option::previous);
  }

  [[nodiscard]] bool needs_strength() const {
    return std::ranges::count(extras_, Column::strength) > 0;
  }
  [[nodiscard]] bool needs_index() const {
    return method_.needs_index() || needs_strength() || !options_.dendrogram.empty() ||
           !options_.similarities.empty();
  }
  [[nodiscard]] bool needs_scores() const {
    return !options_.report.empty() || options_.truth.is_given();
  }
  [[nodiscard]] bool needs_summaries() const {
    return !options_.clusters.empty() || options_.summarise_clusters;
  }
  [[nodiscard]] bool needs_only_table() const {
    return options_.dendrogram.empty() && options_.export_graph.empty() &&
           options_.similarities.empty() && !needs_scores() && !needs_summaries();
  }

  Result compute(Checkpoint& checkpoint) {
    if (input_.index_measure())
      return cluster(input_.index(query_.measure, needs_index() || !needs_only_table()));
    if (auto saved = needs_index() ? checkpoint.find_index() : std::nullopt)
      return cluster(std::make_shared<SimilarityIndex>(std::move(*saved)));
    SharedGraph graph;
    if (auto saved = checkpoint.find_graph()) {
      graph = std::make_shared<ShardedGraph>(std::move(*saved));
    } else {
      graph = input_.ordered_graph(weights_for(query_.measure),
                                   needs_index() ? Workload::index : Workload::one_clustering);
      checkpoint.save(*graph);
    }
    if (!needs_index() || graph->vertices() == 0) return cluster(graph);
    const SharedIndex index =
        index_graph(call_, std::move(graph),
                    {query_.measure, 0, 0, {}, &call_.kernels, {}, !options_.checkpoint.empty()});
    checkpoint.save(*index);
    return cluster(index);
  }

  /// Before the long work, so that a bad file is refused soon.
  void read_labels(const ShardedGraph& graph) {
    if (options_.truth.is_given()) truth_ = input_.labels(options_.truth, graph, false);
    if (options_.previous.is_given()) read_previous(graph.names);
  }

  void read_previous(const Names& names) {
    earlier_ids_ = read_earlier_ids(comm_, options_.previous, names);
    ledger_.book(&Seconds::read);
  }

  void add_ids(Result& result) {
    if (!earlier_ids_) read_previous(result.names);
    Table& table = result.table;
    LastingIds lasting =
        carry_over_ids(comm_, table.clusters, table.cluster_count, *std::exchange(earlier_ids_, {}),
                       options_.first_new_id, !options_.changes.empty());
    table.extras.push_back(Column::id);
    table.ids = std::move(lasting.ids);
    ledger_.statistics.next_id = lasting.next_id;
    comm_.reporter().notice(
        fmt::format("{} an earlier id, and {} a new one",
                    describe_count(lasting.kept, "cluster keeps", "clusters keep"),
                    describe_count(table.cluster_count - lasting.kept, "gets", "get")));
    if (!options_.changes.empty()) write_changes(comm_, options_.changes, lasting.changes);
  }

  Result cluster(const SharedGraph& graph) {
    read_labels(*graph);
    Assignment assignment = method_.cluster(*graph);
    return tabulate_result(*graph, graph.use_count() == 1, nullptr, std::move(assignment));
  }

  Result cluster(const SharedIndex& index) {
    read_labels(index->graph);
    if (!options_.similarities.empty()) {
      write_similarities(comm_, options_.similarities, *index);
      ledger_.book(&Seconds::write);
    }
    const bool has_dendrogram = !options_.dendrogram.empty();
    const auto use_skeleton = [&](const Skeleton& skeleton) {
      if (query_.selection && index.use_count() == 1 && !needs_strength()) {
        index->levels = {};
        index->core_order = {};
      }
      if (!has_dendrogram) return;
      write_dendrogram(comm_, options_.dendrogram,
                       build_dendrogram(comm_, index->graph.shard, skeleton), query_.measure);
      ledger_.book(&Seconds::write);
    };
    Assignment assignment = has_dendrogram || query_.selection
                                ? method_.cluster(*index, use_skeleton)
                                : method_.cluster(*index);
    if (method_.is_automatic()) report_.curves.push_back({query_.mu, std::move(method_.curve)});
    return tabulate_result(index->graph, index.use_count() == 1, index.get(),
                           std::move(assignment));
  }

  /// `index` is the one that the graph is part of, if any.
  Result tabulate_result(ShardedGraph& graph, bool may_take_apart, const SimilarityIndex* index,
                         Assignment assignment) {
    ledger_.book(&Seconds::cluster);
    ledger_.stop_counting_traffic();
    comm_.reporter().begin("numbering clusters", 0);
    const u64 clusters = number_clusters(comm_, graph.shard, assignment);
    traits_ = find_traits(comm_, graph.shard, index == nullptr);
    if (needs_scores()) score(graph, index, assignment.clusters, clusters);
    if (!options_.report.empty())
      report_.overview = survey(comm_, graph, assignment, clusters, query_.mu);
    if (needs_summaries())
      summaries_ = summarise_clusters(comm_, graph, assignment, clusters, method_.epsilons);
    if (!options_.export_graph.empty())
      subgraph_ = select_subgraph(comm_, graph, assignment, options_.export_clusters,
                                  uses_weights(query_.measure));
    if (may_take_apart && extras_.empty()) graph.shard.lists = {};
    Table table = make_table(comm_, graph, assignment, clusters);
    add_columns(comm_, graph, assignment, extras_,
                index != nullptr ? std::span(index->levels) : std::span<const Level>(),
                query_.measure, table);
    ledger_.book(&Seconds::write);
    return {may_take_apart ? std::move(graph.names) : copy_of(comm_.team(), graph.names),
            std::move(table), query_, graph.edges, index != nullptr ? index->samples : 0};
  }

  void score(const ShardedGraph& graph, const SimilarityIndex* index,
             std::span<const Vertex> clusters, u64 count) {
    Statistics& all = ledger_.statistics;
    if (method_.is_automatic() && index != nullptr) {
      const Scores scores = score_clustering(comm_, *index, clusters, count);
      all.modularity = scores.modularity;
      report_.choice = {all.score.value_or(0), value_of(report_.score, scores)};
    } else {
      all.modularity = modularity_of(comm_, graph, query_.measure, clusters, count);
    }
    if (truth_) all.truth = match_labelling(comm_, clusters, count, *truth_);
  }

  Clustering write(Result result) {
    if (!options_.output.empty()) write_result(comm_, options_.output, result);
    if (!options_.clusters.empty())
      write_clusters(comm_, options_.clusters, summaries_, query_.selection.has_value());
    if (!options_.export_graph.empty()) write_subgraph(result);
    ledger_.book(&Seconds::write);
    Statistics& all = ledger_.statistics;
    all.vertices = result.names.partition.total();
    all.edges = result.edges;
    all.samples = result.samples;
    describe_clustering(comm_, result.query, result.table.roles, result.table.clusters,
                        result.table.cluster_count, all);
    all.advice = call_.worded(advise(all, traits_));
    Statistics statistics = call_.finish([&](const Statistics& closed) {
      if (!options_.report.empty()) write_report(comm_, options_.report, report_, closed);
    });
    const auto data = std::make_shared<Clustering::Data>();
    std::tie(data->result, data->clusters, data->statistics) =
        std::tuple(std::move(result), std::move(summaries_), std::move(statistics));
    return Clustering(data);
  }

  void write_subgraph(const Result& result) {
    for (const u64 cluster : options_.export_clusters) {
      if (cluster >= result.table.cluster_count)
        comm_.reporter().notice(fmt::format("there is no cluster {} to export", cluster));
    }
    write_export(comm_, options_.export_graph, result, std::exchange(subgraph_, {}));
  }

  const Call& call_;
  Comm& comm_;
  Ledger& ledger_;
  Input& input_;
  const Options& options_;
  Method method_;
  const Query& query_;
  ExtraColumns extras_;
  Report report_;
  std::optional<Labelling> truth_;
  std::optional<Array<u64>> earlier_ids_;
  GraphTraits traits_;
  Array<ClusterSummary> summaries_;
  Subgraph subgraph_;
};

}  // namespace

Resources resources_of(const Options& options) {
  Resources resources = options.resources;
  if (options.kernel != "auto") resources.kernel = options.kernel;
  return resources;
}

Clustering run_cluster(const Call& call, Input& input, const Options& options) {
  return ClusterJob(call, input, options).run();
}

}  // namespace shardscan
