#include "job/thresholds.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "read/request.hpp"

namespace shardscan {
namespace {

DroppedRows summarise_all(Comm& comm, const Array<double>& weights) {
  PerThread<DroppedRows> parts(comm.team());
  comm.team().for_ranges(weights.size(), 1 << 16, [&](size_t begin, size_t end, int thread) {
    const auto [least, most] = std::ranges::minmax(weights.slice(begin, end));
    parts[thread].add({end - begin, least, most});
  });
  DroppedRows own, all;
  parts.for_each([&](const DroppedRows& part) { own.add(part); });
  for (const DroppedRows& some : comm.gather(own)) all.add(some);
  return all;
}

}  // namespace

void apply_thresholds(Comm& comm, ShardedGraph& graph, const ReadOptions& options) {
  const Reporter& reporter = comm.reporter();
  Adjacency& lists = graph.shard.lists;
  const Origin& origin = graph.origin;
  DroppedRows all = summarise_all(comm, lists.weights);
  all.add(origin.dropped);
  // Returns how many edges it has dropped.
  const auto keep = [&](WeightRange range, bool is_done, const char* beyond, double bound) {
    const u64 before = graph.edges;
    if (!is_done) {
      keep_weights_within(comm.team(), lists, range.least, range.most);
      graph.edges = comm.sum(lists.arcs()) / 2;
    }
    reporter.notice(fmt::format("dropped {} {} than {}",
                                is_done ? describe_count(origin.dropped.count, "row")
                                        : describe_count(before - graph.edges, "edge"),
                                beyond, bound));
    return before - graph.edges;
  };
  if (const auto least = options.min_weight)
    keep({.least = *least}, origin.kept_weights.least == *least, "lighter", *least);
  if (const auto most = options.max_weight) {
    if (keep({.most = *most}, origin.kept_weights.most == *most, "heavier", *most) > 0 &&
        origin.has_unequal_repeats && options.merge_weights == "max") {
      reporter.notice(
          message("some edges are repeated with different weights, and the heaviest is compared "
                  "with {}: pass {} to keep an edge if any of its rows is light enough",
                  option::max_weight, option::merge_weights("min")));
    }
  }
  if (graph.edges == 0 && all.count > 0) {
    reporter.notice(
        message("no edge is left: the weights run from {} to {}, so pass another threshold, or "
                "take the weights from another column with {} or {}",
                all.lightest, all.heaviest, option::columns, option::weight));
  }
}

}  // namespace shardscan
