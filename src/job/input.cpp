#include "job/input.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "graph/ordering.hpp"
#include "read/graph.hpp"
#include "read/parts.hpp"
#include "store/stored_graph.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

Input::Input(Comm& comm, const std::vector<std::string>& inputs, const ReadOptions& options)
    : comm_(comm), options_(checked_options(options)), sources_(list_sources(comm, inputs)) {
  for (const Source& source : sources_) files_.push_back(source.path);
  if (comm.any(comm.rank() == 0 && files_.size() == 1 && is_hdf5_file(files_[0]))) {
    stored_ = std::make_unique<ContainerReader>(files_[0]);
    stored_->expect(is_index() ? kIndexFile : kGraphFile);
  }
  comm.agree();
  if (stored_)
    notice_unused_options(comm.reporter(), options_, kTableFlags, "on a stored graph or index");
  if (stored_)
    notice_unused_options(comm.reporter(), options_,
                          "--format --columns --encoding --member --name-from --merge-weights",
                          "on a stored graph or index");
}

std::vector<std::string> Input::files_with(std::vector<std::string> others) {
  std::erase(others, "");
  std::vector<std::string> all = files_;
  if (others.empty()) return all;
  for (const Source& source : list_sources(comm_, others)) all.push_back(source.path);
  if (std::ranges::count(all, "-") > 1) fail_usage("standard input is given twice");
  return all;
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

void Input::apply_thresholds(ShardedGraph& graph) {
  Adjacency& lists = graph.shard.lists;
  const auto keep = [&](double least, double most, const char* beyond, double bound) {
    keep_weights_within(comm_.team(), lists, least, most);
    const u64 before = std::exchange(graph.edges, comm_.sum(lists.arcs()) / 2);
    comm_.reporter().notice(fmt::format(
        "dropped {} {} than {}", describe_count(before - graph.edges, "edge"), beyond, bound));
  };
  if (const auto least = options_.min_weight) keep(*least, HUGE_VAL, "lighter", *least);
  if (const auto most = options_.max_weight) keep(-HUGE_VAL, *most, "heavier", *most);
  const u64 negative = comm_.sum(
      comm_.team().sum(lists.arcs(), [&](u64 arc) { return lists.weights[arc] < 0 ? 1 : 0; }));
  if (negative > 0) {
    fail("{}: {} negative, and --min-weight must be 0 or more to drop them", input_name(files_[0]),
         describe_count(negative / 2, "edge's weight is", "edges' weights are"));
  }
}

ShardedGraph Input::graph(WeightUse weights) {
  const WeightUse use = has_threshold() ? WeightUse::required : weights;
  if (!stored_ && use == WeightUse::ignore)
    notice_unused_options(comm_.reporter(), options_, "--merge-weights",
                          "where no weights are used");
  if (stored_ && use == WeightUse::required && !stored_->has("weights")) {
    fail("{}: weights are needed, and it has none", files_[0]);
  }
  ShardedGraph graph = !stored_     ? read_graph(comm_, sources_, {options_, use})
                       : is_index() ? load_graph_of_index(comm_, *stored_, use != WeightUse::ignore)
                                    : load_stored_graph(comm_, *stored_, use != WeightUse::ignore);
  std::string dropped =
      fmt::format("{} and {}", describe_count(graph.origin.repeated_edges, "repeated edge"),
                  describe_count(graph.origin.self_loops, "self-loop"));
  if (has_threshold()) apply_thresholds(graph);
  if (weights == WeightUse::ignore) drop_weights(graph.shard.lists);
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
  if (has_threshold())
    fail_usage(
        "--min-weight or --max-weight would change the similarities in {}: pass it when building "
        "the index",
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
