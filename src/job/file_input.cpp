#include "job/file_input.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "graph/amend.hpp"
#include "read/run/graph.hpp"
#include "read/run/planning.hpp"
#include "read/run/sampling.hpp"
#include "store/stored_graph.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

FileInput::FileInput(const Call& call, const Files& files) : Input(call, files.reading) {
  Comm& comm = call.comm;
  sources_ = list(files.paths);
  if (comm.any(comm.rank() == 0 && is_hdf5_file(sources_[0].path))) {
    try {
      stored_ = std::make_unique<ContainerReader>(sources_[0].path);
    } catch (const Error&) {
      refuse_foreign_file(sources_[0]);
      throw;
    }
    const bool is_index = stored_->kind() == kIndexFile.name;
    stored_->expect(is_index ? kIndexFile : kGraphFile);
    if (is_index) index_measure_ = parse_measure(stored_->text("similarity"));
    if (sources_.size() == 1) refuse_expressions();
    if (sources_.size() == 1 && !is_amended())
      notice_unused_options(comm.reporter(), options_, {}, "on a stored graph or index");
  }
  comm.agree();
}

ShardedGraph FileInput::load_stored(WeightUse use) {
  Comm& comm = call_.comm;
  if (use == WeightUse::required && !stored_->has("weights"))
    fail("{}: weights are needed, and it has none", name());
  ShardedGraph graph = index_measure_
                           ? load_graph_of_index(comm, *stored_, use != WeightUse::ignore)
                           : load_stored_graph(comm, *stored_, use != WeightUse::ignore);
  if (sources_.size() == 1) return graph;
  Adjacency& lists = graph.shard.lists;
  const ShardedGraph more = read_change(graph, {sources_.begin() + 1, sources_.end()},
                                        {options_, lists.weighted ? use : WeightUse::ignore});
  if (lists.weighted && !more.shard.lists.weighted && more.edges > 0) {
    comm.reporter().notice(
        "the further files have no weights, so those of the stored graph are left out");
    drop_weights(lists);
  }
  add_edges(comm, graph, more, merge_weights_named(options_.merge_weights));
  return graph;
}

ShardedGraph FileInput::graph(WeightUse weights) {
  Comm& comm = call_.comm;
  const WeightUse use = has_threshold() ? WeightUse::required : weights;
  if (!stored_ && use == WeightUse::ignore)
    notice_unused_options(comm.reporter(), options_, {option::merge_weights, option::weight},
                          "where no weights are used");
  Request request{options_, use};
  request.kept_weights = thresholds_for_rows(options_);
  request.only_filters_by_weight =
      weights == WeightUse::ignore && request.kept_weights == thresholds_of(options_);
  ShardedGraph graph;
  read_unchanged(comm, sources_,
                 [&] { graph = stored_ ? load_stored(use) : read_graph(comm, sources_, request); });
  amend(graph);
  settle_weights(graph, weights);
  if (!stored_) {
    comm.reporter().notice(fmt::format("dropped {} and {}",
                                       describe_count(graph.origin.repeated_edges, "repeated edge"),
                                       describe_count(graph.origin.self_loops, "self-loop")));
  }
  return graph;
}

SharedIndex FileInput::own_index(bool with_weights) {
  if (has_threshold()) {
    fail_usage("{} or {} would change the similarities in {}: pass it when building the index",
               option::min_weight, option::max_weight, name());
  }
  SharedIndex index;
  read_unchanged(call_.comm, sources_, [&] {
    index = std::make_shared<SimilarityIndex>(load_index(call_.comm, *stored_, with_weights));
  });
  return index;
}

}  // namespace shardscan
