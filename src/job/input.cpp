#include "job/input.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/ordering.hpp"
#include "io/formats/detect.hpp"
#include "io/hdf5/stored_graph.hpp"
#include "io/hdf5/stored_index.hpp"
#include "io/inputs.hpp"
#include "io/read_text.hpp"

namespace shardscan {

Input::Input(Comm& comm, const std::vector<std::string>& inputs, const ReadOptions& options)
    : comm_(comm), options_(checked_options(options)), files_(list_files(comm, inputs)) {
  if (comm.any(comm.rank() == 0 && files_.size() == 1 && is_hdf5_file(files_[0]))) {
    stored_ = std::make_unique<ContainerReader>(files_[0]);
    stored_->expect(is_index() ? kIndexFile : kGraphFile);
  }
  comm.agree();
}

std::vector<std::string> Input::files_with(std::vector<std::string> others) {
  std::erase(others, "");
  others.insert(others.end(), files_.begin(), files_.end());
  return list_files(comm_, others);
}

bool Input::is_index() const { return stored_ && stored_->kind() == kIndexFile.name; }

Measure Input::measure(const std::string& name) const {
  if (!is_index()) return name.empty() ? Measure::cosine : parse_measure(name);
  const std::string own = stored_->text("similarity");
  if (!name.empty() && parse_measure(name) != parse_measure(own)) {
    fail_usage(
        "{} is an index of {} similarity, not {}: leave --similarity out, or build another index",
        files_[0], own, name);
  }
  return parse_measure(own);
}

ShardedGraph Input::graph(WeightUse weights) {
  const WeightUse use = options_.min_weight ? WeightUse::required : weights;
  if (stored_ && use == WeightUse::required && !stored_->has("weights")) {
    fail("{}: weights are needed, and it has none", files_[0]);
  }
  ShardedGraph graph = !stored_     ? read_text_graph(comm_, files_, {options_, use})
                       : is_index() ? load_graph_of_index(comm_, *stored_, use != WeightUse::ignore)
                                    : load_stored_graph(comm_, *stored_, use != WeightUse::ignore);
  std::string dropped =
      fmt::format("{} and {}", describe_count(graph.origin.repeated_edges, "repeated edge"),
                  describe_count(graph.origin.self_loops, "self-loop"));
  if (options_.min_weight) {
    drop_light_arcs(comm_.team(), graph.shard.lists, *options_.min_weight);
    const u64 before = std::exchange(graph.edges, comm_.sum(graph.shard.lists.arcs()) / 2);
    comm_.reporter().notice(fmt::format("dropped {} lighter than {}",
                                        describe_count(before - graph.edges, "edge"),
                                        *options_.min_weight));
    if (weights == WeightUse::ignore) drop_weights(graph.shard.lists);
  }
  if (!stored_) comm_.reporter().notice("dropped " + dropped);
  return graph;
}

ShardedGraph Input::ordered_graph(Measure measure, Ledger& ledger) {
  ShardedGraph read = graph(uses_weights(measure) ? WeightUse::required : WeightUse::ignore);
  finish_reading(comm_, read, !stored_, ledger);
  return read;
}

SimilarityIndex Input::index(Measure measure, bool with_weights, const Kernels& kernels,
                             Ledger& ledger) {
  if (!is_index()) {
    return index_graph(comm_, ordered_graph(measure, ledger), {measure, 0, 0, {}, &kernels},
                       ledger);
  }
  if (options_.min_weight)
    fail_usage("--min-weight would change the similarities in {}: pass it when building the index",
               files_[0]);
  SimilarityIndex index = load_index(comm_, *stored_, with_weights && uses_weights(measure));
  ledger.book(&Statistics::Seconds::read);
  ledger.describe(index.graph);
  ledger.statistics.samples = index.samples;
  return index;
}

void finish_reading(Comm& comm, ShardedGraph& graph, bool needs_order, Ledger& ledger) {
  ledger.book(&Statistics::Seconds::read);
  if (needs_order) order_for_one_job(comm, graph);
  ledger.book(&Statistics::Seconds::order);
  ledger.describe(graph);
}

SimilarityIndex index_graph(Comm& comm, ShardedGraph graph, const IndexRecipe& recipe,
                            Ledger& ledger) {
  ledger.start_counting_traffic();
  SimilarityIndex index = build_index(comm, std::move(graph), recipe);
  ledger.book(&Statistics::Seconds::index);
  ledger.stop_counting_traffic();
  ledger.statistics.samples = index.samples;
  return index;
}

}  // namespace shardscan
