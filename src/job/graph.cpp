#include "shardscan/graph.hpp"

#include "base/fail.hpp"
#include "graph/copy.hpp"
#include "index/edge_levels.hpp"
#include "job/edge_input.hpp"
#include "job/file_input.hpp"
#include "job/jobs.hpp"
#include "quality/dendrogram.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

struct Graph::Data {
  MPI_Comm communicator;
  /// One of the two is null.
  SharedGraph graph;
  SharedIndex index;
  GraphInfo info;
  /// Where labels in attributes can be found.
  std::vector<Source> sources;
  ReadOptions reading;
};

namespace {

class KeptInput : public Input {
 public:
  KeptInput(const Call& call, const Graph::Data& data) : Input(call, data.reading), data_(data) {
    sources_ = data.sources;
  }

  [[nodiscard]] std::vector<std::string> files() const override { return {}; }
  [[nodiscard]] bool is_ordered() const override { return true; }
  [[nodiscard]] std::optional<Measure> index_measure() const override {
    return data_.index ? std::optional(data_.index->measure) : std::nullopt;
  }

  ShardedGraph graph(WeightUse weights) override {
    check_weights(weights);
    const Team& team = call_.comm.team();
    ShardedGraph copy = copy_of(team, data_.index ? data_.index->graph : *data_.graph,
                                weights != WeightUse::ignore);
    if (data_.index) sort_lists(team, copy.shard.lists);
    return copy;
  }

  SharedGraph ordered_graph(WeightUse weights, Workload workload) override {
    if (data_.index) return Input::ordered_graph(weights, workload);
    check_weights(weights);
    call_.ledger.describe(*data_.graph);
    return data_.graph;
  }

 private:
  SharedIndex own_index(bool /*with_weights*/) override { return data_.index; }

  void check_weights(WeightUse weights) const {
    if (weights == WeightUse::required && !data_.info.weighted)
      fail("{}: weights are needed, and it has none", name());
  }

  const Graph::Data& data_;
};

/// Ends the call that made the graph or the index.
std::shared_ptr<const Graph::Data> keep(MPI_Comm communicator, const Call& call, const Input& input,
                                        SharedGraph graph, SharedIndex index) {
  ReadOptions reading = input.options();
  reading.vertex_list = reading.vertex_names = reading.without = reading.without_vertices = {};
  reading.vertex_list_table = reading.without_table = reading.without_vertices_table = std::nullopt;
  GraphInfo info = index ? describe(call.comm, *index) : describe(call.comm, *graph);
  info.statistics = call.finish();
  return std::make_shared<Graph::Data>(Graph::Data{communicator, std::move(graph), std::move(index),
                                                   std::move(info), input.sources(),
                                                   std::move(reading)});
}

Graph load(MPI_Comm communicator, const Call& call, Input& input, const LoadOptions& options) {
  call.check_outputs({}, input.files());
  return Graph(keep(communicator, call, input,
                    input.ordered_graph(options.weights ? WeightUse::if_valid : WeightUse::ignore,
                                        Workload::kept),
                    nullptr));
}

EdgeSimilarities run_similarities(const Call& call, Input& input, const Parameters& parameters) {
  const EdgeLevels all =
      list_edge_levels(call.comm, *input.index(input.measure(parameters.similarity), false));
  EdgeSimilarities found;
  for (size_t at = 0; at < all.names.texts.size(); ++at) found.names.push_back(all.names[at]);
  const auto end_at = [&](Vertex place) {
    return all.names.numeric ? all.names.numbers[place] : place;
  };
  found.edges.resize(all.edges.size());
  found.similarities.resize(all.edges.size());
  call.comm.team().for_each(all.edges.size(), [&](size_t at) {
    found.edges[at] = {end_at(high_half(all.edges[at].key)), end_at(low_half(all.edges[at].key))};
    found.similarities[at] = to_double(all.edges[at].value);
  });
  return found;
}

std::vector<LinkageRow> run_linkage(const Call& call, Input& input, const Parameters& parameters) {
  check_mu(parameters.mu);
  const SharedIndex index = input.index(input.measure(parameters.similarity), false);
  std::vector<LinkageRow> rows;
  for (const Linkage& row :
       build_dendrogram(call.comm, index->graph.shard,
                        build_skeleton(call.comm, *index, parameters.mu, call.kernels))) {
    rows.push_back({static_cast<double>(std::min(row.left, row.right)),
                    static_cast<double>(std::max(row.left, row.right)),
                    to_double(highest_level(index->measure) - row.level),
                    static_cast<double>(row.size)});
  }
  return rows;
}

template <class Run, class JobOptions>
auto run_on(const Graph::Data& data, const Resources& resources, const Run& run,
            const JobOptions& options) {
  return result_of_call(data.communicator, resources, [&](const Call& call) {
    KeptInput input(call, data);
    return run(call, input, options);
  });
}

}  // namespace

Graph::Graph(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

const GraphInfo& Graph::info() const { return data_->info; }

Clustering Graph::cluster(const Options& options) const {
  return run_on(*data_, resources_of(options), run_cluster, options);
}

Sweep Graph::sweep(const SweepOptions& options) const {
  return run_on(*data_, options.resources, run_sweep, options);
}

Evaluation Graph::evaluate(const EvaluateOptions& options) const {
  return run_on(*data_, options.resources, run_evaluate, options);
}

Explanation Graph::explain(const ExplainOptions& options) const {
  return run_on(*data_, options.resources, run_explain, options);
}

EdgeSimilarities Graph::similarities(const Parameters& parameters,
                                     const Resources& resources) const {
  return run_on(*data_, resources, run_similarities, parameters);
}

std::vector<LinkageRow> Graph::linkage(const Parameters& parameters,
                                       const Resources& resources) const {
  return run_on(*data_, resources, run_linkage, parameters);
}

void Graph::store(const StoreOptions& options) const {
  run_on(*data_, options.resources, run_convert, options);
}

Index Graph::index(const IndexOptions& options) const {
  return result_of_call(data_->communicator, options.resources, [&](const Call& call) {
    KeptInput input(call, *data_);
    return Index(keep(data_->communicator, call, input, nullptr, run_index(call, input, options)));
  });
}

void Index::store_index(const std::string& path, const Resources& resources) const {
  run_call(data().communicator, resources, [&](const Call& call) {
    require_path(path, option::output);
    recipe_for(call, {.output = path});
    shardscan::store_index(call.comm, path, *data().index);
  });
}

Graph load_graph(MPI_Comm communicator, const Files& files, const LoadOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    FileInput input(call, files);
    return load(communicator, call, input, options);
  });
}

Graph make_graph(MPI_Comm communicator, const EdgeTable& table, const ReadOptions& reading,
                 const LoadOptions& options) {
  return result_of_call(communicator, options.resources, [&](const Call& call) {
    EdgeInput input(call, table, reading);
    return load(communicator, call, input, options);
  });
}

Index open_index(MPI_Comm communicator, const std::string& path, const Resources& resources) {
  return result_of_call(communicator, resources, [&](const Call& call) {
    FileInput input(call, {{path}});
    const std::optional<Measure> measure = input.index_measure();
    if (!measure) fail("{} is not an index", path);
    call.check_outputs({}, input.files());
    return Index(keep(communicator, call, input, nullptr, input.index(*measure, true)));
  });
}

}  // namespace shardscan
