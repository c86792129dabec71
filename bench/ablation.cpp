// What each technique contributes, on one rank and one thread: a row of milliseconds for a graph.
//   ablation EDGE_LIST EPSILON MU
#include <fmt/core.h>

#include "base/stopwatch.hpp"
#include "comm/session.hpp"
#include "graph/sharding.hpp"
#include "job/input.hpp"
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

void compare(Comm& comm, const std::string& path, const Query& query) {
  Graph graph = Input(comm, {path}, {}).graph(WeightUse::ignore);
  put_in_order(comm, graph, Order::bfs);
  const Stopwatch plain;
  const u64 cores = plain_scan_cores(graph.shard.lists, query);
  fmt::print("| {} | {} | {:.0f} ", path, format_epsilon(query.epsilon), 1000 * plain.seconds());
  const auto time = [&](std::optional<bool> signatures, std::optional<bool> sharing, bool lazy) {
    double best = HUGE_VAL;
    for (int repeat = 0; repeat < 2; ++repeat) {
      Effort effort;
      const Stopwatch watch;
      const Assignment result = scan(comm, graph.shard, query,
                                     {&select_kernels("auto"), signatures, sharing, lazy}, effort);
      best = std::min(best, watch.seconds());
      if (count_roles(comm, result.roles)[0] != cores) throw Error("the core counts differ");
    }
    fmt::print("| {:.0f} ", 1000 * best);
  };
  time({}, {}, true);
  time({}, {}, false);
  for (const bool on : {false, true}) time(on, {}, true);
  for (const bool on : {false, true}) time({}, on, true);
  put_in_order(comm, graph, Order::input);
  time({}, {}, true);
  fmt::print("|\n");
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) try {
  using namespace shardscan;
  const Session session(argc, argv);
  if (argc != 4) {
    throw Error(
        "usage: ablation EDGE_LIST EPSILON MU\nIt prints milliseconds for: plain SCAN | the "
        "defaults | every edge "
        "evaluated | signatures off | on | sharing off | on | the order of the ids");
  }
  Resources resources;
  resources.threads = 1;
  Comm comm(MPI_COMM_SELF, resources);
  compare(comm, argv[1],
          {Measure::cosine, parse_epsilon(argv[2], Measure::cosine), std::stoull(argv[3])});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
