#include "job/input.hpp"

#include <cmath>
#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "graph/copy.hpp"
#include "read/plan/parts.hpp"
#include "store/container.hpp"

namespace shardscan {

std::string Input::name() const {
  return sources_.empty() ? "the graph" : input_name(sources_[0].path);
}

std::vector<std::string> Input::files_with(std::initializer_list<const Labels*> labels) {
  std::vector<std::string> all = files();
  for (const Labels* own : labels) {
    if (int{!own->file.empty()} + int{!own->attribute.empty()} + int{own->by_row.has_value()} > 1)
      fail_usage("labels can come from only one place: pass --truth or --truth-from");
    if (!own->attribute.empty() &&
        (sources_.empty() || !sources_[0].can_reopen || is_hdf5_file(sources_[0].path)))
      fail_usage(
          "--truth-from needs a GML, GraphML, GEXF, Pajek or JSON file that can be read again");
    if (own->file.empty()) continue;
    for (const Source& source : list_sources(call_.comm, {own->file})) all.push_back(source.path);
  }
  if (std::ranges::count(all, "-") > 1) fail_usage("standard input is given twice");
  return all;
}

Measure Input::measure(const std::string& name) const {
  const std::optional<Measure> own = index_measure();
  const Measure wanted = name.empty() ? own.value_or(Measure::cosine) : parse_measure(name);
  if (own && wanted != own) {
    fail_usage(
        "{} is an index of {} similarity, not {}: leave --similarity out, or build another index",
        this->name(), name_of(*own), name);
  }
  return wanted;
}

void Input::settle_weights(ShardedGraph& graph, WeightUse weights) {
  Comm& comm = call_.comm;
  Adjacency& lists = graph.shard.lists;
  const auto keep = [&](double least, double most, const char* beyond, double bound) {
    keep_weights_within(comm.team(), lists, least, most);
    const u64 before = std::exchange(graph.edges, comm.sum(lists.arcs()) / 2);
    comm.reporter().notice(fmt::format(
        "dropped {} {} than {}", describe_count(before - graph.edges, "edge"), beyond, bound));
  };
  if (const auto least = options_.min_weight) keep(*least, HUGE_VAL, "lighter", *least);
  if (const auto most = options_.max_weight) keep(-HUGE_VAL, *most, "heavier", *most);
  const u64 negative = !has_threshold() ? 0 : comm.sum(comm.team().sum(lists.arcs(), [&](u64 arc) {
    return lists.weights[arc] < 0 ? 1 : 0;
  }));
  if (negative > 0) {
    fail("{}: {} negative, and --min-weight must be 0 or more to drop them", name(),
         describe_count(negative / 2, "edge's weight is", "edges' weights are"));
  }
  if (weights == WeightUse::ignore) drop_weights(lists);
}

SharedGraph Input::ordered_graph(WeightUse weights, Workload workload) {
  auto read = std::make_shared<ShardedGraph>(graph(weights));
  call_.ledger.book(&Statistics::Seconds::read);
  if (!is_ordered())
    call_.ledger.statistics.ordering = order_if_repaid(call_.comm, *read, workload);
  call_.ledger.book(&Statistics::Seconds::order);
  call_.ledger.describe(*read);
  return read;
}

SharedIndex Input::index(Measure measure, bool with_weights) {
  if (!index_measure())
    return index_graph(call_, ordered_graph(weights_for(measure), Workload::index),
                       {measure, 0, 0, {}, &call_.kernels});
  SharedIndex index = own_index(with_weights && uses_weights(measure));
  call_.ledger.book(&Statistics::Seconds::read);
  call_.ledger.describe(index->graph);
  call_.ledger.statistics.samples = index->samples;
  return index;
}

Labelling Input::labels(const Labels& labels, const ShardedGraph& graph, bool as_result) {
  Comm& comm = call_.comm;
  Labelling labelling = labels.by_row ? take_labels(comm, *labels.by_row, graph, as_result)
                        : labels.attribute.empty()
                            ? read_labels(comm, {labels.file, labels.columns}, graph, as_result)
                            : read_labels_from(comm, sources_, options_, labels.attribute, graph);
  call_.ledger.book(&Statistics::Seconds::read);
  return labelling;
}

WeightUse weights_for(Measure measure) {
  return uses_weights(measure) ? WeightUse::required : WeightUse::ignore;
}

SharedIndex index_graph(const Call& call, SharedGraph graph, const IndexRecipe& recipe) {
  if (graph->vertices() == 0) fail("there are no edges or vertices to index");
  ShardedGraph own = graph.use_count() == 1
                         ? std::move(*graph)
                         : copy_of(call.comm.team(), *graph, uses_weights(recipe.measure));
  graph.reset();
  call.ledger.start_counting_traffic();
  auto index = std::make_shared<SimilarityIndex>(build_index(call.comm, std::move(own), recipe));
  call.ledger.book(&Statistics::Seconds::index);
  call.ledger.stop_counting_traffic();
  call.ledger.statistics.samples = index->samples;
  return index;
}

}  // namespace shardscan
