#include "shardscan/csr.hpp"
#include "base/fail.hpp"
#include "graph/builder.hpp"
#include "job/edge_input.hpp"
#include "job/jobs.hpp"

namespace shardscan {
namespace {

template <class Integer>
class CsrInput final : public MemoryInput {
 public:
  CsrInput(const Call& call, const DistributedCsr<Integer>& csr, const ReadOptions& options)
      : MemoryInput(call, options),
        csr_(csr),
        converted_(csr.integer_weights.begin(), csr.integer_weights.end()) {
    const std::span<const Integer> ranges = csr.vertex_ranges, offsets = csr.offsets;
    if (std::ssize(ranges) != call.comm.size() + 1 || ranges[0] != 0 ||
        !std::ranges::is_sorted(ranges) || std::cmp_greater(ranges.back(), kMaxVertices))
      fail_usage("vertex_ranges must ascend from 0, and have one more value than there are ranks");
    rows_ = Partition({ranges.begin() + 1, ranges.end()}, call.comm.rank());
    if (Partition::of_counts(call.comm, rows_.count()).first() != rows_.first() ||
        call.comm.max(rows_.total()) != rows_.total())
      fail_usage("vertex_ranges must be the same on every rank");
    const bool is_empty = offsets.empty() && rows_.count() == 0 && csr.neighbours.empty();
    if (!is_empty &&
        (offsets.size() != rows_.count() + size_t{1} || offsets[0] != 0 ||
         !std::ranges::is_sorted(offsets) || offsets.back() != std::ssize(csr.neighbours)))
      fail_usage(
          "offsets must ascend from 0 to the number of neighbours, and have one more value than "
          "the rank has vertices");
    call.comm.agree();
  }

  ShardedGraph graph(WeightUse use) override {
    const std::span<const double> weights = converted_.empty() ? csr_.weights : converted_;
    const std::span<const Integer> offsets = csr_.offsets, neighbours = csr_.neighbours;
    const bool weighted = check_weights(weights, neighbours.size(), use);
    GraphBuilder builder(call_.comm, weighted, merge_weights_named(options_.merge_weights));
    builder.add_items(
        divide_up(neighbours.size(), kEdgesPerItem), kEdgesPerItem, [&](u64 item, Rows& rows) {
          size_t arc = item * kEdgesPerItem;
          size_t vertex = lower_bound_index(offsets, static_cast<Integer>(arc + 1)) - 1;
          for (const size_t end = std::min(neighbours.size(), arc + kEdgesPerItem); arc < end;
               ++arc) {
            while (std::cmp_less_equal(offsets[vertex + 1], arc)) ++vertex;
            if (neighbours[arc] < 0 || std::cmp_greater_equal(neighbours[arc], rows_.total()))
              fail("the neighbour {} is not one of the {} vertices", neighbours[arc],
                   rows_.total());
            rows.add(rows_.first() + vertex, neighbours[arc], weighted ? weights[arc] + 0.0 : 1);
          }
        });
    builder.add_items(rows_.count(), 1,
                      [&](u64 at, Rows& rows) { rows.declare(rows_.first() + at); });
    ShardedGraph graph = std::move(builder).finish("csr");
    // Each rank then gets the rows of its own vertices.
    graph.names = {rows_, {}};
    graph.names.own.numbers = call_.comm.team().template tabulate<u64>(
        rows_.count(), [&](size_t at) { return rows_.first() + at; });
    settle_weights(graph, use);
    return graph;
  }

 private:
  DistributedCsr<Integer> csr_;
  std::vector<double> converted_;
  Partition rows_;
};

template <class Integer>
Clustering cluster_rows(MPI_Comm communicator, const DistributedCsr<Integer>& graph,
                        const Options& options) {
  return result_of_call(communicator, resources_of(options), [&](const Call& call) {
    CsrInput<Integer> input(call, graph, options.reading);
    return run_cluster(call, input, options);
  });
}

}  // namespace

Clustering cluster_csr(MPI_Comm communicator, const DistributedCsr<std::int32_t>& graph,
                       const Options& options) {
  return cluster_rows(communicator, graph, options);
}

Clustering cluster_csr(MPI_Comm communicator, const DistributedCsr<std::int64_t>& graph,
                       const Options& options) {
  return cluster_rows(communicator, graph, options);
}

}  // namespace shardscan
