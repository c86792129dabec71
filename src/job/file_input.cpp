#include "job/file_input.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "read/graph.hpp"
#include "read/plan/parts.hpp"
#include "store/stored_graph.hpp"
#include "store/stored_index.hpp"

namespace shardscan {

FileInput::FileInput(const Call& call, const Files& files) : Input(call, files.reading) {
  Comm& comm = call.comm;
  sources_ = list_sources(comm, files.paths);
  if (comm.any(comm.rank() == 0 && sources_.size() == 1 && is_hdf5_file(sources_[0].path))) {
    stored_ = std::make_unique<ContainerReader>(sources_[0].path);
    const bool is_index = stored_->kind() == kIndexFile.name;
    stored_->expect(is_index ? kIndexFile : kGraphFile);
    if (is_index) index_measure_ = parse_measure(stored_->text("similarity"));
    notice_unused_options(comm.reporter(), options_, "", "on a stored graph or index");
  }
  comm.agree();
}

std::vector<std::string> FileInput::files() const {
  std::vector<std::string> paths;
  std::ranges::transform(sources_, std::back_inserter(paths), &Source::path);
  return paths;
}

ShardedGraph FileInput::graph(WeightUse weights) {
  Comm& comm = call_.comm;
  const WeightUse use = has_threshold() ? WeightUse::required : weights;
  if (!stored_ && use == WeightUse::ignore)
    notice_unused_options(comm.reporter(), options_, "--merge-weights",
                          "where no weights are used");
  if (stored_ && use == WeightUse::required && !stored_->has("weights"))
    fail("{}: weights are needed, and it has none", name());
  ShardedGraph graph = !stored_ ? read_graph(comm, sources_, {options_, use})
                       : index_measure_
                           ? load_graph_of_index(comm, *stored_, use != WeightUse::ignore)
                           : load_stored_graph(comm, *stored_, use != WeightUse::ignore);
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
    fail_usage(
        "--min-weight or --max-weight would change the similarities in {}: pass it when building "
        "the index",
        name());
  }
  return std::make_shared<SimilarityIndex>(load_index(call_.comm, *stored_, with_weights));
}

}  // namespace shardscan
