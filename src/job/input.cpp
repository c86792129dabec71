#include "job/input.hpp"

#include <cmath>
#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "graph/amend.hpp"
#include "graph/copy.hpp"
#include "job/edge_table.hpp"
#include "job/thresholds.hpp"
#include "quality/advice.hpp"
#include "read/run/accounts.hpp"
#include "read/run/graph.hpp"
#include "read/run/planning.hpp"
#include "read/run/vertex_names.hpp"
#include "store/container.hpp"

namespace shardscan {
namespace {

std::string name_of_list(const std::string& path) {
  return path.empty() ? "the list" : input_name(path);
}

}  // namespace

Input::Input(const Call& call, const ReadOptions& options)
    : call_(call), options_(checked_options(options)) {
  if (!options.vertex_names.empty()) vertex_names_ = list({options.vertex_names});
  if (!options.vertex_list.empty()) listed_vertices_ = list({options.vertex_list});
  if (!options.without.empty()) unwanted_edges_ = list({options.without});
  if (!options.without_vertices.empty()) unwanted_vertices_ = list({options.without_vertices});
  if ((options.vertex_list_table && !options.vertex_list.empty()) ||
      (options.without_table && !options.without.empty()) ||
      (options.without_vertices_table && !options.without_vertices.empty()))
    fail_usage("a change to the graph is given both as a file and as a table");
}

std::vector<Source> Input::list(const std::vector<std::string>& paths) {
  Listing listing = list_sources(call_.comm, paths);
  std::ranges::move(listing.left_out, std::back_inserter(unlisted_));
  return std::move(listing.sources);
}

std::vector<std::string> Input::files() const {
  std::vector<std::string> paths;
  for (const auto* sources :
       {&sources_, &vertex_names_, &listed_vertices_, &unwanted_edges_, &unwanted_vertices_})
    std::ranges::transform(*sources, std::back_inserter(paths), &Source::path);
  return paths;
}

ShardedGraph Input::read_change(const ShardedGraph& graph, const std::vector<Source>& sources,
                                Request request) {
  request.may_be_empty = true;
  if (graph.names.own.numeric && request.options.names == "auto") request.options.names = "numbers";
  ShardedGraph change;
  read_unchanged(call_.comm, sources, [&] { change = read_graph(call_.comm, sources, request); });
  return change;
}

ShardedGraph Input::take_change(const EdgeTable& table) {
  check_table_names(call_.comm.team(), table);
  return graph_of_table(call_.comm, table, false, MergeWeights::max);
}

ShardedGraph Input::read_vertices(const ShardedGraph& graph, const std::vector<Source>& sources) {
  Request request{
      .options = {}, .rows = RowsAre::vertices, .has_numeric_names = graph.names.own.numeric};
  request.options.encoding = options_.encoding;
  request.options.names = options_.names;
  // A header above the edges says nothing of this list, and assuming one would lose a vertex.
  if (options_.header == "no") request.options.header = options_.header;
  return read_change(graph, sources, request);
}

void Input::add_listed_vertices(ShardedGraph& graph) {
  const std::optional<EdgeTable>& table = options_.vertex_list_table;
  ShardedGraph vertices = table ? take_change({{}, {}, table->names, table->vertices})
                                : read_vertices(graph, listed_vertices_);
  const bool are_of_one_kind = graph.names.own.numeric == vertices.names.own.numeric;
  vertices.origin.self_loops = vertices.origin.repeated_edges = 0;
  const bool has_both = graph.vertices() > 0 && vertices.vertices() > 0;
  const bool is_larger = 2 * vertices.vertices() >= graph.vertices();
  if (add_edges(call_.comm, graph, vertices, MergeWeights::max) > 0 || !has_both) return;
  // A few vertices without edges are a fair list. As many as the graph's are another spelling.
  const std::string cause =
      fmt::format("{}: none of its {} is in the graph", name_of_list(options_.vertex_list),
                  describe_count(vertices.vertices(), "name"));
  if (is_larger && !are_of_one_kind)
    fail(
        "{}, and only one of the two has numbers for names: list the vertices as the edges name "
        "them",
        cause);
  call_.comm.reporter().notice(cause + ", so all are added without edges");
}

void Input::remove_unwanted_edges(ShardedGraph& graph) {
  // The reading options describe the graph's own files, unless those are stored and need none.
  Request request{options_};
  if (!is_ordered() && !is_among(options_.format, "u32 u64")) request.options.format = "auto";
  request.options.columns.resize(std::min<size_t>(options_.columns.size(), 2));
  request.options.member = request.options.where = request.options.weight = "";
  const ShardedGraph unwanted = options_.without_table
                                    ? take_change(*options_.without_table)
                                    : read_change(graph, unwanted_edges_, request);
  const u64 before = graph.edges;
  remove_edges(call_.comm, graph, unwanted);
  std::ranges::copy(unwanted.origin.left_out, std::back_inserter(graph.origin.left_out));
  call_.comm.reporter().notice(
      fmt::format("removed {} of the {} in {}", describe_count(before - graph.edges),
                  describe_count(unwanted.edges, "edge"), name_of_list(options_.without)));
}

void Input::remove_unwanted_vertices(ShardedGraph& graph) {
  const std::optional<EdgeTable>& table = options_.without_vertices_table;
  const ShardedGraph unwanted =
      table ? take_change(*table) : read_vertices(graph, unwanted_vertices_);
  const u64 vertices = graph.vertices(), edges = graph.edges;
  remove_vertices(call_.comm, graph, unwanted.names.own);
  std::ranges::copy(unwanted.origin.left_out, std::back_inserter(graph.origin.left_out));
  call_.comm.reporter().notice(fmt::format(
      "removed {} of the {} in {}, and {}", describe_count(vertices - graph.vertices()),
      describe_count(unwanted.vertices(), "vertex", "vertices"),
      name_of_list(options_.without_vertices), describe_count(edges - graph.edges, "edge")));
}

void Input::amend(ShardedGraph& graph) {
  report_left_out(call_.comm.reporter(), unlisted_);
  std::ranges::copy(unlisted_, std::back_inserter(graph.origin.left_out));
  if (!vertex_names_.empty()) {
    read_unchanged(call_.comm, vertex_names_,
                   [&] { read_vertex_names(call_.comm, vertex_names_, options_, graph); });
  }
  if (!listed_vertices_.empty() || options_.vertex_list_table) add_listed_vertices(graph);
  if (!unwanted_edges_.empty() || options_.without_table) remove_unwanted_edges(graph);
  if (!unwanted_vertices_.empty() || options_.without_vertices_table)
    remove_unwanted_vertices(graph);
}

std::string Input::name() const {
  return sources_.empty() ? "the graph" : input_name(sources_[0].path);
}

std::vector<std::string> Input::files_with(std::initializer_list<const Labels*> labels) {
  std::vector<std::string> all = files();
  for (const Labels* own : labels) {
    if (int{!own->file.empty()} + int{!own->attribute.empty()} + int{own->by_row.has_value()} +
            int{own->by_name.has_value()} + int{!own->lists.empty()} +
            int{own->groups.has_value()} >
        1)
      fail_usage("labels can come from only one place: pass {}, {} or {}", option::truth,
                 option::truth_from, option::truth_lists);
    if (!own->attribute.empty() &&
        (sources_.empty() || !sources_[0].can_reopen || is_hdf5_file(sources_[0].path)))
      fail_usage("{} needs a GML, GraphML, GEXF, Pajek or JSON file that can be read again",
                 option::truth_from);
    const std::string& path = own->file.empty() ? own->lists : own->file;
    if (path.empty()) continue;
    for (const Source& source : list_sources(call_.comm, {path}).sources)
      all.push_back(source.path);
  }
  if (std::ranges::count(all, "-") > 1) fail_usage("standard input is given twice");
  return all;
}

Measure Input::measure(const std::string& name) const {
  const std::optional<Measure> own = index_measure();
  const Measure wanted = name.empty() ? usual_measure() : parse_measure(name);
  if (own && wanted != own) {
    fail_usage("{} is an index of {} similarity, not {}: leave {} out, or build another index",
               this->name(), name_of(*own), name, option::similarity);
  }
  return wanted;
}

void Input::refuse_expressions() const {
  if (!options_.where.empty() || !options_.weight.empty())
    fail_usage("{} is for tables, and {} is none",
               options_.where.empty() ? option::weight : option::where, name());
}

void Input::settle_weights(ShardedGraph& graph, WeightUse weights) {
  Comm& comm = call_.comm;
  Adjacency& lists = graph.shard.lists;
  if (has_threshold()) apply_thresholds(comm, graph, options_);
  const u64 negative =
      !has_threshold() ? 0 : comm.sum(comm.team().sum(lists.weights.size(), [&](u64 arc) {
        return lists.weights[arc] < 0 ? 1 : 0;
      }));
  if (negative > 0) {
    fail("{}: {} negative, and {} must be 0 or more to drop them", name(),
         describe_count(negative / 2, "edge's weight is", "edges' weights are"),
         option::min_weight);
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
  Labelling labelling = labels.groups || !labels.lists.empty()
                            ? read_true_groups(comm, labels, graph)
                        : labels.attribute.empty()
                            ? read_labels(comm, labels, graph, as_result)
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
  notice_heavy_weights(call.comm, own.shard.lists, recipe.measure);
  call.ledger.start_counting_traffic();
  auto index = std::make_shared<SimilarityIndex>(build_index(call.comm, std::move(own), recipe));
  call.ledger.book(&Statistics::Seconds::index);
  call.ledger.stop_counting_traffic();
  call.ledger.statistics.samples = index->samples;
  return index;
}

}  // namespace shardscan
