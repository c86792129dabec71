// What each technique contributes, on one rank and one thread: a row of milliseconds for a graph,
// each the geometric mean over the epsilons of the median of three runs.
#include <fmt/format.h>

#include "base/stopwatch.hpp"
#include "one_thread.hpp"
#include "scan/table.hpp"

namespace shardscan {
namespace {

/// The cores by plain SCAN, which merges both lists in full for each arc. It leaves out growing the
/// clusters, and so flatters SCAN a little.
u64 plain_scan_cores(const Adjacency& lists, const Query& query) {
  const Threshold threshold(query.measure, query.epsilon);
  const Kernels& scalar = select_kernels("scalar");
  u64 cores = 0;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
    u64 similar = 1;
    for (const Vertex other : lists.neighbours(vertex)) {
      const u64 common = 2 + scalar.merge(lists.neighbours(vertex), lists.neighbours(other), {});
      similar +=
          common >= threshold.needed({lists.degree(vertex) + u64{1}, lists.degree(other) + u64{1}})
              ? 1
              : 0;
    }
    cores += similar >= query.mu ? 1 : 0;
  }
  return cores;
}

double median_milliseconds(FunctionRef<void()> work) {
  std::array<double, 3> times{};
  for (double& time : times) {
    const Stopwatch watch;
    work();
    time = 1000 * watch.seconds();
  }
  std::ranges::sort(times);
  return times[1];
}

/// Past this many steps plain SCAN would take many minutes, and is left out.
constexpr double kMostPlainSteps = 5e10;

void time_plain_scan(const Adjacency& lists, const Query& query, u64 cores) {
  double steps = 0;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex)
    steps += 2.0 * lists.degree(vertex) * lists.degree(vertex);
  if (steps > kMostPlainSteps) return fmt::print("| – ");
  fmt::print("| {:.0f} ", median_milliseconds([&] {
               if (plain_scan_cores(lists, query) != cores) throw Error("the core counts differ");
             }));
}

void compare(Comm& comm, BenchmarkInput& work) {
  ShardedGraph& graph = work.graph;
  const std::vector<Query>& queries = work.queries;
  const auto cores_by = [&](const Query& query, const Tuning& tuning) {
    Effort effort;
    return count_roles(comm, scan(comm, graph.shard, query, tuning, effort).roles)[0];
  };
  const auto time = [&](const Tuning& tuning) {
    double logarithms = 0;
    for (const Query& query : queries)
      logarithms += std::log(median_milliseconds([&] { cores_by(query, tuning); }));
    fmt::print("| {:.0f} ", std::exp(logarithms / static_cast<double>(queries.size())));
  };
  fmt::print("| {} ", work.path);
  // Its time is the same at any epsilon.
  time_plain_scan(graph.shard.lists, queries.back(), cores_by(queries.back(), {}));
  time({.signatures = FilterScope::none, .packing = false, .pivots = false, .lazy = false});
  time({.signatures = FilterScope::none, .packing = false, .pivots = false});
  time({.signatures = FilterScope::none, .packing = false});
  time({.packing = false, .pivots = false});
  time({.packing = false});
  time({.packing = true});
  put_in_order(comm, graph, Order::input);
  time({.packing = false});
  fmt::print("|\n");
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) {
  return shardscan::run_on_one_thread(
      argc, argv,
      "usage: ablation EDGE_LIST MU EPSILON...\nIt prints milliseconds for: plain SCAN | the "
      "degree filter and kernels | and stopping once a vertex is settled | and the two phases | "
      "signatures without the two phases | signatures with them | and packing | as before packing, "
      "in the order of the names",
      [](auto& comm, auto& work) { shardscan::compare(comm, work); });
}
